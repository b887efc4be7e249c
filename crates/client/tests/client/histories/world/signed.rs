//! Messages that the wallet or its key signs, and that a relay sends later, or twice.

use alloy::primitives::U256;
use session_key_client::{Login, Nonces, RevokeKey, Signed, domain};
use stylus_devnet::Config;

use super::{World, Writer, app_key, outcomes::Report};
use crate::histories::model::{State, Write};

#[derive(Clone)]
pub(super) struct Message {
    write: Write,
    nonce: U256,
    deadline: u64,
    is_by_key: bool,
}

impl Message {
    fn refusal(&self, state: &State, now: u64) -> Option<&'static str> {
        let Write { key, expiry, .. } = self.write;
        [
            (self.deadline < now, "SignatureExpired"),
            (self.nonce != nonce_for(&self.write, state.nonces[&key]), "WrongNonce"),
            (expiry != 0 && expiry < now, "LoginExpired"),
            (self.is_by_key && state.held(key).is_empty(), "NothingToRenounce"),
        ]
        .into_iter()
        .find_map(|(holds, cause)| holds.then_some(cause))
    }
}

fn nonce_for(write: &Write, nonces: Nonces) -> U256 {
    if write.permissions.is_some() { nonces.login } else { nonces.revocation }
}

impl World<'_> {
    pub(super) async fn sign(&mut self) {
        let (write, outset) = (self.any_write(), self.outset(Some(Writer::Script)));
        let nonces = self.client(Writer::Script).nonces(self.net.identity, write.key).await;
        let nonces = nonces.unwrap_or_else(|error| panic!("{}: {error}", self.place()));
        let is_right = self.knowable(&outset).iter().any(|one| one.nonces[&write.key] == nonces);
        assert!(is_right, "{}: {nonces:?}", self.place());

        let may_be_by_key = write.permissions.is_none() && write.key == self.app.address();
        let is_by_key = self.random.bool() && may_be_by_key;
        let deadline = self.gateway.clock() + self.random.u64(60..1_500);
        self.messages.push(Message {
            nonce: nonce_for(&write, nonces),
            write,
            deadline,
            is_by_key,
        });
    }

    pub(super) async fn relay(&mut self) {
        if self.messages.is_empty() || self.random.u8(..3) == 0 {
            self.sign().await;
        }
        let message = self.messages.iter().rev().take(2);
        let message = self.random.choice(message).unwrap().clone();
        let Write { key: signer, permissions, expiry, origin } = message.write.clone();
        let (identity, nonce, deadline) =
            (self.net.identity, message.nonce, U256::from(message.deadline));
        let author = if message.is_by_key { app_key() } else { self.net.wallet.clone() };
        let domain = domain(Config::default().chain_id, self.net.address);

        let (relay, outset) = (self.client(Writer::Relay), self.outset(Some(Writer::Relay)));
        let outcome = if let Some(permissions) = permissions {
            let expiry = U256::from(expiry);
            let login = Login { identity, signer, expiry, permissions, origin, nonce, deadline };
            relay.login_with_signature(&Signed::new(login, &domain, &author).await.unwrap()).await
        } else {
            let revocation = RevokeKey { identity, signer, origin, nonce, deadline };
            let signed = Signed::new(revocation, &domain, &author).await.unwrap();
            relay.revoke_key_with_signature(&signed).await
        };
        let reports = [Report::of(Writer::Relay, outset, outcome)];
        self.judge(&reports, &|state, now| message.refusal(state, now));
        self.assert_mined(&message.write, &reports[0]);
        self.count("signed messages sent", reports[0].receipts.len());
    }
}
