//! Joins questions that arrive together, with no task of its own.
//!
//! The first caller waits for the others, and then does the work of all. A question never joins
//! work that has begun, so no answer is older than its question.

use std::{
    mem,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::{sync::oneshot, time::sleep};

/// The work begins once no question has come for this long.
const QUIET: Duration = Duration::from_millis(2);
/// Under steady load it begins after this many such pauses.
const MAX_PAUSES: usize = 10;

type Waiting<Q, A> = Vec<(Q, oneshot::Sender<A>)>;

#[derive(Debug)]
pub(super) struct Gatherer<Q, A>(Mutex<Waiting<Q, A>>);

impl<Q, A> Default for Gatherer<Q, A> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Q: Clone, A> Gatherer<Q, A> {
    /// `work` gives one answer for each question, in their order.
    pub(super) async fn ask<F: Future<Output = Vec<A>>>(
        &self,
        question: &Q,
        work: impl Fn(Vec<Q>) -> F,
    ) -> A {
        loop {
            let (sender, receiver) = oneshot::channel();
            if self.join(question.clone(), sender) == 1 {
                let (questions, senders): (_, Vec<_>) = self.gather().await.into_iter().unzip();
                for (sender, answer) in senders.into_iter().zip(work(questions).await) {
                    // Its caller may have gone.
                    _ = sender.send(answer);
                }
            }
            // If the first caller is cancelled, the others begin again.
            if let Ok(answer) = receiver.await {
                return answer;
            }
        }
    }

    /// Returns the question's place in the line, from 1.
    fn join(&self, question: Q, sender: oneshot::Sender<A>) -> usize {
        let mut waiting = self.waiting();
        waiting.push((question, sender));
        waiting.len()
    }

    async fn gather(&self) -> Waiting<Q, A> {
        let dismissal = Dismissal(self);
        for _ in 0..MAX_PAUSES {
            let count = self.waiting().len();
            sleep(QUIET).await;
            if self.waiting().len() == count {
                break;
            }
        }
        mem::forget(dismissal);
        mem::take(&mut self.waiting())
    }
}

impl<Q, A> Gatherer<Q, A> {
    fn waiting(&self) -> MutexGuard<'_, Waiting<Q, A>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Empties the line if its first caller is cancelled while it waits, or the others would wait for ever.
struct Dismissal<'a, Q, A>(&'a Gatherer<Q, A>);

impl<Q, A> Drop for Dismissal<'_, Q, A> {
    fn drop(&mut self) {
        self.0.waiting().clear();
    }
}
