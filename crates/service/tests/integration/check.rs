//! The signer check, on the test double: what the vectors of signatures do not cover.

use alloy::signers::{SignerSync, local::PrivateKeySigner};
use alloy_primitives::{Address, B256, Signature, U256, keccak256};
use session_key_service::{testing::TestChain, *};

const WALLET: Address = Address::repeat_byte(0xaa);
const PERMISSION: B256 = B256::repeat_byte(1);
const DIGEST: B256 = B256::repeat_byte(2);

fn signed(seed: u8) -> (Address, Signature) {
    let key = PrivateKeySigner::from_bytes(&B256::repeat_byte(seed)).unwrap();
    (key.address(), key.sign_hash_sync(&DIGEST).unwrap())
}

fn check(
    chain: &TestChain,
    wallet: Address,
    signature: impl AsRef<[u8]>,
) -> Result<Address, Error> {
    let registry = Registry::new(TestChain::REGISTRY);
    registry.require_signer(chain, wallet, PERMISSION, DIGEST, signature.as_ref())
}

fn may_act(chain: &TestChain, wallet: Address, signer: Address) -> Result<bool, Error> {
    Registry::new(TestChain::REGISTRY).may_act(chain, wallet, signer, PERMISSION)
}

#[test]
fn a_key_passes_from_its_login_to_its_last_second_and_not_after_a_revocation() {
    let (chain, (key, signature)) = (TestChain::new(), signed(1));
    let (wallet, permission, expiry) = (WALLET, PERMISSION, U256::from(100));
    let verdicts = || (check(&chain, wallet, signature.as_bytes()), may_act(&chain, wallet, key));
    let missing = (Err(PermissionNotGranted { wallet, key, permission }.into()), Ok(false));
    chain.login(wallet, key, expiry, &[B256::ZERO]);
    chain.login(Address::repeat_byte(0xbb), key, expiry, &[permission]);
    assert_eq!(verdicts(), missing, "also at time 0, which no expiry is below");

    chain.login(wallet, key, expiry, &[permission]);
    chain.set_block_timestamp(100);
    assert_eq!(verdicts(), (Ok(key), Ok(true)));
    chain.set_block_timestamp(101);
    let expired = SessionKeyExpired { wallet, key, permission, expiry };
    assert_eq!(verdicts(), (Err(expired.into()), Ok(false)));

    chain.login(wallet, key, U256::MAX, &[permission]);
    assert_eq!(verdicts(), (Ok(key), Ok(true)));
    chain.revoke(wallet, key, &[permission]);
    assert_eq!(verdicts(), missing);
}

#[test]
fn address_zero_is_neither_a_wallet_nor_a_key() {
    let (chain, (key, signature)) = (TestChain::new(), signed(1));
    chain.login(Address::ZERO, key, U256::MAX, &[PERMISSION]);
    chain.login(WALLET, Address::ZERO, U256::MAX, &[PERMISSION]);
    for signature in [signature.as_bytes(), [0; 65]] {
        assert_eq!(check(&chain, Address::ZERO, signature), Err(ZeroWallet.into()));
    }
    for (wallet, signer) in
        [(Address::ZERO, Address::ZERO), (Address::ZERO, key), (WALLET, Address::ZERO)]
    {
        assert_eq!(may_act(&chain, wallet, signer), Ok(false));
    }
}

#[test]
fn a_wallet_with_code_passes_by_erc_1271_by_its_own_key_and_through_its_keys() {
    let (chain, (wallet, own), (key, by_key)) = (TestChain::new(), signed(1), signed(2));
    chain.set_wallet(wallet, |digest, signature| digest == DIGEST && signature == b"yes");
    chain.login(wallet, key, U256::MAX, &[PERMISSION]);
    assert_eq!(check(&chain, wallet, b"yes"), Ok(wallet));
    assert_eq!(check(&chain, wallet, own.as_bytes()), Ok(wallet));
    assert_eq!(check(&chain, wallet, by_key.as_bytes()), Ok(key));
    assert_eq!(check(&chain, wallet, b"no"), Err(MalformedSignature.into()));
}

#[test]
fn a_stopped_registry_lets_the_wallet_through_and_no_key() {
    let (chain, (wallet, own), (key, by_key)) = (TestChain::new(), signed(1), signed(2));
    chain.login(wallet, key, U256::MAX, &[PERMISSION]);
    chain.set_stopped(true);
    let unavailable = Error::from(RegistryUnavailable { registry: TestChain::REGISTRY });
    assert_eq!(check(&chain, wallet, by_key.as_bytes()), Err(unavailable.clone()));
    assert_eq!(may_act(&chain, wallet, key), Err(unavailable));
    assert_eq!(check(&chain, wallet, own.as_bytes()), Ok(wallet));
    assert_eq!(may_act(&chain, wallet, wallet), Ok(true));
}

#[test]
fn no_data_short_data_and_revert_data_are_not_an_expiry() {
    let (chain, registry) = (TestChain::new(), Address::repeat_byte(9));
    for answer in [Ok(Vec::new()), Ok(vec![0xff; 31]), Err(vec![0xff; 32])] {
        chain.set_contract(registry, move |_| answer.clone());
        let verdict = Registry::new(registry).may_act(&chain, WALLET, signed(1).0, PERMISSION);
        assert_eq!(verdict, Err(RegistryUnavailable { registry }.into()));
    }
}

#[test]
fn each_kind_of_permission_is_the_hash_of_its_preimage() {
    let type_hash = keccak256("Ping(uint256 nonce)");
    assert_eq!(permission::for_type("Ping(uint256 nonce)"), type_hash);
    let preimage = [&[0xaa; 20], &type_hash[..]].concat();
    assert_eq!(permission::for_service(WALLET, type_hash), keccak256(preimage));
    let preimage = [&[0xaa; 20][..], &[1, 2, 3, 4]].concat();
    assert_eq!(permission::for_call(WALLET, [1, 2, 3, 4]), keccak256(preimage));
}
