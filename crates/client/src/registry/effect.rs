//! What a call must leave in the registry's log. A write is judged by that and not by its receipt,
//! since a contract wallet's transaction can succeed while the call inside it fails.

use std::collections::HashSet;

use alloy::{
    primitives::{Address, B256, U256},
    sol_types::SolInterface,
};

use crate::{
    Activity, Call, Change, Event, EventFilter, Expiry, Permission, Receipt,
    abi::ISessionKeyRegistry::ISessionKeyRegistryCalls as Function, rpc::LogQuery,
};

#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub(super) identity: Address,
    pub(super) kind: Kind,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// A login, or with [`Expiry::NONE`] a revocation of these permissions.
    Update {
        signer: Address,
        expiry: Expiry,
        permissions: Vec<Permission>,
    },
    RevokeKeys {
        signers: Vec<Address>,
        origin: String,
    },
    CancelSignedLogins,
}

impl Effect {
    /// `None` for a call that is not one of the registry's writes.
    pub(super) fn of(call: &Call, sender: Address) -> Option<Self> {
        let update = |signer, expiry, hashes: Vec<B256>| Kind::Update {
            signer,
            expiry: Expiry(expiry),
            permissions: hashes.into_iter().map(Permission).collect(),
        };
        let revoke = |signers, origin| Kind::RevokeKeys { signers, origin };
        let (identity, kind) = match Function::abi_decode(&call.data).ok()? {
            Function::login(c) => (sender, update(c.signer, c.expiry, c.permissions)),
            Function::loginAndFund(c) => (sender, update(c.signer, c.expiry, c.permissions)),
            Function::loginWithSignature(c) => {
                (c.identity, update(c.signer, c.expiry, c.permissions))
            }
            Function::revoke(c) => (sender, update(c.signer, U256::ZERO, c.permissions)),
            Function::revokeKey(c) => (sender, revoke(vec![c.signer], c.origin)),
            Function::revokeKeys(c) => (sender, revoke(c.signers, c.origin)),
            Function::revokeKeyWithSignature(c) => (c.identity, revoke(vec![c.signer], c.origin)),
            Function::renounce(c) => (c.identity, revoke(vec![sender], c.origin)),
            Function::cancelSignedLogins(_) => (sender, Kind::CancelSignedLogins),
            _ => return None,
        };
        Some(Self { identity, kind })
    }

    pub(super) fn is_in(&self, receipt: &Receipt) -> bool {
        let mut events = receipt.events.iter().filter(|event| event.identity == self.identity);
        match &self.kind {
            Kind::Update { .. } => events.any(|event| self.begins_with(event)),
            Kind::RevokeKeys { signers, .. } => {
                let revoked = events.filter(|event| event.change == Change::KeyRevoked);
                let revoked: HashSet<_> = revoked.map(|event| event.signer).collect();
                signers.iter().all(|signer| revoked.contains(signer))
            }
            Kind::CancelSignedLogins => {
                receipt.cancellations.iter().any(|one| one.identity == self.identity)
            }
        }
    }

    /// The logs by which to find the transaction that has this effect.
    pub(super) fn query(self, registry: Address) -> LogQuery {
        let filter = EventFilter { identity: Some(self.identity), signer: None };
        filter.query(registry, move |activity| match activity {
            Activity::Key(event) => self.begins_with(event),
            Activity::Cancellation(_) => matches!(self.kind, Kind::CancelSignedLogins),
        })
    }

    fn begins_with(&self, event: &Event) -> bool {
        let (logged_expiry, logged) = match &event.change {
            Change::Granted { permissions, expiry, .. } => (*expiry, Some(permissions)),
            Change::Revoked { permissions, .. } => (Expiry::NONE, Some(permissions)),
            Change::KeyRevoked => (Expiry::NONE, None),
        };
        match &self.kind {
            Kind::Update { signer, expiry, permissions } => {
                (*signer, *expiry, Some(permissions)) == (event.signer, logged_expiry, logged)
            }
            Kind::RevokeKeys { signers, .. } => {
                logged.is_none() && signers.first() == Some(&event.signer)
            }
            Kind::CancelSignedLogins => false,
        }
    }
}
