//! Mines signed transactions.

use alloy_consensus::{
    Receipt, ReceiptEnvelope, Transaction, TxEnvelope, Typed2718, transaction::Recovered,
};
use revm::context::TxEnv;

use super::ledger::Chain;
use crate::{
    error::Error,
    evm::Mode,
    state::{BASE_FEE, Mined},
};

impl Chain {
    /// `max_gas` lowers the gas that the transaction gets, as the L1 fee does on Nitro.
    pub(crate) fn send_signed(
        &mut self,
        tx: Recovered<TxEnvelope>,
        max_gas: u64,
    ) -> Result<(), Error> {
        if tx.is_eip4844() {
            return Err(Error::Rejected(
                "transaction type not supported: Arbitrum has no blobs".into(),
            ));
        }
        let env = self.pending();
        let (number, timestamp) = (env.number, env.timestamp);
        let executed = env.execute(tx_env(&tx, max_gas), Mode::Signed)?;
        self.state.commit(executed.changes, number);
        let receipt = Receipt {
            status: executed.outcome.success.into(),
            cumulative_gas_used: executed.outcome.gas_used,
            logs: executed.outcome.logs,
        };
        let receipt = ReceiptEnvelope::from_typed(tx.tx_type(), receipt);
        self.mine(timestamp, Some(Mined { tx, receipt }));
        Ok(())
    }
}

/// Arbitrum takes no tips: gas costs the base fee, whatever the sender offers above it.
fn tx_env(tx: &Recovered<TxEnvelope>, max_gas: u64) -> TxEnv {
    let max_fee = tx.max_fee_per_gas();
    // A tip above the fee cap is kept, so that it is refused.
    let tip = tx.max_priority_fee_per_gas().map(|tip| if tip > max_fee { tip } else { 0 });
    let mut env = TxEnv {
        tx_type: tx.ty(),
        caller: tx.signer(),
        gas_limit: tx.gas_limit().min(max_gas),
        gas_price: if tip.is_some() { max_fee } else { max_fee.min(BASE_FEE.into()) },
        gas_priority_fee: tip,
        kind: tx.kind(),
        value: tx.value(),
        data: tx.input().clone(),
        nonce: tx.nonce(),
        chain_id: tx.chain_id(),
        access_list: tx.access_list().cloned().unwrap_or_default(),
        ..TxEnv::default()
    };
    env.set_signed_authorization(tx.authorization_list().unwrap_or_default().to_vec());
    env
}
