//! The chain's present time.
//!
//! An idle Arbitrum chain makes no blocks, so its latest one may be hours old, and so may its
//! pending one. Only a pending call sees the clock, and on some nodes not even that does.
//!
//! So the node's time is compared with a local estimate. Where the estimate is later and the
//! difference matters, the node is watched for a moment. If its time or its head moves, its clock
//! runs and is right. If neither does, the estimate is taken. The viem package has the same rule.

use std::{
    sync::{MutexGuard, PoisonError},
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use alloy::{
    eips::BlockId,
    network::{Network, TransactionBuilder},
    primitives::{Address, U256, address, bytes},
    providers::Provider,
    sol,
};
use futures_util::future::try_join;
use tokio::time::{Instant, sleep};

use crate::{
    Error, Node, Result,
    call::{call_request, decode},
    deadline::Deadline,
};

const MULTICALL3: Address = address!("0xcA11bde05977b3631167028862bE2a173976CA11");
/// So many seconds between two clocks are no cause for doubt, unless an expiry lies between them.
const DRIFT: u64 = 2;
/// Long enough for a clock that runs to show another second.
const TICK: Duration = Duration::from_millis(1250);
const PAUSE: Duration = Duration::from_millis(250);

sol! {
    function getCurrentBlockTimestamp() external view returns (uint64);
}

/// What is known of a node's clock.
#[derive(Debug, Default)]
pub(crate) struct Clock {
    /// Seconds by which the chain is ahead of this machine.
    offset: i64,
    /// Where it was last seen to stand still.
    stopped_at: Option<Reading>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Reading {
    time: u64,
    block: u64,
}

impl Clock {
    fn estimate(&self) -> u64 {
        machine_time().saturating_add_signed(self.offset)
    }

    fn set(&mut self, time: u64) -> u64 {
        self.offset = time.checked_signed_diff(machine_time()).unwrap_or_default();
        time
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The chain's time, in Unix seconds.
    ///
    /// # Errors
    /// [`Error::NoClock`] when the node refuses every call that would tell it.
    pub async fn time(&self) -> Result<u64> {
        self.time_to_judge(&[], None).await
    }

    /// [`time`](Self::time), and exact where it decides whether one of these expiries has passed.
    /// `pending_time` saves a request, where a pending call of the caller's has just given it.
    pub async fn time_to_judge(&self, expiries: &[u64], pending_time: Option<u64>) -> Result<u64> {
        let first = self.read_clock(pending_time).await?;
        let estimate = self.clock().estimate();
        if first.time > estimate {
            return Ok(self.clock().set(first.time));
        }
        let is_disputed = estimate - first.time > DRIFT
            || expiries.iter().any(|expiry| (first.time..estimate).contains(expiry));
        if is_disputed { self.settle_dispute(first).await } else { Ok(first.time) }
    }

    /// [`time`](Self::time), or a guess where the node refuses to tell it: the later of the latest
    /// block's time and this machine's. Count an expiry from it, but never judge one by it.
    pub async fn likely_time(&self) -> Result<u64> {
        match self.time().await {
            Err(Error::NoClock { .. }) => Ok(self.latest().await?.timestamp.max(machine_time())),
            time => time,
        }
    }

    async fn settle_dispute(&self, first: Reading) -> Result<u64> {
        if self.clock().stopped_at == Some(first) {
            return Ok(self.clock().estimate());
        }
        // One of two answers may lag, and catching up is not a clock that runs.
        let second = self.read_clock(None).await?;
        let base =
            Reading { time: first.time.max(second.time), block: first.block.max(second.block) };
        let (start, deadline) = (Instant::now(), Deadline::after(self.options.timeout));
        loop {
            let has_waited = start.elapsed() >= TICK;
            let next = self.read_clock(None).await?;
            if next.time > base.time || next.block > base.block {
                return Ok(self.clock().set(next.time.max(base.time)));
            }
            if has_waited || Instant::now() + PAUSE > deadline.at {
                let mut clock = self.clock();
                clock.stopped_at = has_waited.then_some(base);
                return Ok(clock.estimate().max(base.time));
            }
            sleep(PAUSE).await;
        }
    }

    async fn read_clock(&self, pending_time: Option<u64>) -> Result<Reading> {
        let (time, latest) = match pending_time {
            Some(time) => (time, self.latest().await?),
            None => try_join(self.pending_time(), self.latest()).await?,
        };
        Ok(Reading { time: time.max(latest.timestamp), block: latest.number })
    }

    async fn pending_time(&self) -> Result<u64> {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let code =
            N::TransactionRequest::default().with_deploy_code(bytes!("0x4260005260086018f3"));
        let mut cause = Error::BadAnswer { request: "eth_call" };
        // Twice, because a transient failure in unknown words looks like a refusal.
        for _ in 0..2 {
            match self.call(&code, BlockId::pending()).await {
                Ok(time) if time.len() == 8 => return Ok(U256::from_be_slice(&time).to()),
                Ok(_) => {}
                Err(error) if error.is_from_node() => cause = error,
                Err(error) => return Err(error),
            }
        }
        let request = call_request::<N>(MULTICALL3, &getCurrentBlockTimestampCall);
        let answer = self.call(&request, BlockId::pending()).await;
        match answer.and_then(|time| decode::<getCurrentBlockTimestampCall>(&time)) {
            Err(error) if error.is_from_node() => Err(Error::NoClock { cause: Box::new(cause) }),
            time => time,
        }
    }

    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.memory.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn machine_time() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()
}
