//! What a wallet's owner relies on. A check returns the property that is broken.

use alloy::primitives::{B256, U256};
use registry_harness::{World, abi::*};

use super::{
    moves::{Author, Cast, Content, KEYS, Key, LISTS, Message, Move},
    state::State,
};

pub(super) const REVOKED_STAYS_DEAD: &str =
    "after a revocation, nothing signed before it grants to that key";
const CANCELLED_STAYS_VOID: &str =
    "after cancelSignedLogins, nothing signed before it grants to any key";
const AT_MOST_ONCE: &str = "a signed message takes effect at most once";
const STRANGERS_CHANGE_NOTHING: &str = "a stranger changes nothing";
const ALL_IS_LISTED: &str = "whatever is authorized is listed";
const ONE_CALL_REVOKES: &str = "one call revokes all that a key may do";

type Verdict = Result<(), &'static str>;

fn require(holds: bool, property: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(property) }
}

/// Judges a move that succeeded in `before` and led to `world`.
pub(super) fn of_success(before: &State, done: Move, world: &World, cast: &Cast) -> Verdict {
    if let Move::Send(message) = done {
        require(!before.took_effect.contains(&message), AT_MOST_ONCE)?;
        if let Content::Grant(_) = message.content {
            let signed = (message.key, message.nonce);
            require(!before.before_a_revocation.contains(&signed), REVOKED_STAYS_DEAD)?;
            require(!before.before_a_cancellation.contains(&signed), CANCELLED_STAYS_VOID)?;
        }
    }
    let mut revoked = KEYS.into_iter().filter(|&key| done.revokes_whole(key));
    require(revoked.all(|key| authorized(world, cast, key).is_empty()), ONE_CALL_REVOKES)
}

/// Judges a state, and leaves it as it was.
pub(super) fn of_state(world: &mut World, cast: &mut Cast) -> Verdict {
    let (identity, seen) = (cast.wallet(), appearance(world, cast));
    let (listed_keys, _) = world.page(identity, U256::ZERO, usize::MAX);
    for key in KEYS {
        let listed = world.held(identity, cast.key(key));
        for permission in authorized(world, cast, key) {
            let is_listed = listed_keys.contains(&cast.key(key)) && listed.contains(&permission);
            require(is_listed, ALL_IS_LISTED)?;
        }
    }
    let mut trial = world.clone();
    require(cast.play(&mut trial, Move::RevokeBothKeys).success, ONE_CALL_REVOKES)?;

    let mut trial = world.clone();
    for attempt in attempts_of_a_stranger(world, cast) {
        let logs = cast.play_as_stranger(&mut trial, attempt).logs;
        let is_ours = logs.iter().any(|log| log.topics()[1] == identity.into_word());
        require(!is_ours, STRANGERS_CHANGE_NOTHING)?;
    }
    require(appearance(&trial, cast) == seen, STRANGERS_CHANGE_NOTHING)
}

/// The wallet's own calls, and good messages with the wrong author. A key is a stranger to grants.
fn attempts_of_a_stranger(world: &World, cast: &Cast) -> Vec<Move> {
    let mut attempts = vec![Move::RevokeBothKeys, Move::CancelSignedLogins, Move::Renounce(0)];
    for key in KEYS {
        let nonces = world.view(&noncesCall { identity: cast.wallet(), signer: cast.key(key) });
        let forged = |author, content, nonce| Move::Send(Message { author, key, content, nonce });
        attempts.extend([
            Move::Revoke(key, LISTS[1]),
            Move::RevokeKey(key),
            Move::Login(key, LISTS[2]),
            forged(Author::Stranger, Content::RevokeKey, nonces.revocationNonce),
            forged(Author::Stranger, Content::Grant(LISTS[0]), nonces.loginNonce),
            forged(Author::TheKey, Content::Grant(LISTS[0]), nonces.loginNonce),
        ]);
    }
    attempts
}

fn authorized(world: &World, cast: &Cast, key: Key) -> Vec<B256> {
    let (identity, signer) = (cast.wallet(), cast.key(key));
    let asked = cast.permissions.iter().copied();
    asked
        .filter(|&permission| world.view(&isAuthorizedCall { identity, signer, permission }))
        .collect()
}

/// All that the registry tells about the wallet.
fn appearance(world: &World, cast: &Cast) -> impl PartialEq + use<> {
    let identity = cast.wallet();
    let keys = KEYS.map(|key| {
        let (signer, permissions) = (cast.key(key), cast.permissions.clone());
        (
            world.view(&authorizationExpiriesCall { identity, signer, permissions }),
            world.held(identity, signer),
            world.view(&noncesCall { identity, signer }),
        )
    });
    (keys, world.page(identity, U256::ZERO, usize::MAX))
}
