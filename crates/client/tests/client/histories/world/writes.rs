//! The wallet's own transactions.

use alloy::primitives::U256;
use futures_util::future::join;
use session_key_client::{Expiry, Permission};

use super::{World, Writer, outcomes::Report};
use crate::{
    histories::{model::Write, wallet::Manner},
    support::permissions,
};

impl World<'_> {
    pub(super) async fn write(&mut self, writer: Writer) {
        let write = self.any_write();
        self.plan_prompts(writer, 0);
        let report = self.send(writer, &write).await;
        self.judge_writes([(write, report)]);
    }

    pub(super) async fn race(&mut self) {
        let (first, second) = (self.any_write(), self.any_write());
        let reports = join(self.send(Writer::Script, &first), self.send(Writer::Rival, &second));
        let reports = reports.await;
        self.count("races", 1);
        self.judge_writes([(first, reports.0), (second, reports.1)]);
    }

    /// A write that the readers have seen is taken back for good.
    pub(super) async fn reorganise(&mut self) {
        let (fork, transactions) = (self.gateway.fork(), self.model.journal.len());
        let kept = fork.block;
        self.write(Writer::Script).await;
        self.await_all_events().await;
        self.check().await;
        let head = self.head();
        self.gateway.reorganise(fork);
        self.gateway.mine(head - kept);
        self.model.rewind(transactions);
        self.count("transactions undone", 1);
    }

    /// When it succeeds, no key holds anything and no signed login is good.
    pub(super) async fn revoke_all(&mut self) {
        let writer = self.random.choice([Writer::Script, Writer::Browser]).unwrap();
        let good_prompts = self.random.usize(..2);
        self.plan_prompts(writer, good_prompts);
        let (outset, origin) = (self.outset(Some(writer)), self.any_origin());
        let (before, mut receipts) = (self.model.state.nonces.clone(), Vec::new());
        let revoking = self.client(writer).revoke_all(self.net.identity, &origin, |receipt, _| {
            receipts.push(receipt.clone());
        });
        let error = revoking.await.err();
        // Login nonces follow the time of a cancellation, so chance must not mine that again.
        self.gateway.fork();
        let has_succeeded = error.is_none();
        self.judge(&[Report { writer, outset, receipts, error }], &|_, _| None);
        if has_succeeded {
            let state = &self.model.state;
            let is_void = |key| state.nonces[key].login > before[key].login;
            let is_done = state.grants.is_empty() && self.keys().iter().all(is_void);
            assert!(is_done, "{}: {state:?}", self.place());
            self.count("revocations of all", 1);
        }
    }

    pub(super) fn any_write(&mut self) -> Write {
        let mut some = self.random.choose_multiple(permissions(0..3).iter().map(|one| one.0), 2);
        some.sort();
        let (permissions, expiry) = match self.random.u8(..10) {
            0..6 => (Some(some), self.gateway.clock() + self.random.u64(60..600)),
            6..8 => (Some(some), 0),
            _ => (None, 0),
        };
        Write { key: self.any_key(), permissions, expiry, origin: self.any_origin() }
    }

    /// The call that was mined for a success must be the one that was asked for.
    pub(super) fn assert_mined(&self, write: &Write, report: &Report) {
        for receipt in &report.receipts {
            let entry = self.model.journal.iter().find(|entry| entry.transaction == receipt.hash);
            assert_eq!(entry.unwrap().writes, Some(vec![write.clone()]), "{}", self.place());
        }
    }

    fn any_origin(&mut self) -> String {
        self.random.u64(..).to_string()
    }

    /// After the good prompts, the browser's wallet takes the next of its manners in turn.
    fn plan_prompts(&mut self, writer: Writer, good_prompts: usize) {
        self.count("steps in a browser", usize::from(writer == Writer::Browser));
        let turn = self.counts["steps in a browser"] + self.seed as usize;
        let mut planned = vec![Manner::SpeedsUp; good_prompts];
        planned.push(Manner::ALL[turn % Manner::ALL.len()]);
        self.prompts.lock().unwrap().planned = planned.into();
    }

    fn judge_writes<const N: usize>(&mut self, sent: [(Write, Report); N]) {
        let (writes, reports): (Vec<_>, Vec<_>) = sent.into_iter().unzip();
        self.judge(&reports, &|_, _| None);
        writes.iter().zip(&reports).for_each(|(write, report)| self.assert_mined(write, report));
    }

    async fn send(&self, writer: Writer, write: &Write) -> Report {
        let (client, outset) = (self.client(writer), self.outset(Some(writer)));
        let Write { key, ref origin, .. } = *write;
        let named = Vec::from_iter(write.permissions.iter().flatten().copied().map(Permission));
        let outcome = match Expiry::at(write.expiry) {
            _ if write.permissions.is_none() => client.revoke_key(key, origin).await,
            Expiry::NONE => client.revoke(key, &named, origin).await,
            expiry if writer == Writer::Browser => client.login(key, expiry, &named, origin).await,
            expiry => client.login_and_fund(key, expiry, &named, origin, U256::from(1)).await,
        };
        Report::of(writer, outset, outcome)
    }
}
