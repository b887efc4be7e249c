//! A published Safe 1.4.1 as the wallet, with three owners of whom two must sign.

use alloy::{
    primitives::{Address, Bytes, U256},
    rpc::types::TransactionRequest,
    signers::local::PrivateKeySigner,
    sol,
    sol_types::SolCall,
};
use serde_json::Value;

use crate::{support::*, user::User};

sol! {
    function setup(address[], uint256, address, bytes, address, address, uint256, address) external;
}

async fn create(net: &Net, folder: &str, name: &str, arguments: &[u8]) -> Address {
    let artifacts = "node_modules/@safe-global/safe-contracts/build/artifacts/contracts";
    let text =
        std::fs::read_to_string(format!("{ROOT}/{artifacts}/{folder}/{name}.sol/{name}.json"));
    let artifact: Value = serde_json::from_str(&text.unwrap()).unwrap();
    let code: Bytes = artifact["bytecode"].as_str().unwrap().parse().unwrap();
    net.create([&code[..], arguments].concat().into()).await
}

/// The user has the owners' private keys in the files 0, 1 and 2, and is not an owner.
async fn with_safe(net: &Net) -> (User, Address) {
    let (user, owners) = (User::of(net), [(); 3].map(|()| PrivateKeySigner::random()));
    for (number, owner) in owners.iter().enumerate() {
        user.write(&number.to_string(), owner.to_bytes().to_string());
    }
    let handler = create(net, "handler", "CompatibilityFallbackHandler", &[]).await;
    let singleton = create(net, ".", "Safe", &[]).await;
    let safe = create(net, "proxies", "SafeProxy", &singleton.into_word()[..]).await;
    let (owners, none) = (owners.map(|owner| owner.address()).to_vec(), Address::ZERO);
    let setup = setupCall::new((
        owners,
        U256::from(2),
        none,
        Bytes::new(),
        handler,
        none,
        U256::ZERO,
        none,
    ));
    transact(
        &net.provider(),
        TransactionRequest::default().to(safe).input(setup.abi_encode().into()),
    )
    .await;
    (user, safe)
}

#[tokio::test(flavor = "multi_thread")]
async fn two_owners_sign_one_after_the_other() {
    let net = Net::devnet().await;
    let (user, safe) = with_safe(&net).await;
    let sign = format!("sign login {} -p fwss --identity {safe}", key(1));
    user.fails(&format!("{sign} --deadline 7d --expires 30d"), "is not an owner");
    let typed = user.run(&format!("{sign} --unsigned --ledger"));
    assert!(typed.code == 0 && !typed.err.contains("cast wallet sign"), "{typed:?}");
    let first = user.run(&format!("{sign} --key-file 2 --out one"));
    for words in
        ["pass a later --deadline", "pass a later --expires", "of 2 owners, and this has 1"]
    {
        assert!(first.code == 0 && first.err.contains(words), "{first:?}");
    }
    user.fails("send one", "sign message FILE");
    user.ok("sign message one --key-file 2 --out same");
    user.fails("send same", "this has 1");

    let second = user.run("sign message one --key-file 0 --out two");
    assert!(
        second.err.contains("Asks to") && second.err.contains("enough signatures"),
        "{second:?}"
    );
    user.ok("send two");
    user.ok(&format!("check {} -p fwss --identity {safe}", key(1)));
}

#[tokio::test(flavor = "multi_thread")]
async fn owners_sign_with_another_tool_and_a_signature_of_the_bare_message_is_explained() {
    let net = Net::devnet().await;
    let (user, safe) = with_safe(&net).await;
    let prepared =
        user.run(&format!("sign revoke {} --identity {safe} --unsigned -o typed", key(1)));
    assert!(prepared.err.contains("is a Safe"), "{prepared:?}");
    user.ok("sign message typed --unsigned --out wrapped");
    let flag = |file: &str, owner: u8| {
        let cast =
            format!("cast wallet sign --data --from-file {file} --private-key $(cat {owner})");
        format!("--signature {}", user.shell(&cast).out.trim())
    };
    user.fails(&format!("send typed {}", flag("typed", 0)), "Safe's own message");
    user.fails(&format!("send wrapped {}", flag("wrapped", 0)), "what a Safe's owner signs");
    let both = format!("{} {}", flag("wrapped", 1), flag("wrapped", 0));
    assert!(user.ok(&format!("send typed {both}")).contains("holds nothing now"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_login_that_is_left_for_others_warns_of_a_near_expiry() {
    let net = Net::devnet().await;
    let login = format!("login {} -p fwss --identity {}", key(1), key(2));
    let cases = [
        ("--safe-file batch", true),
        ("--unsigned", true),
        ("--unsigned --expires 7d", false),
        ("--unsigned --ledger", false),
    ];
    for (flags, warns) in cases {
        let run = User::of(&net).run(&format!("{login} {flags}"));
        assert_eq!((run.code, run.err.contains("may not have signed")), (0, warns), "{run:?}");
    }
}
