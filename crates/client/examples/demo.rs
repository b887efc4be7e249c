//! The registry's whole story on a local chain, through the library. `scripts/demo` runs it.
//!
//! It fails at the first step that gives a wrong answer.

use std::time::Duration;

use alloy::{
    primitives::{Address, U256},
    providers::{DynProvider, Provider, ProviderBuilder},
    signers::local::PrivateKeySigner,
};
use session_key_client::{
    Change, Error, Event, EventFilter, Expiry, Login, Permission, Receipt, Registry, RevokeKey,
    SessionKey, Signed, chain_time,
    fwss::{self, ADD_PIECES},
    program::{Program, Release, STANDARD, StandardDeployment},
};
use stylus_devnet::{Config, DEV_KEY, Server};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const ORIGIN: &str = "demo";
const HOUR: u64 = 3600;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let server = Server::start(Config::default()).await?;
    step(&format!("Start a local chain at {}", server.url()));
    let wallet = PrivateKeySigner::from_bytes(&DEV_KEY)?;
    let identity = wallet.address();
    println!("  The wallet is {identity}");
    let provider =
        ProviderBuilder::new().wallet(wallet).connect_http(server.url().parse()?).erased();

    deploy(&provider, identity).await?;
    let demo = Demo { registry: Registry::standard(provider).await?, identity };
    demo.life_of_a_key().await?;
    demo.whole_keys().await?;
    demo.signed_calls().await?;
    demo.history().await?;
    println!("\nEvery step gave the right answer.");
    Ok(())
}

async fn deploy(provider: &DynProvider, sender: Address) -> Result {
    step(&format!("Deploy release {} at its standard address", Release::current().version()));
    let deployment = StandardDeployment::new(provider, sender);
    let registry = deployment.finish(|step, address, receipt| {
        println!("  Done: {step}, at {address}");
        show(receipt);
    });
    let registry = registry.await?;
    println!("  The registry is at {registry}");
    expect(registry == STANDARD.registry, "it has the standard address")?;

    step("Cache the program");
    let program = Program::new(registry, provider);
    show(&program.cache(U256::ZERO).await?.ok_or("it was cached already")?);
    let status = program.status().await?;
    println!("  Its code hash is {}", status.code.hash());
    expect(Release::of(&status.code) == Some(Release::current()), "it is the released program")
}

struct Demo {
    registry: Registry<DynProvider>,
    identity: Address,
}

impl Demo {
    async fn life_of_a_key(&self) -> Result {
        let Self { registry, identity } = self;
        let key = PrivateKeySigner::random().address();
        step("Log a key in for an hour");
        let first = self.after(HOUR).await?;
        show(&registry.login(key, first, fwss::ALL, ORIGIN).await?);
        expect(self.check(*identity, key).await? == first, "the key is valid")?;

        step("Let two hours pass");
        let provider = registry.provider();
        provider.raw_request::<_, serde_json::Value>("evm_increaseTime".into(), [2 * HOUR]).await?;
        let answer = self.check(*identity, key).await;
        expect(
            matches!(answer, Err(Error::Expired { expiry, .. }) if expiry == first),
            "the key has expired",
        )?;

        step("Renew it");
        let second = self.after(HOUR).await?;
        show(&registry.login(key, second, fwss::ALL, ORIGIN).await?);
        expect(self.check(*identity, key).await? == second, "the key is valid again")?;

        step("Revoke its permissions");
        show(&registry.revoke(key, fwss::ALL, ORIGIN).await?);
        self.expect_revoked(*identity, key).await
    }

    async fn whole_keys(&self) -> Result {
        let Self { registry, identity } = self;
        let app_key = PrivateKeySigner::random();
        let keys = [
            app_key.address(),
            PrivateKeySigner::random().address(),
            PrivateKeySigner::random().address(),
        ];
        step("Log three more keys in");
        for (count, key) in (1..).zip(keys) {
            let permissions = &fwss::ALL[..=count];
            show(&registry.login(key, self.after(HOUR).await?, permissions, ORIGIN).await?);
        }
        step("List the wallet's keys");
        expect(self.list().await? == [keys[2], keys[1], keys[0]], "the three are listed")?;

        step("Revoke the first as a whole, while its app watches");
        let session = SessionKey::connect(registry.clone(), *identity, app_key, fwss::ALL).await?;
        session.check(ADD_PIECES)?;
        show(&registry.revoke_key(keys[0], ORIGIN).await?);
        tokio::time::timeout(Duration::from_secs(10), session.watch(Duration::from_secs(1)))
            .await??;
        expect(session.check(ADD_PIECES).is_err(), "the app sees the revocation")?;
        self.expect_revoked(*identity, keys[0]).await?;

        step("Revoke all the others");
        registry.revoke_all(*identity, ORIGIN, |receipt, _| show(receipt)).await?;
        expect(self.list().await?.is_empty(), "no key is left")
    }

    async fn signed_calls(&self) -> Result {
        let registry = &self.registry;
        let (wallet, key) = (PrivateKeySigner::random(), PrivateKeySigner::random());
        let (identity, signer) = (wallet.address(), key.address());
        let domain = registry.eip712_domain().await?;
        let nonces = registry.nonces(identity, signer).await?;
        let (expiry, origin) = (self.after(HOUR).await?, ORIGIN.to_owned());

        step("A wallet with no ether signs a login, and another sends it");
        let (permissions, deadline) = (vec![ADD_PIECES.0], expiry.0);
        let login = Login {
            identity,
            signer,
            expiry: expiry.0,
            permissions,
            origin: origin.clone(),
            nonce: nonces.login,
            deadline,
        };
        let login = Signed::new(login, &domain, &wallet).await?;
        show(&registry.login_with_signature(&login).await?);
        expect(self.check(identity, signer).await? == expiry, "the key is valid")?;

        step("The key signs its own revocation");
        let logout = RevokeKey { identity, signer, origin, nonce: nonces.revocation, deadline };
        let logout = Signed::new(logout, &domain, &key).await?;
        show(&registry.revoke_key_with_signature(&logout).await?);
        self.expect_revoked(identity, signer).await?;

        step("Send the signed login again");
        let refusal =
            registry.login_with_signature(&login).await.err().ok_or("it was accepted twice")?;
        println!("  Refused: {refusal}");
        expect(matches!(refusal, Error::WrongNonce { .. }), "the nonce is used up")
    }

    async fn history(&self) -> Result {
        step("Read the first wallet's history");
        let filter = EventFilter { identity: Some(self.identity), signer: None };
        let events = self.registry.history(filter, .., |_, _| ()).await?;
        for event in &events {
            println!("  Block {:2}: {}", event.block, describe(event));
        }
        expect(events.len() == 13, "five logins, and two events for each of four keys' ends")
    }

    async fn after(&self, seconds: u64) -> Result<Expiry> {
        Ok(Expiry::at(chain_time(self.registry.provider()).await? + seconds))
    }

    async fn check(&self, identity: Address, key: Address) -> session_key_client::Result<Expiry> {
        let answer = self.registry.check(identity, key, ADD_PIECES).await;
        match &answer {
            Ok(expiry) => println!("  Check: {ADD_PIECES} is valid until {expiry}"),
            Err(error) => println!("  Check: {error}"),
        }
        answer
    }

    async fn expect_revoked(&self, identity: Address, key: Address) -> Result {
        let answer = self.check(identity, key).await;
        expect(matches!(answer, Err(Error::NotGranted { .. })), "the key is revoked")
    }

    async fn list(&self) -> Result<Vec<Address>> {
        let keys = self.registry.session_keys(self.identity).await?;
        println!("  The wallet has {} keys", keys.len());
        for &key in &keys {
            let grants = self.registry.grants_of(self.identity, key).await?;
            let held: Vec<Permission> = grants.iter().map(|grant| grant.permission).collect();
            println!("  {key} holds {}", names(&held));
        }
        Ok(keys)
    }
}

fn step(title: &str) {
    println!("\n{title}");
}

fn expect(is_true: bool, claim: &str) -> Result {
    is_true.then_some(()).ok_or_else(|| format!("wrong answer; expected: {claim}").into())
}

fn show(receipt: &Receipt) {
    println!("  Block {}, {} gas", receipt.block, receipt.gas_used);
    for event in &receipt.events {
        println!("  Event: {}", describe(event));
    }
}

fn describe(event: &Event) -> String {
    // An address with `#` is cut short.
    let key = event.signer;
    match &event.change {
        Change::Granted { permissions, expiry, .. } => {
            format!("{key:#} gets {} until {expiry}", names(permissions))
        }
        Change::Revoked { permissions, .. } => format!("{key:#} loses {}", names(permissions)),
        Change::KeyRevoked => format!("{key:#} holds nothing"),
    }
}

fn names(permissions: &[Permission]) -> String {
    let names: Vec<String> = permissions.iter().map(Permission::to_string).collect();
    names.join(", ")
}
