//! What a deployment would send.

use alloy::{
    network::{Network, TransactionBuilder},
    providers::Provider,
    rpc::types::state::AccountOverride,
};

use super::Deployment;
use crate::{
    Error, Result,
    program::{Planned, Step, front, lifetime::ACTIVATION_GAS, step::creation},
};

/// More than the creation of a Solidity contract of ours takes, for a node that won't imagine it.
pub(super) const CONTRACT_GAS: u64 = 1_000_000;

impl<P: Provider<N>, N: Network> Deployment<P, N> {
    /// What [`finish`](Self::finish) would send.
    pub async fn plan(&self) -> Result<Vec<Planned>> {
        let (program, fee, mut steps) = (&self.program, self.max_data_fee, Vec::new());
        if self.has_program {
            steps.extend(program.plan_activate(fee).await?);
        } else {
            let needs_activation = program.would_need_activation(&self.code).await?;
            let ready = program.ready(creation::<N>(self.code.init_code())).await?;
            steps.push(program.plan(Step::CreateProgram, ready).await?);
            if needs_activation {
                let request = program.activation_request(program.address, fee);
                steps.push(self.imagine(Step::Activate, request, ACTIVATION_GAS).await?);
            }
        }
        if self.wants_front && self.front.is_none() {
            let request = creation::<N>(front::init_code(program.address));
            steps.push(self.imagine(Step::CreateFront, request, CONTRACT_GAS).await?);
        }
        Ok(steps)
    }

    /// Estimates a step as if the program were deployed.
    pub(super) async fn imagine(
        &self,
        step: Step,
        request: N::TransactionRequest,
        most_gas: u64,
    ) -> Result<Planned> {
        let (node, request) = (&self.program.node, request.with_from(self.deployer));
        let program = AccountOverride::default().with_code(self.code.bytes());
        let estimate = || {
            node.provider
                .estimate_gas(request.clone())
                .account_override(self.program.address, program.clone())
        };
        let gas = match node.ask(estimate).await.map_err(Error::from) {
            Err(Error::InsufficientFunds) => most_gas,
            Err(error) if error.is_from_node() => most_gas,
            gas => gas?,
        };
        Ok(Planned { step, gas, value: request.value().unwrap_or_default() })
    }
}
