//! Signed calls for accounts with code: ERC-1271 wallets and EIP-7702 delegations.

use alloy::{
    primitives::{Address, B256, Bytes, U256, bytes},
    sol_types::{SolCall, SolValue},
};
use registry_harness::{
    EXPIRY, IDENTITY, KEY, STRANGER, Solidity, World,
    abi::*,
    permissions,
    signing::{sign, wallet},
};

use crate::signatures::invalid;

const WALLET: Address = Address::repeat_byte(0xaa);

fn with_wallet(name: &str) -> World {
    let mut world = World::mirrored();
    world.chain.set_code(WALLET, Solidity::helper(name).deployed_bytecode);
    world
}

fn set_owner(world: &mut World, account: Address, owner: Address) {
    world.chain.set_storage(account, U256::ZERO, owner.into_word().into());
}

fn yes() -> B256 {
    B256::right_padding_from(&[0x16, 0x26, 0xba, 0x7e])
}

fn script(reverts: bool, first_word: B256, size: u32) -> Bytes {
    (reverts, first_word, size).abi_encode().into()
}

#[test]
fn a_wallet_is_asked_about_the_right_digest_with_the_whole_signature() {
    let (mut world, owner) = (with_wallet("OwnedWallet"), wallet(0));
    set_owner(&mut world, WALLET, owner.address());
    let (message, domain) = (world.login_message(WALLET, KEY), world.domain());
    world.refuses(STRANGER, &message.signed(&wallet(1), &domain), &invalid(WALLET, 0));

    let long = message.call([&[7; 300][..], &sign(&owner, &domain, &message)].concat().into());
    world.send(STRANGER, &long);
    assert_eq!(world.held(WALLET, KEY), permissions(0..4));
    world.refuses(STRANGER, &long, &invalid(WALLET, 1));

    world.send(STRANGER, &world.revocation_message(WALLET, KEY).signed(&owner, &domain));
    assert!(world.held(WALLET, KEY).is_empty());
}

#[test]
fn a_wallet_that_refuses_reverts_or_says_too_little_has_not_signed() {
    let mut world = with_wallet("ScriptedWallet");
    let scripts = [
        script(false, B256::ZERO, 32),
        script(false, yes() | B256::with_last_byte(1), 32),
        script(true, yes(), 32),
        script(true, yes(), 1 << 20),
        script(false, yes(), 31),
        script(false, yes(), 4),
        script(false, yes(), 0),
    ];
    for script in scripts {
        world.refuses(
            STRANGER,
            &world.login_message(WALLET, KEY).call(script),
            &invalid(WALLET, 0),
        );
    }
    world.send(STRANGER, &world.login_message(WALLET, KEY).call(script(false, yes(), 32)));
}

#[test]
fn a_wallet_that_says_a_great_deal_costs_the_registry_nothing_more() {
    let world = with_wallet("ScriptedWallet");
    let [short, long] = [32, 1 << 20].map(|size| {
        let call = world.login_message(WALLET, KEY).call(script(false, yes(), size));
        world.chain.profile(&world.tx(STRANGER, call.abi_encode())).unwrap()
    });
    assert!(short.success && long.success);
    assert_eq!(short.host_calls, long.host_calls);
}

#[test]
fn a_wallet_may_read_the_registry_while_asked_but_not_write() {
    let mut world = with_wallet("ReenteringWallet");
    let permission = permissions(9..10)[0];
    let read = isAuthorizedCall { identity: IDENTITY, signer: KEY, permission };
    let call = world.login_message(WALLET, KEY).call(read.abi_encode().into());
    world.refuses(STRANGER, &call, &invalid(WALLET, 0));
    world.send(IDENTITY, &login(KEY, EXPIRY, &[permission]));
    world.send(STRANGER, &call);

    for write in [login(STRANGER, EXPIRY, &[permission]).abi_encode(), revoke_key(KEY).abi_encode()]
    {
        world.refuses(
            STRANGER,
            &world.login_message(WALLET, KEY).call(write.into()),
            &invalid(WALLET, 1),
        );
    }
    assert_eq!(world.held(WALLET, KEY), permissions(0..4));
}

#[test]
fn a_key_that_is_a_wallet_may_sign_itself_away() {
    let mut world = with_wallet("ScriptedWallet");
    let call = world.revocation_message(IDENTITY, WALLET).call(script(false, yes(), 32));
    world.refuses(STRANGER, &call, &NothingToRenounce { identity: IDENTITY, signer: WALLET });
    world.send(IDENTITY, &login(WALLET, EXPIRY, &permissions(0..2)));
    world.send(STRANGER, &call);
    assert!(world.held(IDENTITY, WALLET).is_empty());
}

#[test]
fn a_key_that_burns_gas_is_not_asked_when_its_identity_signed() {
    let (mut world, owner) = (World::mirrored(), wallet(0));
    world.chain.set_code(KEY, bytes!("fe"));
    world.send(owner.address(), &login(KEY, EXPIRY, &permissions(0..4)));
    let call = world.revocation_message(owner.address(), KEY).signed(&owner, &world.domain());
    assert!(world.send(STRANGER, &call).gas_used < 70_000);
}

#[test]
fn a_delegated_account_signs_with_its_own_key_or_through_its_delegate() {
    let (mut world, account, guardian) = (with_wallet("OwnedWallet"), wallet(0), wallet(1));
    let (identity, domain) = (account.address(), world.domain());
    world.chain.set_code(identity, [&[0xef, 0x01, 0x00][..], &WALLET[..]].concat().into());
    set_owner(&mut world, identity, guardian.address());
    for author in [account, guardian] {
        world.send(STRANGER, &world.login_message(identity, KEY).signed(&author, &domain));
    }
    world.refuses(
        STRANGER,
        &world.login_message(identity, KEY).signed(&wallet(2), &domain),
        &invalid(identity, 2),
    );
}
