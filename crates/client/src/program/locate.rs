//! Finding the program at an address, or behind the front that is there.

use alloy::{
    network::Network,
    primitives::{Address, B256, Bytes},
    providers::Provider,
};

use super::{Code, Front, Program, front};
use crate::{Error, Result, abi::ISessionKeyRegistry::authorizationExpiryCall};

pub(super) struct Located {
    pub(super) program: Address,
    pub(super) code: Code,
    pub(super) front: Option<Front>,
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    pub(super) async fn locate(&self, block: u64) -> Result<Located> {
        let address = self.address;
        let code = self.code_at(address, block).await?;
        if code.is_empty() {
            return Err(Error::NoContract { address });
        }
        let released = front::program_in(&code);
        if let Some(code) = Code::from_account(code) {
            return Ok(Located { program: address, code, front: None });
        }
        let program = match released {
            Some(program) => Some(program),
            None => answer(self.node.read_at(address, &front::programCall, block).await)?,
        };
        let program = program.ok_or(Error::NotAProgram { address })?;
        let code = Code::from_account(self.code_at(program, block).await?);
        let code = code.ok_or(Error::NotAProgram { address })?;
        let is_this_release = released.is_some();
        let answers_checks = is_this_release || self.answers_checks(block).await?;
        Ok(Located {
            program,
            code,
            front: Some(Front { address, is_this_release, answers_checks }),
        })
    }

    /// Fails in passing where a later block has code and this one has none.
    async fn code_at(&self, address: Address, block: u64) -> Result<Bytes> {
        let code = self.node.ask(|| self.node.provider.get_code_at(address).number(block)).await?;
        if code.is_empty() && !self.node.code(address).await?.is_empty() {
            return Err(Error::Behind { needed: block + 1 });
        }
        Ok(code)
    }

    async fn answers_checks(&self, block: u64) -> Result<bool> {
        let (user, signer, permission) = (Address::ZERO, Address::ZERO, B256::ZERO);
        let check = authorizationExpiryCall { user, signer, permission };
        Ok(answer(self.node.read_at(self.address, &check, block).await)?.is_some())
    }
}

/// `None` when the contract has no answer, which a failed request does not show.
fn answer<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_from_node() => Ok(None),
        other => other.map(Some),
    }
}
