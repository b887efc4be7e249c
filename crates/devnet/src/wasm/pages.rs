//! The price of wasm memory, which all programs of a transaction share.

use super::shape::MAX_PAGES;

#[derive(Default)]
pub(crate) struct Pages {
    pub(crate) now: u64,
    most: u64,
}

impl Pages {
    pub(crate) const FREE: u64 = 2;
    pub(crate) const GAS_EACH: u64 = 1_000;

    /// Opens more pages and returns their gas, or nothing past the limit.
    pub(crate) fn open(&mut self, pages: u64) -> Option<u64> {
        let now = Some(self.now + pages).filter(|&now| now <= MAX_PAGES)?;
        let most = self.most.max(now);
        let paid = |pages: u64| pages.saturating_sub(Self::FREE);
        let gas = Self::GAS_EACH * (paid(now) - paid(self.now)) + ramp(most) - ramp(self.most);
        *self = Self { now, most };
        Some(gas)
    }
}

/// Rises exponentially, from 1 at the free pages to just under 31,874,000 at the limit.
fn ramp(pages: u64) -> u64 {
    let exact = 31_874_000_f64.powf(pages as f64 / MAX_PAGES as f64);
    (exact as u64).min(31_873_999)
}
