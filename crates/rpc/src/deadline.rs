//! Deadlines. One belongs to a future and holds for all that the future does, so no function has to
//! pass it on.

use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep, timeout_at};

/// How long the nodes behind one URL get to agree, where waiting longer would not be safer.
pub(crate) const SETTLING: Duration = Duration::from_secs(2);
/// The last try begins at the deadline, and gets this long for its answer.
const LAST_TRY: Duration = Duration::from_millis(500);
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Stands for any longer limit, which an `Instant` may not hold.
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 86_400);

tokio::task_local! {
    static DEADLINE: Deadline;
}

/// Bounds every request, retry and queued transaction of a future: none goes on for more than half
/// a second past `limit`. An earlier deadline around it still holds.
///
/// Unlike `tokio::time::timeout`, it lets the future end with its own error, which has the node's
/// last answer or the hash of a transaction on its way.
pub fn within<F: Future>(limit: Duration, future: F) -> impl Future<Output = F::Output> {
    // Boxed, or each level of deadlines would double the size of a future.
    let future = Box::pin(future);
    async move { DEADLINE.scope(Deadline::after(limit), future).await }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Deadline {
    pub(crate) at: Instant,
    /// The limit that it came from, for messages.
    pub(crate) limit: Duration,
}

impl Deadline {
    /// After `limit`, or the deadline of the enclosing [`within`] if that comes first.
    pub(crate) fn after(limit: Duration) -> Self {
        let own = Self { at: Instant::now() + limit.min(TEN_YEARS), limit };
        DEADLINE.try_get().ok().filter(|outer| outer.at < own.at).unwrap_or(own)
    }

    /// `None` when the time runs out. A future that is already too late is not started.
    pub(crate) async fn run<F: Future>(self, future: F) -> Option<F::Output> {
        let end = self.at + LAST_TRY;
        if Instant::now() < end { timeout_at(end, future).await.ok() } else { None }
    }
}

/// Pauses that double, until a deadline.
#[derive(Clone, Debug)]
pub(crate) struct Backoff {
    end: Instant,
    pause: Duration,
}

impl Backoff {
    pub(crate) fn new(limit: Duration) -> Self {
        Self { end: Deadline::after(limit).at, pause: FIRST_PAUSE }
    }

    /// False, at once, when the time is up.
    pub(crate) async fn pause(&mut self) -> bool {
        let Some(pause) = self.next_pause(Duration::ZERO) else { return false };
        pause.await;
        true
    }

    pub(crate) fn next_pause(&mut self, least: Duration) -> Option<Sleep> {
        let left = self.end.saturating_duration_since(Instant::now());
        let pause = self.pause.max(least).min(left);
        self.pause = LONGEST_PAUSE.min(self.pause * 2);
        (!left.is_zero()).then(|| sleep(pause))
    }
}
