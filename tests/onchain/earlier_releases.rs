//! What earlier releases stored and offered is all still there. The tests of each client show that
//! it works with their programs.

use std::collections::BTreeSet;

use alloy::{
    primitives::{Address, U256},
    sol_types::SolCall,
};
use fastrand::Rng;
use registry_harness::{
    STRANGER, World,
    abi::*,
    first_release_wasm, fixture, second_release_wasm,
    signing::{Login, wallet},
};
use serde_json::Value;

use crate::random::{self, pick};

fn accounts() -> [Address; 3] {
    [wallet(0).address(), wallet(1).address(), Address::ZERO]
}

/// A direct or signed write by one of two wallets.
fn random_write(rng: &mut Rng, world: &World) -> (Address, Vec<u8>) {
    let (owner, signer) = (wallet(rng.u64(..2)), pick(rng, &accounts()));
    let (identity, permissions) = (owner.address(), random::permission_list(rng));
    let (expiry, domain) = (random::expiry(rng), world.domain());
    let data = match rng.u8(..20) {
        0 => revoke_key(signer).abi_encode(),
        1 => world.revocation_message(identity, signer).signed(&owner, &domain).abi_encode(),
        2..6 => Login { expiry, permissions, ..world.login_message(identity, signer) }
            .signed(&owner, &domain)
            .abi_encode(),
        6..13 => revoke(signer, &permissions).abi_encode(),
        _ => login(signer, expiry, &permissions).abi_encode(),
    };
    (identity, data)
}

/// Today's program, on the storage of `old`.
fn upgraded(old: &World) -> World {
    let mut new = World::mirrored();
    for (slot, value) in old.chain.storage(old.registry) {
        new.chain.set_storage(new.registry, slot, value);
    }
    new
}

/// Every read but the login nonce, which had another form in the first release.
fn reads(world: &World) -> impl PartialEq + std::fmt::Debug + use<> {
    accounts().map(|identity| {
        let keys = accounts().map(|signer| {
            let permissions = random::permission_pool();
            (
                world.view(&authorizationExpiriesCall { identity, signer, permissions }),
                world.view(&authorizationsCall { identity, signer }),
                world.view(&grantsOfCall { identity, signer }),
                world.view(&noncesCall { identity, signer }).revocationNonce,
            )
        });
        (keys, world.page(identity, U256::ZERO, 1), world.page(identity, U256::ZERO, 9))
    })
}

#[test]
fn their_storage_reads_whole_today_and_every_write_goes_on_from_it_alike() {
    goes_on_alike(World::with_program(&first_release_wasm()));
    let mut second = World::with_program(&second_release_wasm());
    second.send(accounts()[0], &cancelSignedLoginsCall);
    let nonces = noncesCall { identity: accounts()[0], signer: Address::ZERO };
    assert_eq!(upgraded(&second).view(&nonces), second.view(&nonces));
    goes_on_alike(second);
}

fn goes_on_alike(mut old: World) {
    let mut rng = Rng::with_seed(1);
    for _ in 0..12 {
        let mut new = upgraded(&old);
        assert_eq!(reads(&new), reads(&old));
        for _ in 0..25 {
            // The same choices for both, each signed with the nonce that its program asks for.
            let writes = [random_write(&mut rng.clone(), &old), random_write(&mut rng, &new)];
            for (world, (from, data)) in [&mut old, &mut new].into_iter().zip(writes) {
                assert!(world.mine(&world.tx(from, data)).success);
            }
        }
        assert_eq!(new.chain.storage(new.registry), old.chain.storage(old.registry));
    }
}

#[test]
fn on_the_first_storage_an_unsent_login_stays_good_unless_the_key_was_ever_revoked() {
    let (mut old, owner) = (World::with_program(&first_release_wasm()), wallet(0));
    let (identity, domain) = (owner.address(), old.domain());
    let [_, kept, revoked] = accounts();
    let sent = old.login_message(identity, kept).signed(&owner, &domain);
    old.send(STRANGER, &sent);
    old.send(identity, &revoke_key(revoked));
    let unsent =
        [kept, revoked].map(|key| old.login_message(identity, key).signed(&owner, &domain));

    let mut new = upgraded(&old);
    new.refuses(STRANGER, &sent, &InvalidSignature { identity, nonce: U256::ONE });
    new.send(STRANGER, &unsent[0]);
    new.refuses(STRANGER, &unsent[1], &InvalidSignature { identity, nonce: U256::ONE << 128 });
    assert!(new.held(identity, revoked).is_empty());
}

#[test]
fn every_function_event_and_error_of_their_abis_is_still_there() {
    let items = |path: &str| -> BTreeSet<String> {
        fixture::<Vec<Value>>(path).iter().map(Value::to_string).collect()
    };
    for release in ["release-1", "release-2"] {
        let old = items(&format!("tests/fixtures/{release}/ISessionKeyRegistry.json"));
        assert_eq!(old.difference(&items("abi/ISessionKeyRegistry.json")).next(), None);
    }
}
