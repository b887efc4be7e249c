//! Taking up a deployment that stopped. The chain is its only record: what an account has created
//! follows from its nonces.

use alloy::{
    eips::BlockId,
    network::Network,
    primitives::{Address, Bytes},
    providers::Provider,
};

use super::Deployment;
use crate::{
    Error, Result,
    program::{Code, State, front},
};

/// How many of the deployer's transactions may have come since a deployment stopped.
const RECENT_TRANSACTIONS: u64 = 8;
/// A node's count of transactions may trail its code by a whole deployment.
const UNCOUNTED_TRANSACTIONS: u64 = 3;

/// Code of ours that the deployer has created.
#[derive(Clone, Copy)]
enum Created {
    Program(Address),
    Front { address: Address, program: Address },
}

impl<P: Provider<N>, N: Network> Deployment<P, N> {
    /// Goes on from the program or the front at this address, which is safe at any stage. A
    /// deployment with a front takes the one that the deployer has lately made for that program.
    ///
    /// # Errors
    /// [`Error::NoContract`], [`Error::NotAProgram`], [`Error::OtherCode`].
    pub async fn resume(&mut self, address: Address) -> Result<()> {
        let status = self.at(address).status().await?;
        if status.front.is_some_and(|front| !front.is_this_release) {
            return Err(Error::OtherCode { address });
        }
        if !self.is_ours(&status.code) {
            return Err(Error::OtherCode { address: status.program });
        }
        self.front = status.front.map(|front| front.address);
        if self.wants_front && self.front.is_none() {
            self.front = front_of(status.program, &self.created_since(0).await?);
        }
        (self.program.address, self.has_program) = (status.program, true);
        Ok(())
    }

    /// Goes on from a program among the deployer's last eight transactions that was never
    /// activated, or that lacks the front which this deployment wants. Returns its address.
    ///
    /// A front keeps its own storage, so it does no harm if that program is a registry itself.
    pub async fn resume_unfinished(&mut self) -> Result<Option<Address>> {
        let created = self.created_since(0).await?;
        for (place, creation) in created.iter().enumerate() {
            let Created::Program(address) = *creation else { continue };
            let lacks_front = self.wants_front && place == 0;
            if lacks_front || self.at(address).status().await?.state == State::NotActivated {
                (self.program.address, self.has_program) = (address, true);
                self.front = front_of(address, &created).filter(|_| self.wants_front);
                return Ok(Some(address));
            }
        }
        Ok(None)
    }

    /// What to give to [`resume`](Self::resume) after a failure; `None` while nothing can have
    /// been paid for. Where a creation got no receipt, this is the address that it would have.
    pub fn resume_address(&self) -> Option<Address> {
        self.front.or(self.program()).or(self.in_doubt.map(|nonce| self.deployer.create(nonce)))
    }

    /// Takes up a creation that got no receipt, if it was mined after all.
    pub(super) async fn settle_doubt(&mut self) -> Result<()> {
        let Some(nonce) = self.in_doubt else { return Ok(()) };
        let created = self.created_since(nonce).await?;
        match (self.program(), created.last()) {
            (None, Some(&Created::Program(address))) => {
                (self.program.address, self.has_program) = (address, true);
            }
            (Some(program), Some(_)) => self.front = front_of(program, &created),
            _ => return Ok(()),
        }
        self.in_doubt = None;
        Ok(())
    }

    /// The head, and the deployer's next nonce in it.
    pub(super) async fn deployer_nonce(&self) -> Result<(u64, u64)> {
        let (node, block) = (&self.program.node, self.program.node.head().await?);
        let nonce = node.transaction_count(self.deployer, block.into());
        Ok((block, nonce.await?))
    }

    /// Newest first, from this nonce on if it is recent.
    async fn created_since(&self, nonce: u64) -> Result<Vec<Created>> {
        let (block, next) = self.deployer_nonce().await?;
        let nonces =
            nonce.max(next.saturating_sub(RECENT_TRANSACTIONS))..next + UNCOUNTED_TRANSACTIONS;
        let accounts: Vec<_> =
            nonces.rev().map(|nonce| (self.deployer.create(nonce), BlockId::from(block))).collect();
        let codes: Vec<Bytes> = self.program.node.batch("eth_getCode", &accounts).await?;
        let ours =
            |((address, _), code): ((Address, _), Bytes)| match front::recognise(address, &code) {
                Some((front, program)) => {
                    front.is_this_release.then_some(Created::Front { address, program })
                }
                None => Code::from_account(code)
                    .filter(|code| self.is_ours(code))
                    .map(|_| Created::Program(address)),
            };
        Ok(accounts.into_iter().zip(codes).filter_map(ours).collect())
    }
}

fn front_of(wanted: Address, created: &[Created]) -> Option<Address> {
    created.iter().find_map(|creation| match *creation {
        Created::Front { address, program } if program == wanted => Some(address),
        _ => None,
    })
}
