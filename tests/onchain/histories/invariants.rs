//! What must hold after every call, judged from the chain alone and not from the model.

use std::collections::{BTreeMap, BTreeSet};

use alloy::primitives::{Address, B256, U256};
use registry_harness::{Event, World, abi::*};

use super::actors::Move;
use crate::{model::Pair, random::permission_pool, storage::expiry_slot};

/// An indexer that knows only the deployed form of the event. It keeps zeros, to check them too.
#[derive(Default)]
pub(super) struct Indexer(BTreeMap<Pair, BTreeMap<B256, U256>>);

impl Indexer {
    pub(super) fn replay(&mut self, events: &[Event]) {
        for event in events {
            if let Event::Deployed(identity, signer, expiry, permissions, _) = event {
                let grants = self.0.entry((*identity, *signer)).or_default();
                grants.extend(permissions.iter().map(|&each| (each, *expiry)));
            }
        }
    }

    /// The replayed expiries are the stored ones, and `grantsOf` lists each that is not 0 once.
    pub(super) fn check_key(&self, world: &World, pair @ (identity, signer): Pair) {
        let mut replayed = self.0.get(&pair).cloned().unwrap_or_default();
        for permission in permission_pool() {
            replayed.entry(permission).or_default();
        }
        for (&permission, &expiry) in &replayed {
            let slot = expiry_slot(identity, signer, permission);
            assert_eq!(
                world.chain.storage_at(world.registry, slot),
                expiry,
                "{pair:?} {permission}"
            );
        }
        let grants = world.view(&grantsOfCall { identity, signer });
        let mut listed: Vec<_> = grants.permissions.into_iter().zip(grants.expiries).collect();
        listed.sort();
        replayed.retain(|_, expiry| !expiry.is_zero());
        assert_eq!(listed, Vec::from_iter(replayed), "{pair:?}");
    }

    /// Every key, and that `sessionKeysOf` lists each that holds something once.
    pub(super) fn check_all(&self, world: &World) {
        self.0.keys().for_each(|&pair| self.check_key(world, pair));
        for identity in self.0.keys().map(|pair| pair.0).collect::<BTreeSet<_>>() {
            let holders: Vec<Address> = (self.0.iter())
                .filter(|(pair, grants)| {
                    pair.0 == identity && grants.values().any(|expiry| !expiry.is_zero())
                })
                .map(|(pair, _)| pair.1)
                .collect();
            let (mut listed, next) = world.page(identity, U256::ZERO, usize::MAX);
            listed.sort();
            assert_eq!((listed, next), (holders, U256::ZERO));
        }
    }

    pub(super) fn check_revoked_keys_hold_nothing(&self, world: &World, events: &[Event]) {
        for event in events {
            if let &Event::Revoked(identity, signer) = event {
                for &permission in
                    self.0.get(&(identity, signer)).iter().flat_map(|grants| grants.keys())
                {
                    assert!(!world.view(&isAuthorizedCall { identity, signer, permission }));
                }
            }
        }
    }
}

/// Each log is under an identity that sent or signed the call, or is its key giving something up.
pub(super) fn check_consent(sent: &Move, events: &[Event]) {
    // The sender of a signed call is a relayer, and speaks for nobody.
    let asker = sent.author.unwrap_or(sent.tx.from);
    let mut key_gave_up = false;
    for event in events {
        let consented = match *event {
            Event::Deployed(identity, signer, expiry, ref permissions, _)
            | Event::Documented(identity, signer, expiry, ref permissions) => {
                key_gave_up = asker == signer && expiry.is_zero() && !permissions.is_empty();
                asker == identity || key_gave_up
            }
            Event::Revoked(identity, _) => asker == identity || key_gave_up,
            Event::Cancelled(identity) => asker == identity,
        };
        assert!(consented, "{asker} caused {event:?}");
    }
}
