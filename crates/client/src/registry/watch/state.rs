//! The reading that a cache of expiries repeats at each poll.

use alloy::{network::Network, primitives::Address, providers::Provider};

use crate::{Checked, Grant, Permission, Registry, Result};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// [`Self::check_all`], in three round trips while the node keeps up.
    pub(crate) async fn poll_grants(
        &self,
        wallet: Address,
        key: Address,
        permissions: &[Permission],
    ) -> Result<Checked> {
        let head = self.node.claimed_head().await?;
        if head < self.node.height() {
            return self.check_all(wallet, key, permissions).await;
        }
        self.node.saw(head);
        let expiries = self.expiries_at(wallet, key, permissions, head).await?;
        let pairs = permissions.iter().zip(expiries);
        let grants = pairs.map(|(&permission, expiry)| Grant { permission, expiry }).collect();
        Ok(Checked { now: self.now().await?, grants })
    }
}
