//! Runs the examples of docs/rust.md. They are copied here so that they compile with the other
//! tests, which a doctest would do anew on every run, and a test keeps the copy exact.

use crate::support::{Net, code_blocks};

#[tokio::test]
#[rustfmt::skip]
async fn the_examples_run() -> Result<(), Box<dyn std::error::Error>> {
    let net = Net::any().await;
    let (wallet, url, address) = (net.wallet.clone(), net.url.parse()?, net.address);

    use alloy::{providers::ProviderBuilder, signers::local::PrivateKeySigner};
    use session_key_client::{Error, EventFilter, Expiry, Keys, Login, Permission, Registry};
    use session_key_client::{SessionKey, Signed, SignedLogins};

    let provider = ProviderBuilder::new().wallet(wallet.clone()).connect_http(url);
    let registry = Registry::new(address, provider);
    let (identity, key) = (wallet.address(), PrivateKeySigner::random());
    let (signer, vote) = (key.address(), "Vote(uint256 proposal,bool support)".parse::<Permission>()?);

    let in_an_hour = Expiry::at(registry.now().await? + 3600);
    let receipt = registry.login(signer, in_an_hour, &[vote], "my-app").await?;

    match registry.check(identity, signer, vote).await {
        Ok(expiry) => println!("valid until {expiry}"),
        Err(Error::Expired { .. } | Error::NotGranted { .. }) => println!("not valid"),
        Err(error) => return Err(error.into()), // Not known, so do not honour the key.
    }

    let session = SessionKey::connect(registry.clone(), identity, key, &[vote]).await?;
    session.check(vote)?;
    registry.revoke(signer, &[vote], "my-app").await?;
    session.watch(std::time::Duration::from_secs(1)).await?;
    assert!(session.check(vote).is_err());
    assert!(registry.would_revive(identity, signer, &[vote]).await?);

    let signer = PrivateKeySigner::random().address();
    let nonce = registry.nonces(identity, signer).await?.login;
    let (expiry, deadline) = (in_an_hour.0, Expiry::at(registry.now().await? + 600).0);
    let (permissions, origin) = (vec![vote.0], "my-app".into());
    let login = Login { identity, signer, expiry, permissions, origin, nonce, deadline };
    let signed = Signed::new(login, &registry.eip712_domain().await?, &wallet).await?;
    registry.login_with_signature(&signed).await?;

    let page = registry.held_keys(identity).await?;
    println!("{} live keys", page.keys.iter().filter(|key| key.is_live(page.now)).count());

    let registry = registry.with_known_permissions(&[vote]);
    let done = registry.revoke_many(identity, &Keys::All, "my-app", |_, left| println!("{left} to go")).await?;
    assert_eq!(done.signed_logins, SignedLogins::Cancelled);

    let filter = EventFilter { identity: Some(identity), signer: None };
    let mut history = registry.read_activity(filter, receipt.block..).await?;
    while let Some(entries) = history.next_events().await? {
        entries.iter().for_each(|entry| println!("{:?}", entry.event));
    }
    let mut watcher = registry.watch_activity(filter, None).await?;
    registry.cancel_signed_logins().await?;
    assert_eq!(watcher.updates().await?.len(), 1);
    Ok(())
}

#[test]
fn the_examples_are_those_of_the_guide() {
    let lines = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let examples = code_blocks("rust.md", "rust").join("\n");
    assert!(lines(include_str!("guide.rs")).contains(&lines(&examples)));
}
