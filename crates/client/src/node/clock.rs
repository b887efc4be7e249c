//! The chain's present time. An idle Arbitrum chain makes no blocks, so its latest one may be hours
//! old, and so may its pending one. Only a pending call sees the clock.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256, address, bytes},
    providers::Provider,
    sol,
};
use futures_util::future::try_join;
use jiff::Timestamp;
use tokio::time::sleep;

use super::Node;
use crate::Result;

const MULTICALL3: Address = address!("0xcA11bde05977b3631167028862bE2a173976CA11");
/// So many seconds between two clocks, or two nodes, are no cause for doubt.
const DRIFT: u64 = 2;
/// Long enough for a clock that runs to show another second.
const TICK: Duration = Duration::from_millis(1100);

sol! {
    function getCurrentBlockTimestamp() external view returns (uint64);
}

/// The time by which the chain would judge an expiry now, in Unix seconds.
///
/// This is the timestamp that a pending call sees. Only where the node refuses every such call, or
/// answers it with a block's time, it is the later of the latest block's time and this machine's.
pub async fn chain_time<N: Network>(provider: &impl Provider<N>) -> Result<u64> {
    Node::new(provider.root()).time().await
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// See [`chain_time`].
    pub(crate) async fn time(&self) -> Result<u64> {
        let (pending, latest) = try_join(self.pending_time(), self.latest()).await?;
        let here = || Timestamp::now().as_second().unsigned_abs();
        let Some(time) = pending else { return Ok(latest.timestamp.max(here())) };
        if time > latest.timestamp || here() <= latest.timestamp.saturating_add(DRIFT) {
            return Ok(time.max(latest.timestamp));
        }
        // The node shows no clock, or its clock is behind this machine's, as a test chain's may be.
        if !self.memory.lacks_clock.load(Relaxed) {
            sleep(TICK).await;
            match self.pending_time().await? {
                Some(later) if later > time => return Ok(later.max(latest.timestamp)),
                _ => self.memory.lacks_clock.store(true, Relaxed),
            }
        }
        Ok(here())
    }

    /// `None` when the node refuses to tell.
    async fn pending_time(&self) -> Result<Option<u64>> {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let code =
            N::TransactionRequest::default().with_deploy_code(bytes!("0x4260005260086018f3"));
        // Twice, because a passing failure in unknown words looks like a refusal.
        for _ in 0..2 {
            match self.ask(|| self.provider.root().call(code.clone())).await {
                Ok(time) if time.len() == 8 => return Ok(Some(U256::from_be_slice(&time).to())),
                Err(error) if !error.is_from_node() => return Err(error),
                _ => {}
            }
        }
        match self.read(MULTICALL3, &getCurrentBlockTimestampCall).await {
            Err(error) if error.is_from_node() => Ok(None),
            time => time.map(Some),
        }
    }
}
