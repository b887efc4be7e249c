//! The rules by which a write may end.

use alloy::primitives::B256;
use session_key_client::{Error, ErrorClass, Receipt, Result};

use super::{World, Writer, chain::Outset};
use crate::histories::{model::State, wallet::Manner};

/// The cause for which the registry refuses a write in this state and at this time, if any.
pub(super) type Refusal<'a> = &'a dyn Fn(&State, u64) -> Option<&'static str>;

/// What a client says of its write.
pub(super) struct Report {
    pub(super) writer: Writer,
    pub(super) outset: Outset,
    /// Its transactions that took effect.
    pub(super) receipts: Vec<Receipt>,
    pub(super) error: Option<Error>,
}

impl Report {
    pub(super) fn of(writer: Writer, outset: Outset, outcome: Result<Receipt>) -> Self {
        match outcome {
            Ok(receipt) => Self { writer, outset, receipts: vec![receipt], error: None },
            Err(error) => Self { writer, outset, receipts: Vec::new(), error: Some(error) },
        }
    }
}

impl World<'_> {
    /// Holds the reports of writes that ran side by side against what was mined.
    ///
    /// A write succeeds, and is mined once, unless its wallet or the registry has a reason to fail
    /// it, or it runs out of gas by the rule in `failures`. Its error must name that reason.
    pub(super) fn judge(&mut self, reports: &[Report], refusal: Refusal<'_>) {
        let mined = self.read_new_transactions();
        let new = &self.model.journal[self.model.journal.len() - mined..];
        let effective = new.iter().filter(|entry| entry.writes.is_some());
        let mut effective: Vec<B256> = effective.map(|entry| entry.transaction).collect();
        let receipts = reports.iter().flat_map(|report| &report.receipts);
        let mut claimed: Vec<B256> = receipts.map(|receipt| receipt.hash).collect();
        claimed.sort();
        effective.sort();
        let errors = Vec::from_iter(reports.iter().map(|report| &report.error));
        let manners = std::mem::take(&mut self.prompts.lock().unwrap().answered);
        let place = format!("{}: {manners:?}, {errors:?}", self.place());
        assert_eq!(claimed, effective, "{place}: the transactions that took effect");

        let by_wallet = manners.iter().find_map(|manner| manner.cause());
        let mut in_vain = 0;
        for report in reports {
            let Some(error) = &report.error else {
                assert_eq!(by_wallet, None, "{place}");
                continue;
            };
            let allowed = match by_wallet {
                Some(cause) => vec![cause],
                None => self.failures(report, refusal),
            };
            assert!(allowed.contains(&cause(error)), "{place}: expected one of {allowed:?}");
            let was_mined = matches!(error, Error::TransactionReverted { .. })
                || matches!(manners.last(), Some(Manner::Cancels | Manner::FailsInside));
            in_vain += usize::from(was_mined);
            self.count(cause(error), 1);
        }
        assert_eq!(mined, effective.len() + in_vain, "{place}: a transaction too many");
        self.count("transactions", mined);
        for report in reports {
            let seen = &mut self.seen[report.writer as usize];
            *seen = report.receipts.last().map_or(*seen, |receipt| receipt.block);
        }
    }

    /// The causes that a write may fail with when its wallet is not to blame.
    fn failures(
        &self,
        Report { outset, error, .. }: &Report,
        refusal: Refusal<'_>,
    ) -> Vec<&'static str> {
        let times = self.times(outset);
        let in_state = |state| times.map(|now| refusal(state, now));
        let knowable: Vec<_> = self.knowable(outset).into_iter().flat_map(in_state).collect();
        let Some(Error::TransactionReverted { hash, .. }) = error else {
            return knowable.into_iter().flatten().collect();
        };
        // Only a simulation on a node that is behind lets a doomed call through.
        assert!(knowable.contains(&None), "{}: a doomed call was sent", self.place());
        let journal = &self.model.journal;
        let position = journal.iter().position(|entry| entry.transaction == *hash).unwrap();
        // Gas may run out only if the estimate could be made on a state that lacks an earlier write.
        let out_of_gas = self.may_have_missed_a_write(outset, position).then_some("OutOfGas");
        in_state(&journal[position].before).into_iter().chain([out_of_gas]).flatten().collect()
    }
}

fn cause(error: &Error) -> &'static str {
    match error {
        Error::TransactionReverted { cause: Some(inner), .. } => match **inner {
            // The contract can't tell an old signature from a wrong one.
            Error::InvalidSignature { .. } => "WrongNonce",
            ref inner => cause(inner),
        },
        Error::OutOfGas { .. } => "OutOfGas",
        Error::NonceLost => "NonceLost",
        Error::NoEffect { .. } => "NoEffect",
        Error::WrongNonce { .. } => "WrongNonce",
        Error::SignatureExpired { .. } => "SignatureExpired",
        Error::LoginExpired { .. } => "LoginExpired",
        Error::NothingToRenounce { .. } => "NothingToRenounce",
        _ if error.class() == ErrorClass::UserRejected => "UserRejected",
        _ if error.class() == ErrorClass::InsufficientFunds => "InsufficientFunds",
        _ => "no known cause",
    }
}
