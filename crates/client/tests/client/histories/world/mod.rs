//! A wallet, a service, an app's key and a watcher, each with its own client.

mod reads;
mod writes;

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, U64},
    providers::DynProvider,
    signers::local::PrivateKeySigner,
};
use serde_json::json;
use session_key_client::{EventFilter, Expiry, Registry, SessionKey, Watcher};

use super::model::{Fact, Model};
use crate::support::*;

pub(super) type Counts = BTreeMap<&'static str, usize>;
type Client = Registry<DynProvider>;

pub(super) struct World<'a> {
    net: &'a Net,
    gateway: &'a Gateway,
    wallet: Client,
    /// The same wallet in another app, which races the first for nonces.
    rival: Client,
    service: Client,
    app: SessionKey<DynProvider>,
    watcher: Watcher<'a, DynProvider>,
    watched: Vec<Fact>,
    /// The block of the wallet's last receipt.
    wallet_saw: u64,
    sent_before: u64,
    model: Model,
    random: fastrand::Rng,
    seed: u64,
    counts: Counts,
}

impl<'a> World<'a> {
    pub(super) async fn new(
        net: &'a Net,
        gateway: &'a Gateway,
        observer: &'a Client,
        seed: u64,
    ) -> Self {
        let [wallet, rival, service, app] = [(); 4].map(|()| net.registry_through(&gateway.url));
        let app_key = PrivateKeySigner::from_bytes(&B256::repeat_byte(1)).unwrap();
        Self {
            net,
            gateway,
            wallet,
            rival,
            service,
            app: SessionKey::connect(app, net.identity, app_key, &permissions(0..3)).await.unwrap(),
            watcher: observer.watch(EventFilter::default(), None).await.unwrap(),
            watched: Vec::new(),
            wallet_saw: 0,
            sent_before: net.sent().await,
            model: Model::default(),
            random: fastrand::Rng::with_seed(!seed),
            seed,
            counts: Counts::new(),
        }
    }

    pub(super) async fn step(&mut self) {
        self.count("steps", 1);
        match self.random.u8(..100) {
            0..25 => self.write().await,
            25..27 => self.race().await,
            27..29 => self.reorganise().await,
            29..35 => _ = self.gateway.truth("evm_increaseTime", json!([self.random.u64(..400)])),
            35..38 => self.gateway.mine(self.random.u64(1..4)),
            38..80 => self.check().await,
            80..95 => self.poll().await,
            _ => self.await_all_events().await,
        }
    }

    pub(super) async fn conclude(mut self) -> Counts {
        self.await_all_events().await;
        let registry = self.net.registry();
        for key in self.keys() {
            for permission in permissions(0..3) {
                let stored =
                    registry.authorization_expiry(self.net.identity, key, permission).await;
                let expected = self.model.grants.get(&(key, permission.0)).copied().unwrap_or(0);
                assert_eq!(stored.unwrap(), Expiry::at(expected), "{}", self.place());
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

    fn keys(&self) -> [Address; 2] {
        [self.app.address(), key(1)]
    }

    fn any_key(&mut self) -> Address {
        self.random.choice(self.keys()).unwrap()
    }

    fn block_of(&self, transaction: B256) -> u64 {
        let receipt = self.gateway.truth("eth_getTransactionReceipt", json!([transaction]));
        serde_json::from_value::<U64>(receipt["blockNumber"].clone()).unwrap().to()
    }

    fn number(&self, method: &str, params: serde_json::Value) -> u64 {
        serde_json::from_value::<U64>(self.gateway.truth(method, params)).unwrap().to()
    }

    fn count(&mut self, name: &'static str, more: usize) {
        *self.counts.entry(name).or_default() += more;
    }

    fn place(&self) -> String {
        format!("GATEWAY_SEED={}, step {}", self.seed, self.counts["steps"])
    }
}
