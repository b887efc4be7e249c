//! Finding the program at an address, or behind the front that is there.

use alloy::{
    network::Network,
    primitives::{Address, Bytes},
    providers::Provider,
};

use super::{Code, Front, Program, Release, front};
use crate::{Error, Result, registry::ANY_EXPIRY, rpc};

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
        let released = front::recognise(address, &code);
        if let Some(code) = Code::from_account(code) {
            return Ok(Located { program: address, code, front: None });
        }
        let (front, program) = match released {
            Some(known) => known,
            None => self.unknown_front(block).await?,
        };
        let code = Code::from_account(self.code_at(program, block).await?);
        Ok(Located {
            program,
            code: code.ok_or(Error::NotAProgram { address })?,
            front: Some(front),
        })
    }

    /// Whether the program here, or behind the front here, is the first release's.
    pub(crate) async fn is_first_release(&self) -> Result<bool> {
        match self.node.retry(|| async { self.locate(self.node.head().await?).await }).await {
            Err(Error::NotAProgram { .. }) => Ok(false),
            located => Ok(Release::of(&located?.code) == Release::all().last()),
        }
    }

    /// EVM code of no release, and the program that it names.
    async fn unknown_front(&self, block: u64) -> Result<(Front, Address)> {
        let address = self.address;
        let program = answer(self.node.read_at(address, &front::programCall, block).await)?;
        let program = program.ok_or(Error::NotAProgram { address })?;
        let check = answer(self.node.read_at(address, &ANY_EXPIRY, block).await)?;
        let front = Front {
            address,
            is_this_release: false,
            release: None,
            answers_checks: check.is_some(),
            cancels_signed_logins: false,
        };
        Ok((front, program))
    }

    /// Fails as transient where a later block has code and this one has none.
    async fn code_at(&self, address: Address, block: u64) -> Result<Bytes> {
        let code = self.node.code_in(address, block.into()).await?;
        if code.is_empty() && !self.node.code(address).await?.is_empty() {
            return Err(Error::Behind { needed: block + 1 });
        }
        Ok(code)
    }
}

/// `None` when the contract has no answer, which a failed request does not show.
fn answer<T>(result: rpc::Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_from_node() => Ok(None),
        other => Ok(Some(other?)),
    }
}
