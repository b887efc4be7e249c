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
use crate::{Error, Result};

const MULTICALL3: Address = address!("0xcA11bde05977b3631167028862bE2a173976CA11");
/// So many seconds between two clocks, or two nodes, are no cause for doubt.
const DRIFT: u64 = 2;
/// Long enough for a clock that runs to show another second.
const TICK: Duration = Duration::from_millis(1100);

sol! {
    function getCurrentBlockTimestamp() external view returns (uint64);
}

/// The chain's time in Unix seconds, from which to count an expiry or a deadline.
///
/// This is the timestamp that a pending call sees. Where the node refuses every such call, it is a
/// guess: the later of the latest block's time and this machine's. So judge an expiry by
/// [`Registry::now`](crate::Registry::now), which fails instead.
pub async fn chain_time<N: Network>(provider: &impl Provider<N>) -> Result<u64> {
    Node::new(provider.root()).likely_time().await
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// See [`chain_time`].
    pub(crate) async fn likely_time(&self) -> Result<u64> {
        match self.time().await {
            Err(Error::NoClock { .. }) => Ok(self.latest().await?.timestamp.max(here())),
            time => time,
        }
    }

    /// The time by which the chain would judge an expiry now.
    pub(crate) async fn time(&self) -> Result<u64> {
        let (time, latest) = try_join(self.pending_time(), self.latest()).await?;
        if time > latest.timestamp || here() <= latest.timestamp.saturating_add(DRIFT) {
            return Ok(time.max(latest.timestamp));
        }
        // The node shows no clock, or its clock is behind this machine's, as a test chain's may be.
        if !self.memory.lacks_clock.load(Relaxed) {
            sleep(TICK).await;
            let later = self.pending_time().await?;
            if later > time {
                return Ok(later.max(latest.timestamp));
            }
            self.memory.lacks_clock.store(true, Relaxed);
        }
        Ok(here())
    }

    async fn pending_time(&self) -> Result<u64> {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let code =
            N::TransactionRequest::default().with_deploy_code(bytes!("0x4260005260086018f3"));
        let mut cause = Error::BadAnswer { request: "eth_call" };
        // Twice, because a passing failure in unknown words looks like a refusal.
        for _ in 0..2 {
            match self.ask(|| self.provider.root().call(code.clone())).await {
                Ok(time) if time.len() == 8 => return Ok(U256::from_be_slice(&time).to()),
                Ok(_) => {}
                Err(error) if error.is_from_node() => cause = error,
                Err(error) => return Err(error),
            }
        }
        match self.read(MULTICALL3, &getCurrentBlockTimestampCall).await {
            Err(error) if error.is_from_node() => Err(Error::NoClock { cause: Box::new(cause) }),
            time => time,
        }
    }
}

fn here() -> u64 {
    Timestamp::now().as_second().unsigned_abs()
}
