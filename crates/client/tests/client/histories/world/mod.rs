//! A wallet, a relay, a service, an app's key and a watcher, each with its own client.

mod chain;
mod outcomes;
mod reads;
mod signed;
mod writes;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use alloy::{
    primitives::{Address, B256},
    providers::DynProvider,
    signers::local::PrivateKeySigner,
};
use serde_json::json;
use session_key_client::{EventFilter, Expiry, Registry, SessionKey, Watcher};

use super::{
    model::{Fact, Model},
    wallet::{self, Prompts},
};
use crate::support::*;

pub(super) type Counts = BTreeMap<&'static str, usize>;
type Client = Registry<DynProvider>;

/// Who writes. The first three are the same wallet in three apps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Writer {
    Script,
    /// It races the script for nonces.
    Rival,
    Browser,
    Relay,
}

pub(super) struct World<'a> {
    net: &'a Net,
    gateway: &'a Gateway,
    /// By [`Writer`].
    writers: [Client; 4],
    /// The block of each writer's last receipt.
    seen: [u64; 4],
    prompts: Arc<Mutex<Prompts>>,
    service: Client,
    app: SessionKey<DynProvider>,
    watcher: Watcher<'a, DynProvider>,
    watched: Vec<Fact>,
    messages: Vec<signed::Message>,
    /// The last block before the history.
    start: u64,
    model: Model,
    random: fastrand::Rng,
    seed: u64,
    counts: Counts,
}

fn app_key() -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&B256::repeat_byte(1)).unwrap()
}

impl<'a> World<'a> {
    pub(super) async fn new(
        net: &'a Net,
        gateway: &'a Gateway,
        observer: &'a Client,
        seed: u64,
    ) -> Self {
        let [script, rival, service, app] = [(); 4].map(|()| net.registry_through(&gateway.url));
        let (browser, prompts) = wallet::install(net, gateway);
        let relay = Registry::new(net.address, connect(&gateway.url, &owner()));
        let app = SessionKey::connect(app, net.identity, app_key(), &permissions(0..3)).await;
        let mut world = Self {
            net,
            gateway,
            writers: [script, rival, browser, relay],
            seen: [0; 4],
            prompts,
            service,
            app: app.unwrap(),
            watcher: observer.watch(EventFilter::default(), None).await.unwrap(),
            watched: Vec::new(),
            messages: Vec::new(),
            start: gateway.oldest_head(),
            model: Model::default(),
            random: fastrand::Rng::with_seed(!seed),
            seed,
            counts: Counts::new(),
        };
        world.read_nonces(world.start);
        world
    }

    pub(super) async fn step(&mut self) {
        self.count("steps", 1);
        match self.random.u8(..100) {
            0..14 => self.write(Writer::Script).await,
            14..21 => self.write(Writer::Browser).await,
            21..23 => self.race().await,
            23..25 => self.reorganise().await,
            25..28 => self.revoke_all().await,
            28..33 => self.sign().await,
            33..40 => self.relay().await,
            40..46 => self.idle(),
            46..49 => self.gateway.mine(self.random.u64(1..4)),
            49..82 => self.check().await,
            82..95 => self.poll().await,
            _ => self.await_all_events().await,
        }
    }

    pub(super) async fn conclude(mut self) -> Counts {
        self.await_all_events().await;
        assert_eq!(self.read_new_transactions(), 0, "{}: a late transaction", self.place());
        let registry = self.net.registry();
        for key in self.keys() {
            for permission in permissions(0..3) {
                let stored =
                    registry.authorization_expiry(self.net.identity, key, permission).await;
                let expected = Expiry::at(self.model.state.expiry(key, permission.0));
                assert_eq!(stored.unwrap(), expected, "{}", self.place());
            }
        }
        let tally = self.gateway.tally();
        self.count("round trips", self.gateway.round_trips());
        self.count("refusals", tally.refusals);
        self.count("deliveries answered with an error", tally.hidden_deliveries);
        self.count("stale answers", tally.stale_answers);
        self.count("blocks replaced", tally.reorganisations);
        self.counts
    }

    fn idle(&mut self) {
        self.gateway.truth("evm_increaseTime", json!([self.random.u64(..700)]));
        // Chance must not mine a signed message again after its deadline, as it would then fail.
        self.gateway.fork();
    }

    fn client(&self, writer: Writer) -> &Client {
        &self.writers[writer as usize]
    }

    fn keys(&self) -> [Address; 2] {
        [self.app.address(), key(1)]
    }

    fn any_key(&mut self) -> Address {
        self.random.choice(self.keys()).unwrap()
    }

    fn count(&mut self, name: &'static str, more: usize) {
        *self.counts.entry(name).or_default() += more;
    }

    fn place(&self) -> String {
        format!("GATEWAY_SEED={}, step {}", self.seed, self.counts["steps"])
    }
}
