//! Calls that change nothing. They name no sender, because some nodes refuse one that is a
//! contract or has no ether.

use alloy::{
    eips::BlockId,
    network::{Network, TransactionBuilder},
    primitives::{Address, Bytes},
    providers::Provider,
    sol_types::SolCall,
};
use futures_util::future::try_join;

use crate::{
    Error, Node, Result,
    deadline::{Backoff, SETTLING},
};

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// A call on the newest state that the node has. Judge no expiry by it: see [`time`](Self::time).
    pub async fn read<C: SolCall>(&self, to: Address, call: &C) -> Result<C::Return> {
        let request = call_request::<N>(to, call);
        decode::<C>(&at_present(|block| self.call(&request, block)).await?)
    }

    /// A call in a block. A node that lacks the block has to say so, and is asked again.
    pub async fn read_at<C: SolCall>(
        &self,
        to: Address,
        call: &C,
        block: u64,
    ) -> Result<C::Return> {
        decode::<C>(&self.call(&call_request::<N>(to, call), block.into()).await?)
    }

    /// [`read_at`](Self::read_at) for many calls, in few requests.
    pub async fn read_all_at<C: SolCall>(
        &self,
        to: Address,
        calls: &[C],
        block: u64,
    ) -> Result<Vec<C::Return>> {
        let requests = Vec::from_iter(calls.iter().map(|call| call_request::<N>(to, call)));
        decode_all::<C>(&self.call_all(&requests, block.into()).await?)
    }

    /// [`call_twice_by`](Self::call_twice_by) for calls of one function.
    pub async fn read_twice<C: SolCall>(
        &self,
        to: Address,
        calls: &[C],
        is_safe_when_old: fn(&C::Return) -> bool,
    ) -> Result<[Vec<C::Return>; 2]> {
        let requests = Vec::from_iter(calls.iter().map(|call| call_request::<N>(to, call)));
        let is_safe = |answer: &Bytes| Ok(is_safe_when_old(&decode::<C>(answer)?));
        let twice = |present| self.call_twice_by(&requests, present, is_safe, <[_]>::eq);
        let [present, in_head] = at_present(twice).await?;
        Ok([decode_all::<C>(&present)?, decode_all::<C>(&in_head)?])
    }

    /// The answers to these calls at `present`, and in the head block.
    ///
    /// Either may come from a node that is behind, and neither says so. They get a moment to
    /// `agree`; if they don't, the caller takes the safer one. A node behind a block seen earlier is
    /// an error, unless each answer `is_safe_when_old`, as a "no" is.
    pub async fn call_twice_by(
        &self,
        requests: &[N::TransactionRequest],
        present: BlockId,
        is_safe_when_old: impl Fn(&Bytes) -> Result<bool>,
        agree: impl Fn(&[Bytes], &[Bytes]) -> bool,
    ) -> Result<[Vec<Bytes>; 2]> {
        let mut settling = Backoff::new(SETTLING.min(self.options.timeout));
        loop {
            let height = self.height();
            let present = self.call_all(requests, present);
            let (present, mut head) = try_join(present, self.claimed_head()).await?;
            let mut is_safe = true;
            for answer in &present {
                is_safe &= is_safe_when_old(answer)?;
            }
            if head < height && is_safe {
                if settling.pause().await {
                    continue;
                }
                return Ok([present.clone(), present]);
            }
            if head < height {
                head = self.head().await?;
            }
            self.saw(head);
            let in_head = match self.call_all(requests, head.into()).await {
                Err(error) if error.is_from_node() && settling.pause().await => continue,
                answers => answers?,
            };
            if agree(&present, &in_head) || !settling.pause().await {
                return Ok([present, in_head]);
            }
        }
    }

    /// `eth_call` with the request as it is.
    pub async fn call(&self, request: &N::TransactionRequest, block: BlockId) -> Result<Bytes> {
        self.request("eth_call", (request.clone(), block)).await
    }

    async fn call_all(&self, all: &[N::TransactionRequest], block: BlockId) -> Result<Vec<Bytes>> {
        self.batch("eth_call", &Vec::from_iter(all.iter().map(|one| (one.clone(), block)))).await
    }
}

/// Asks at `pending`, or at `latest` on a node that refuses that tag. Such a node tells no time, but
/// a key must still be revoked through it.
pub(crate) async fn at_present<T, F: Future<Output = Result<T>>>(
    ask: impl Fn(BlockId) -> F,
) -> Result<T> {
    match ask(BlockId::pending()).await {
        Err(error) if error.refuses_pending() => ask(BlockId::latest()).await,
        answer => answer,
    }
}

pub(crate) fn call_request<N: Network>(to: Address, call: &impl SolCall) -> N::TransactionRequest {
    N::TransactionRequest::default().with_to(to).with_input(call.abi_encode())
}

pub(crate) fn decode<C: SolCall>(answer: &[u8]) -> Result<C::Return> {
    C::abi_decode_returns(answer).map_err(|_| Error::BadAnswer { request: C::SIGNATURE })
}

fn decode_all<C: SolCall>(answers: &[Bytes]) -> Result<Vec<C::Return>> {
    answers.iter().map(|answer| decode::<C>(answer)).collect()
}
