//! Runs the examples of docs/rust.md. They are copied here so that they compile with the other
//! tests, which a doctest would do anew on every run, and a test keeps the copy exact.

use crate::support::{Net, code_blocks, key};

#[tokio::test]
#[rustfmt::skip]
async fn the_examples_run() -> Result<(), Box<dyn std::error::Error>> {
    let net = Net::any().await;
    let (wallet, url, address, token) = (net.wallet.clone(), net.url.parse()?, net.address, key(1));

    use alloy::{primitives::U256, providers::ProviderBuilder, signers::local::PrivateKeySigner, sol};
    use session_key_client::{
        Change, Error, EventFilter, Expiry, Keys, Login, Options, Permission, Registry, SessionKey,
        Signed, SignedLogins, fwss,
    };
    use std::time::Duration;

    let provider = ProviderBuilder::new()
        .disable_recommended_fillers()
        .with_gas_estimation()
        .with_simple_nonce_management()
        .fetch_chain_id()
        .wallet(wallet.clone())
        .connect_http(url);
    let registry = Registry::new(address, provider);
    let identity = wallet.address();

    let key = PrivateKeySigner::random();
    let signer = key.address();
    let in_an_hour = Expiry::at(registry.now().await? + 3600);
    let receipt = registry.login(signer, in_an_hour, fwss::ALL, "my-app").await?;
    println!("{} gas in {}", receipt.gas_used, receipt.hash);

    sol! {
        struct Vote { uint256 proposal; bool support; }
    }
    let vote = Permission::for_type::<Vote>();
    assert_eq!(vote, "Vote(uint256 proposal,bool support)".parse()?);

    let transfer = Permission::for_call(token, [0xa9, 0x05, 0x9c, 0xbb]);
    assert_eq!(transfer, format!("{token}:transfer(address,uint256)").parse()?);

    match registry.check(identity, signer, fwss::ADD_PIECES).await {
        Ok(expiry) => println!("valid until {expiry}"),
        Err(Error::Expired { expiry, .. }) => println!("expired at {expiry}"),
        Err(Error::NotGranted { .. }) => println!("never granted, or revoked"),
        Err(error) => return Err(error.into()),
    }

    let session = SessionKey::connect(registry.clone(), identity, key, fwss::ALL).await?;
    session.check(fwss::ADD_PIECES)?;

    registry.revoke(signer, &[fwss::ADD_PIECES], "my-app").await?;
    session.watch(Duration::from_secs(1)).await?;
    assert!(session.check(fwss::ADD_PIECES).is_err());

    let nonces = registry.nonces(identity, signer).await?;
    let login = Login {
        identity,
        signer,
        expiry: in_an_hour.0,
        permissions: vec![vote.0],
        origin: "my-app".into(),
        nonce: nonces.login,
        deadline: U256::from(registry.now().await? + 600),
    };
    let domain = registry.eip712_domain().await?;
    println!("{:#}", login.typed_data(&domain));
    let signed = Signed::new(login, &domain, &wallet).await?;
    registry.login_with_signature(&signed).await?;

    let mut listing = registry.list(identity);
    while let Some(page) = listing.next_page().await? {
        for key in page.keys.iter().filter(|key| key.is_live(page.now)) {
            for grant in &key.grants {
                println!("{} holds {} until {}", key.signer, grant.permission, grant.expiry);
            }
        }
    }

    let progress = |_: &_, left| println!("{left} keys to go");
    let done = registry.revoke_many(identity, &Keys::All, "my-app", progress).await?;
    if done.signed_logins != SignedLogins::Cancelled {
        println!("logins that were signed and not sent can still be used");
    }

    let call = registry.calls().login(signer, in_an_hour, &[vote], "my-app");
    let cost = registry.clone().with_sender(identity).cost(&call).await?;
    println!("about {} wei; the wallet must have {} and has {}", cost.fee, cost.need, cost.balance);

    for step in registry.plan_revocation(identity, &Keys::All, "my-app").await?.steps {
        println!("send {} to {}", step.call.data, step.call.to);
    }

    let filter = EventFilter { identity: Some(identity), signer: None };
    let progress = |done, last| println!("block {done} of {last}");
    for event in registry.history(filter, receipt.block.., progress).await? {
        if let Change::Granted { expiry, origin, .. } = event.change {
            println!("{} was let in until {expiry} by {origin}", event.signer);
        }
    }

    let mut watcher = registry.watch(filter, None).await?;
    registry.login(signer, Expiry::NEVER, &[transfer], "my-app").await?;
    assert_eq!(watcher.poll().await?.len(), 1);

    let options = Options { gas_limit: Some(500_000), detailed_funds: true, ..Options::default() };
    registry.clone().with_options(options).revoke_key(signer, "my-app").await?;
    Ok(())
}

#[test]
fn the_examples_are_those_of_the_guide() {
    let lines = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let examples = code_blocks("rust.md", "rust").join("\n");
    assert!(lines(include_str!("guide.rs")).contains(&lines(&examples)));
}
