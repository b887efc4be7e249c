//! How many blocks to ask a node for at once.

const FIRST_PROBE: u32 = 4;
const RAREST_PROBE: u32 = 256;

/// Closes in on the widest log query that a node answers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    size: u64,
    /// The widest that was answered.
    answered: u64,
    /// The narrowest that is known to be too wide.
    too_wide: Option<u64>,
    /// Answers at the limit since it was last tested, and how many to wait for.
    answers: u32,
    probe_after: u32,
}

impl Window {
    pub(super) const OPEN: Self =
        Self { size: u64::MAX, answered: 0, too_wide: None, answers: 0, probe_after: FIRST_PROBE };

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// The fewest queries in which the node's limit lets these blocks be read.
    pub(super) fn queries_for(&self, blocks: u64) -> u64 {
        blocks.div_ceil(self.too_wide.map_or(u64::MAX, |too_wide| too_wide - 1))
    }

    pub(super) fn on_answer(&mut self, blocks: u64) {
        self.answered = self.answered.max(blocks);
        if blocks < self.size {
            return;
        }
        match self.too_wide.filter(|&too_wide| too_wide > blocks) {
            None => *self = Self { size: blocks.saturating_mul(2), answered: blocks, ..Self::OPEN },
            Some(too_wide) if too_wide - blocks > 1 => self.size = blocks.midpoint(too_wide),
            // The limit may be on the number of logs, and a busy stretch must not slow all that
            // follows. So now and then it is tested with one block more.
            Some(too_wide) => {
                self.answers += 1;
                if self.answers == self.probe_after {
                    self.probe_after = (self.probe_after * 2).min(RAREST_PROBE);
                    (self.size, self.answers) = (too_wide, 0);
                }
            }
        }
    }

    /// For a query of two blocks or more. Most nodes state their limit in the `message`.
    pub(super) fn on_refusal(&mut self, blocks: u64, message: &str) {
        if self.answered >= blocks {
            self.answered = 0;
        }
        let possible = self.answered.max(1)..blocks;
        let stated = stated_limits(message).into_iter().filter(|n| possible.contains(n)).max();
        self.too_wide = Some(stated.map_or(blocks, |limit| limit + 1));
        self.size = match (stated, self.answered) {
            (Some(limit), _) => limit,
            (None, 0) => blocks.div_ceil(4),
            (None, answered) => answered.midpoint(blocks),
        };
    }
}

/// What may be a limit on blocks in a message, written as 10000, 10,000 or 10k. Limits are round,
/// and the block numbers beside them seldom are.
fn stated_limits(message: &str) -> Vec<u64> {
    let message = message.to_lowercase().replace(',', "");
    let words = Vec::from_iter(message.split(|c: char| !c.is_ascii_alphanumeric()).chain([""]));
    let of_blocks = words.windows(2).filter(|pair| !["results", "logs"].contains(&pair[1]));
    let numbers = of_blocks.filter_map(|pair| pair[0].replace('k', "000").parse().ok());
    numbers.filter(|number| number % 10 == 0).collect()
}
