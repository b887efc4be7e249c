//! What the model answers to raw calldata.

use alloy::{
    primitives::{Address, B256, U256, fixed_bytes},
    sol_types::{Revert, SolCall, SolError, SolValue},
};
use registry_harness::{
    P256Key,
    abi::*,
    signing::{Login, RevokeKey},
};

use super::{Answer, Model, arguments::Arguments, recover};

impl Model {
    pub(crate) fn call(&mut self, from: Address, value: U256, data: &[u8]) -> Answer {
        let answer = data.split_first_chunk().and_then(|(&selector, rest)| {
            if !value.is_zero() && selector != loginAndFundCall::SELECTOR {
                return None;
            }
            self.route(from, selector, &mut Arguments::new(rest))
        });
        answer.unwrap_or(Err(Vec::new()))
    }

    fn route(
        &mut self,
        from: Address,
        selector: [u8; 4],
        args: &mut Arguments<'_>,
    ) -> Option<Answer> {
        Some(match selector {
            loginCall::SELECTOR | loginAndFundCall::SELECTOR => {
                self.login((from, args.address()?), args.number()?, &args.words()?, args.bytes()?)
            }
            revokeCall::SELECTOR => {
                self.login((from, args.address()?), U256::ZERO, &args.words()?, args.bytes()?)
            }
            revokeKeyCall::SELECTOR => self.revoke_key((from, args.address()?), args.bytes()?),
            revokeKeysCall::SELECTOR => {
                let (signers, origin) = (args.addresses()?, args.bytes()?);
                signers
                    .into_iter()
                    .try_fold(Vec::new(), |_, signer| self.revoke_key((from, signer), origin))
            }
            renounceCall::SELECTOR => self.renounce((args.address()?, from), args.bytes()?),
            cancelSignedLoginsCall::SELECTOR => self.cancel_signed_logins(from),
            loginWithSignatureCall::SELECTOR => self.signed_login(args)?,
            revokeKeyWithSignatureCall::SELECTOR => self.signed_revocation(args)?,
            requireAuthorizedCall::SELECTOR => {
                match self.expiry((args.address()?, args.address()?), args.word()?) {
                    U256::ZERO => Err(Revert::from("Permission not granted").abi_encode()),
                    expiry if expiry < self.now => {
                        Err(Revert::from("Session key expired").abi_encode())
                    }
                    _ => Ok(Vec::new()),
                }
            }
            sessionKeysOfCall::SELECTOR => {
                let (identity, cursor, limit) = (args.address()?, args.number()?, args.number()?);
                let page = self.page(identity, cursor, limit.saturating_to());
                page.map(|page| page.abi_encode_params())
                    .ok_or(InvalidCursor { cursor }.abi_encode())
            }
            eip712DomainCall::SELECTOR => {
                let (chain_id, registry) = (self.domain.chain_id?, self.domain.verifying_contract?);
                let none = Vec::<U256>::new();
                Ok((
                    fixed_bytes!("0f"),
                    "SessionKeyRegistry",
                    "1",
                    chain_id,
                    registry,
                    B256::ZERO,
                    none,
                )
                    .abi_encode_params())
            }
            _ => Ok(self.read_key(selector, args)?),
        })
    }

    fn read_key(&self, selector: [u8; 4], args: &mut Arguments<'_>) -> Option<Vec<u8>> {
        let pair = (args.address()?, args.address()?);
        let key = self.key(pair);
        Some(match selector {
            authorizationExpiryCall::SELECTOR => self.expiry(pair, args.word()?).abi_encode(),
            isAuthorizedCall::SELECTOR => {
                (self.now <= self.expiry(pair, args.word()?)).abi_encode()
            }
            authorizationExpiriesCall::SELECTOR => args
                .words()?
                .into_iter()
                .map(|each| self.expiry(pair, each))
                .collect::<Vec<_>>()
                .abi_encode(),
            authorizationsCall::SELECTOR => self.authorization(pair).abi_encode(),
            grantsOfCall::SELECTOR => {
                key.grants.into_iter().collect::<(Vec<_>, Vec<_>)>().abi_encode_params()
            }
            noncesCall::SELECTOR => self.nonces(pair).abi_encode_params(),
            _ => return None,
        })
    }

    fn signed_login(&mut self, args: &mut Arguments<'_>) -> Option<Answer> {
        let pair @ (identity, signer) = (args.address()?, args.address()?);
        let (expiry, permissions, origin) = (args.number()?, args.words()?, args.bytes()?);
        let (deadline, signature) = (args.number()?, args.bytes()?);
        if deadline < self.now {
            return Some(Err(SignatureExpired { deadline }.abi_encode()));
        }
        let nonce = self.nonces(pair).0;
        let message =
            Login { identity, signer, expiry, permissions, origin: String::new(), nonce, deadline };
        if recover(self.digest(&message, origin), signature) != Some(identity) {
            return Some(Err(InvalidSignature { identity, nonce }.abi_encode()));
        }
        let answer = self.login(pair, expiry, &message.permissions, origin);
        if answer.is_ok() && !expiry.is_zero() {
            self.keys.entry(pair).or_default().signed_logins += 1;
        }
        Some(answer)
    }

    fn signed_revocation(&mut self, args: &mut Arguments<'_>) -> Option<Answer> {
        let pair @ (identity, signer) = (args.address()?, args.address()?);
        let (origin, deadline, signature) = (args.bytes()?, args.number()?, args.bytes()?);
        if deadline < self.now {
            return Some(Err(SignatureExpired { deadline }.abi_encode()));
        }
        let nonce = self.nonces(pair).1;
        let message = RevokeKey { identity, signer, origin: String::new(), nonce, deadline };
        let digest = self.digest(&message, origin);
        Some(match recover(digest, signature) {
            Some(author) if author == identity => self.revoke_key(pair, origin),
            Some(author) if author == signer => self.renounce(pair, origin),
            None if P256Key::recover(digest, signature) == Some(signer) => {
                self.renounce(pair, origin)
            }
            _ => Err(InvalidSignature { identity, nonce }.abi_encode()),
        })
    }
}
