//! Asks the chain about many signatures at once, with the code of `evm/SignerQuery.sol`.

use std::{
    slice,
    sync::{Arc, LazyLock},
};

use alloy::{
    eips::BlockId,
    network::{Network, TransactionBuilder},
    primitives::Bytes,
    providers::Provider,
    sol,
    sol_types::SolValue,
};
use futures_util::future::join_all;

use super::MAX_SIGNATURE_BYTES;
use crate::{Error, Expiry, Registry, Result};

static CODE: LazyLock<Bytes> =
    LazyLock::new(|| include_str!("../../evm/SignerQuery.hex").trim().parse().expect("it is hex"));
/// What a wallet may spend in a shared call. One that needs more is asked again, alone.
const SHARED_WALLET_GAS: u64 = 200_000;
/// With the registry's gas, so many wallets stay under the 32 million of a call on Arbitrum.
const MAX_QUESTIONS: usize = 64;
const BAD_ANSWER: Error = Error::BadAnswer { request: "eth_call" };

sol! {
    /// `key` is address 0 when the signature is no key's.
    #[derive(Debug)]
    struct Question { address wallet; address key; bytes32 permission; bytes32 digest; bytes signature; }
    #[derive(PartialEq)]
    enum Verdict { Refuses, Accepts, Undecided }
    #[derive(PartialEq)]
    struct Answer { Verdict wallet; bool hasExpiry; uint256 expiry; }
}

/// What the chain holds about one signature.
#[derive(Clone, Debug)]
pub(super) enum Finding {
    WalletAccepts,
    NoKey,
    Grant { expiry: Expiry, now: u64 },
    Unknown(Arc<Error>),
}

/// One finding for each question, in their order. `None` is for a wallet that must be asked alone.
pub(super) async fn find_together<P: Provider<N>, N: Network>(
    registry: &Registry<P, N>,
    questions: Vec<Question>,
) -> Vec<Option<Finding>> {
    let shares = split(&questions);
    let mut reads = Vec::new();
    for share in &shares {
        reads.push(read(registry, share, SHARED_WALLET_GAS));
    }
    let mut findings = Vec::new();
    for (share, reading) in shares.iter().zip(join_all(reads).await) {
        match reading {
            Ok(reading) => {
                findings.extend(share.iter().zip(&reading.answers).map(|(question, answer)| {
                    (answer.wallet != Verdict::Undecided).then(|| reading.finding(question, answer))
                }))
            }
            Err(error) => findings.extend(vec![Some(Finding::Unknown(error.into())); share.len()]),
        }
    }
    findings
}

/// Gives the wallet all the gas of a call. If it is still undecided, it has refused.
pub(super) async fn find_alone<P: Provider<N>, N: Network>(
    registry: &Registry<P, N>,
    question: &Question,
) -> Finding {
    match read(registry, slice::from_ref(question), u64::MAX).await {
        Ok(reading) => reading.finding(question, &reading.answers[0]),
        Err(error) => Finding::Unknown(error.into()),
    }
}

struct Reading {
    answers: Vec<Answer>,
    now: u64,
    /// Why the registry left a key without an expiry, if it did.
    failure: Arc<Error>,
}

impl Reading {
    fn finding(&self, question: &Question, answer: &Answer) -> Finding {
        match answer {
            Answer { wallet: Verdict::Accepts, .. } => Finding::WalletAccepts,
            _ if question.key.is_zero() => Finding::NoKey,
            Answer { hasExpiry: false, .. } => Finding::Unknown(self.failure.clone()),
            Answer { expiry, .. } => Finding::Grant { expiry: Expiry(*expiry), now: self.now },
        }
    }
}

/// Reads twice, as one answer may come from a node that is behind, and keeps what allows less.
async fn read<P: Provider<N>, N: Network>(
    registry: &Registry<P, N>,
    questions: &[Question],
    wallet_gas: u64,
) -> Result<Reading> {
    let arguments = (registry.address(), wallet_gas, questions).abi_encode_params();
    let request =
        N::TransactionRequest::default().with_deploy_code([&CODE[..], &arguments].concat());
    // A wallet can change its mind at will, and must not make the others wait for it to settle.
    let is_shared = wallet_gas == SHARED_WALLET_GAS;
    let agree = |one: &[Bytes], other: &[Bytes]| {
        let (Ok((_, one)), Ok((_, other))) =
            (decode(&one[0], questions), decode(&other[0], questions))
        else {
            return false;
        };
        one.iter().zip(&other).all(|(one, other)| {
            (one.hasExpiry, one.expiry) == (other.hasExpiry, other.expiry)
                && (is_shared || one.wallet == other.wallet)
        })
    };
    let [present, in_head] =
        registry.node.call_twice_by(&[request], BlockId::pending(), |_| Ok(false), agree).await?;
    let ((time, present), (_, in_head)) =
        (decode(&present[0], questions)?, decode(&in_head[0], questions)?);
    let answers =
        Vec::from_iter(present.into_iter().zip(in_head).map(|(one, other)| one.least(other)));

    let expiries = Vec::from_iter(answers.iter().map(|answer| answer.expiry.saturating_to()));
    let now = registry.node.time_to_judge(&expiries, Some(time)).await?;
    let is_complete = questions
        .iter()
        .zip(&answers)
        .all(|(question, answer)| answer.hasExpiry || question.key.is_zero());
    let failure = if is_complete { None } else { registry.probe().await.err() };
    Ok(Reading { answers, now, failure: failure.unwrap_or(BAD_ANSWER).into() })
}

/// The time of the call, and an answer to each question.
fn decode(output: &[u8], questions: &[Question]) -> Result<(u64, Vec<Answer>)> {
    let decoded = <(u64, Vec<Answer>)>::abi_decode_params_validate(output).ok();
    decoded.filter(|(_, answers)| answers.len() == questions.len()).ok_or(BAD_ANSWER)
}

impl Answer {
    fn least(self, other: Self) -> Self {
        Self {
            wallet: if self.wallet == other.wallet { self.wallet } else { Verdict::Undecided },
            hasExpiry: self.hasExpiry && other.hasExpiry,
            expiry: self.expiry.min(other.expiry),
        }
    }
}

/// Splits the questions into what fits into one call, whose code may have 48 KiB (EIP-3860).
fn split(questions: &[Question]) -> Vec<&[Question]> {
    let (mut start, mut bytes, mut calls) = (0, 0, Vec::new());
    for (place, question) in questions.iter().enumerate() {
        // Its offset, its fields and the signature's length.
        let size = 7 * 32 + question.signature.len().next_multiple_of(32);
        if place - start == MAX_QUESTIONS || (place > start && bytes + size > MAX_SIGNATURE_BYTES) {
            calls.push(&questions[start..place]);
            (start, bytes) = (place, 0);
        }
        bytes += size;
    }
    calls.push(&questions[start..]);
    calls
}
