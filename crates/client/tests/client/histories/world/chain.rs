//! The devnet itself, with no gateway between: what was mined, and what a client could know of it.

use alloy::{
    primitives::{Address, B256, Bytes, U64},
    sol_types::SolCall,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use session_key_client::{Nonces, abi::ISessionKeyRegistry::noncesCall};

use super::{World, Writer};
use crate::histories::model::{State, Write};

/// A client may count the rest of a second as gone, and its estimate of the time as another.
const CLOCK_MARGIN: u64 = 2;

/// What holds as a step begins.
pub(super) struct Outset {
    time: u64,
    /// No client can know of a later block unless a node shows it, or it has that block's receipt.
    block: u64,
}

impl World<'_> {
    pub(super) fn outset(&self, writer: Option<Writer>) -> Outset {
        let seen = writer.map_or(0, |writer| self.seen[writer as usize]);
        let block = self.gateway.oldest_head().max(seen);
        Outset { time: self.gateway.clock(), block }
    }

    /// The states that a client may have taken for the present since the outset, newest first.
    pub(super) fn knowable(&self, outset: &Outset) -> Vec<&State> {
        let unseen = self.model.journal.iter().rev();
        let unseen = unseen.take_while(|entry| self.block_of(entry.transaction) > outset.block);
        [&self.model.state].into_iter().chain(unseen.map(|entry| &entry.before)).collect()
    }

    /// Whether a client may have been ignorant of a write among the first so many transactions.
    pub(super) fn may_have_missed_a_write(&self, outset: &Outset, transactions: usize) -> bool {
        let last = self.model.journal[..transactions].iter().rfind(|entry| entry.writes.is_some());
        last.is_some_and(|entry| self.block_of(entry.transaction) > outset.block)
    }

    /// The earliest and the latest time that a client may have judged by since the outset.
    pub(super) fn times(&self, outset: &Outset) -> [u64; 2] {
        [outset.time, self.gateway.clock() + CLOCK_MARGIN]
    }

    /// Brings the model up to the chain, and tells how many transactions that took.
    pub(super) fn read_new_transactions(&mut self) -> usize {
        let last = self.model.journal.last();
        let known = last.map_or(self.start, |entry| self.block_of(entry.transaction));
        let before = self.model.journal.len();
        for number in known + 1..=self.head() {
            let block =
                self.gateway.truth("eth_getBlockByNumber", json!([U64::from(number), true]));
            let Some(transaction) = block["transactions"].get(0) else { continue };
            let hash: B256 = parse(&transaction["hash"]);
            let took_effect = self.receipt(hash)["status"] == "0x1"
                && parse::<Address>(&transaction["to"]) == self.net.address;
            let writes = took_effect.then(|| Write::decode(&parse::<Bytes>(&transaction["input"])));
            self.model.mine(hash, writes);
            self.read_nonces(number);
        }
        self.model.journal.len() - before
    }

    pub(super) fn read_nonces(&mut self, block: u64) {
        for key in self.keys() {
            let input = Bytes::from(noncesCall::new((self.net.identity, key)).abi_encode());
            let call = json!([{ "to": self.net.address, "input": input }, U64::from(block)]);
            let answer: Bytes = parse(&self.gateway.truth("eth_call", call));
            let (login, revocation) = noncesCall::abi_decode_returns(&answer).unwrap().into();
            self.model.state.nonces.insert(key, Nonces { login, revocation });
        }
    }

    pub(super) fn head(&self) -> u64 {
        parse::<U64>(&self.gateway.truth("eth_blockNumber", json!([]))).to()
    }

    fn block_of(&self, transaction: B256) -> u64 {
        parse::<U64>(&self.receipt(transaction)["blockNumber"]).to()
    }

    fn receipt(&self, transaction: B256) -> Value {
        self.gateway.truth("eth_getTransactionReceipt", json!([transaction]))
    }
}

fn parse<T: DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}
