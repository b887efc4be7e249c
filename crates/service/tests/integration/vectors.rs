//! `require_signer` on tests/fixtures/signatures.json.

use std::{cell::RefCell, rc::Rc, sync::LazyLock};

use alloy_primitives::{Address, B256, Bytes, U256, address, hex};
use alloy_sol_types::{SolCall, SolValue, sol};
use serde::Deserialize;
use session_key_service::{testing::TestChain, *};
use stylus_devnet::{Chain, Tx};

use crate::program::{NOW, deployed, forward};

sol!(function login(address key, uint256 expiry, bytes32[] permissions, string origin););

const P256_VERIFY: Address = address!("0000000000000000000000000000000000000100");

static FILE: LazyLock<File> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../../tests/fixtures/signatures.json")).unwrap()
});

#[derive(Deserialize)]
struct File {
    permission: B256,
    contracts: Vec<Contract>,
    grants: Vec<Grant>,
    vectors: Vec<Vector>,
}

#[derive(Deserialize)]
struct Contract {
    address: Address,
    code: Bytes,
}

#[derive(Deserialize)]
struct Grant {
    wallet: Address,
    key: Address,
    expiry: U256,
}

#[derive(Deserialize)]
struct Vector {
    name: String,
    wallet: Address,
    digest: B256,
    signature: Bytes,
    outcome: String,
    signer: Address,
}

impl Vector {
    fn check(&self, vm: &TestChain, registry: Address) -> Result<Address, Error> {
        Registry::new(registry).require_signer(
            vm,
            self.wallet,
            FILE.permission,
            self.digest,
            &self.signature,
        )
    }

    fn expected(&self) -> Result<Address, Error> {
        let (wallet, key, permission) = (self.wallet, self.signer, FILE.permission);
        Err(match self.outcome.as_str() {
            "Accepted" => return Ok(self.signer),
            "ZeroWallet" => ZeroWallet.into(),
            "MalformedSignature" => MalformedSignature.into(),
            "PermissionNotGranted" => PermissionNotGranted { wallet, key, permission }.into(),
            "SessionKeyExpired" => {
                SessionKeyExpired { wallet, key, permission, expiry: U256::ONE }.into()
            }
            other => panic!("unknown outcome {other}"),
        })
    }
}

/// Has the double pass each call to `target` on to the devnet, as a static call.
fn forward_static(vm: &TestChain, target: Address, chain: &Rc<RefCell<Chain>>) {
    // Passes its calldata to the target by STATICCALL, and ends as that call ends.
    let code = [
        &hex!("365f5f37 5f5f365f 73")[..],
        &target[..],
        &hex!("5afa 3d5f5f3e 602957 3d5ffd 5b 3d5ff3"),
    ];
    let proxy = target.create(0);
    chain.borrow_mut().set_code(proxy, code.concat().into());
    forward(vm, target, chain, Tx { to: Some(proxy), ..Tx::default() });
}

/// A double with the file's grants, a devnet with them too, and the address of its program. The
/// file's contracts are EVM code, so the devnet runs them for the double.
fn prepared() -> (TestChain, Rc<RefCell<Chain>>, Address) {
    let (vm, (chain, program)) = (TestChain::new(), deployed());
    let chain = Rc::new(RefCell::new(chain));
    vm.set_block_timestamp(NOW);
    for Contract { address, code } in &FILE.contracts {
        chain.borrow_mut().set_code(*address, code.clone());
        forward_static(&vm, *address, &chain);
    }
    for &Grant { wallet, key, expiry } in &FILE.grants {
        vm.login(wallet, key, expiry, &[FILE.permission]);
        let data = loginCall::new((key, expiry, vec![FILE.permission], String::new())).abi_encode();
        let login = Tx { from: wallet, to: Some(program), data: data.into(), ..Tx::default() };
        assert!(chain.borrow_mut().send(&login).unwrap().success);
    }
    (vm, chain, program)
}

fn assert_each_outcome(vm: &TestChain, registry: Address) {
    assert!(!FILE.vectors.is_empty());
    for vector in &FILE.vectors {
        assert_eq!(vector.check(vm, registry), vector.expected(), "{}", vector.name);
    }
}

#[test]
fn each_vector_has_its_outcome_on_the_double() {
    assert_each_outcome(&prepared().0, TestChain::REGISTRY);
}

#[test]
fn each_vector_has_its_outcome_with_the_real_program_and_precompiles() {
    let (vm, chain, program) = prepared();
    for target in [program, Address::with_last_byte(1), Address::with_last_byte(2), P256_VERIFY] {
        forward_static(&vm, target, &chain);
    }
    assert_each_outcome(&vm, program);
}

#[test]
fn only_the_word_one_is_the_p256_precompiles_yes() {
    let vm = prepared().0;
    let good = FILE.vectors.iter().find(|vector| vector.name == "P-256: a key").unwrap();
    // The first is what a chain without the precompile answers.
    let answers =
        [vec![], vec![1], 0_u16.abi_encode(), 2_u16.abi_encode(), (true, true).abi_encode()];
    for answer in answers.map(Ok).into_iter().chain([Err(true.abi_encode())]) {
        vm.set_contract(P256_VERIFY, move |_| answer.clone());
        assert_eq!(good.check(&vm, TestChain::REGISTRY), Err(MalformedSignature.into()));
    }
}
