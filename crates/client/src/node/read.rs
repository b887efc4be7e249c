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

use super::{
    Node,
    retry::{Backoff, SETTLING},
};
use crate::{Error, Result};

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// A call at the chain's present time, on whatever state the node has.
    pub(crate) async fn read<C: SolCall>(&self, to: Address, call: &C) -> Result<C::Return> {
        decode::<C>(&self.call(to, call, BlockId::pending()).await?)
    }

    /// A call in a block. A node that lacks the block has to say so, and is asked again.
    pub(crate) async fn read_at<C: SolCall>(
        &self,
        to: Address,
        call: &C,
        block: u64,
    ) -> Result<C::Return> {
        decode::<C>(&self.call(to, call, block.into()).await?)
    }

    /// [`read_at`](Self::read_at) for many calls, in few requests.
    pub(crate) async fn read_all_at<C: SolCall>(
        &self,
        to: Address,
        calls: &[C],
        block: u64,
    ) -> Result<Vec<C::Return>> {
        let params = |call| (request::<N>(to, call), BlockId::from(block));
        let params: Vec<_> = calls.iter().map(params).collect();
        let answers: Vec<Bytes> = self.batch("eth_call", &params).await?;
        answers.iter().map(|answer| decode::<C>(answer)).collect()
    }

    /// A call's answers at the present and in the head block.
    ///
    /// Either may come from a node that is behind, and neither says so. They get a moment to
    /// agree; if they don't, the caller takes the safer one. A node behind a block seen earlier is
    /// an error, unless its answer `grants_nothing`.
    pub(crate) async fn read_twice<C: SolCall>(
        &self,
        to: Address,
        call: &C,
        grants_nothing: fn(&C::Return) -> bool,
    ) -> Result<[C::Return; 2]> {
        let mut settling = Backoff::new(SETTLING.min(self.options.timeout));
        loop {
            let height = self.height();
            let present = self.call(to, call, BlockId::pending());
            let (present, mut head) = try_join(present, self.claimed_head()).await?;
            let is_harmless = grants_nothing(&decode::<C>(&present)?);
            if head < height && is_harmless {
                if settling.pause().await {
                    continue;
                }
                return Ok([decode::<C>(&present)?, decode::<C>(&present)?]);
            }
            if head < height {
                head = self.head().await?;
            }
            self.saw(head);
            let in_head = match self.call(to, call, head.into()).await {
                Err(error) if error.is_from_node() && settling.pause().await => continue,
                answer => answer?,
            };
            if in_head == present || !settling.pause().await {
                return Ok([decode::<C>(&present)?, decode::<C>(&in_head)?]);
            }
        }
    }

    async fn call(&self, to: Address, call: &impl SolCall, block: BlockId) -> Result<Bytes> {
        let request = request::<N>(to, call);
        self.ask(|| self.provider.root().call(request.clone()).block(block)).await
    }
}

fn request<N: Network>(to: Address, call: &impl SolCall) -> N::TransactionRequest {
    N::TransactionRequest::default().with_to(to).with_input(call.abi_encode())
}

fn decode<C: SolCall>(answer: &[u8]) -> Result<C::Return> {
    C::abi_decode_returns(answer).map_err(|_| Error::BadAnswer { request: C::SIGNATURE })
}
