//! What is measured. Reads are execution gas; writes are whole transactions after refunds.

use alloy::{
    primitives::{Address, U256},
    providers::bindings::IMulticall3,
    sol_types::SolCall,
};
use registry_harness::{
    EXPIRY, IDENTITY, KEY, STRANGER, World, abi::*, address, permissions, signing::wallet,
};
use serde::Serialize;
use stylus_devnet::Tx;

use crate::contenders::{Arena, Contender};

alloy::sol! {
    function check(address registry, address identity, address signer, bytes32 permission);
}

/// One operation on each registry that has it.
#[derive(Serialize)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) solidity: Option<u64>,
    pub(crate) plain_cached: Option<u64>,
    pub(crate) plain_uncached: Option<u64>,
    pub(crate) cached: u64,
    pub(crate) uncached: u64,
    pub(crate) front_cached: u64,
    pub(crate) front_uncached: u64,
}

pub(crate) fn named<'a>(rows: &[&'a Row], name: &str) -> &'a Row {
    rows.iter().find(|row| row.name == name).expect(name)
}

type Measure<'a> = &'a dyn Fn(World) -> u64;
type MeasureWithLength = fn(World, u32) -> u64;

impl Arena {
    pub(crate) fn reads(&self) -> Vec<Row> {
        let (identity, signer, permission) = (IDENTITY, KEY, permissions(0..1)[0]);
        let from_consumer = |world: World| {
            let call = checkCall { registry: world.registry, identity, signer, permission };
            read_from(world, self.consumer, 4, &call)
        };
        let through_multicall = |world: World| {
            let calls = permissions(0..4).into_iter().map(|permission| IMulticall3::Call3 {
                target: world.registry,
                allowFailure: false,
                callData: expiry_of(identity, signer, permission).abi_encode().into(),
            });
            let call = IMulticall3::aggregate3Call { calls: calls.collect() };
            read_from(world, self.multicall, 4, &call)
        };
        let (cursor, limit) = (U256::ZERO, U256::from(100));
        vec![
            self.all("`authorizationExpiry`", &|world| {
                read(world, 4, &expiry_of(identity, signer, permission))
            }),
            self.only_ours("`isAuthorized`", &|world| {
                read(world, 4, &isAuthorizedCall { identity, signer, permission })
            }),
            self.only_ours("`requireAuthorized`", &|world| {
                read(world, 4, &requireAuthorizedCall { identity, signer, permission })
            }),
            self.all("check from a consumer contract", &from_consumer),
            self.row("four checks in one call", Some(&through_multicall), &|world| {
                check_many(world, 4)
            }),
            self.only_ours("`grantsOf`", &|world| {
                read(world, 4, &grantsOfCall { identity, signer })
            }),
            self.only_ours("`sessionKeysOf`, one key", &|world| {
                read(world, 4, &sessionKeysOfCall { identity, cursor, limit })
            }),
        ]
    }

    pub(crate) fn writes(&self) -> Vec<Row> {
        vec![
            self.all("`login`, new key", &|world| new_key(world, 4)),
            self.all("`login`, first-ever list", &|world| new_list(world, 4)),
            self.all("`login`, first-ever wallet", &|world| {
                after_login(world, STRANGER, KEY, 4)
                    .send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..4)))
                    .gas_used
            }),
            self.all("`login`, first-ever list and wallet", &|world| {
                after_login(world, STRANGER, KEY, 1)
                    .send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..4)))
                    .gas_used
            }),
            self.all("`login`, first of a new registry", &|mut world| {
                world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..4))).gas_used
            }),
            self.all("`login`, four more for a live key", &|world| {
                write(world, 4, &login(KEY, EXPIRY, &permissions(4..8)))
            }),
            self.all("`login`, renewal", &|world| renewal(world, 4)),
            self.all("`revoke`", &|world| revoke_all(world, 4)),
            self.only_ours("`revokeKey`", &|world| write(world, 4, &revoke_key(KEY))),
            self.only_ours("`cancelSignedLogins`, first", &|world| {
                write(world, 4, &cancelSignedLoginsCall)
            }),
            self.only_ours("`loginWithSignature`, new key", &|world| {
                let mut world = after_login(world, wallet(0).address(), address(0), 4);
                let call = world
                    .login_message(wallet(0).address(), KEY)
                    .signed(&wallet(0), &world.domain());
                world.send(STRANGER, &call).gas_used
            }),
            self.only_ours("`revokeKeyWithSignature`", &|world| {
                let mut world = after_login(world, wallet(0).address(), KEY, 4);
                let call = world
                    .revocation_message(wallet(0).address(), KEY)
                    .signed(&wallet(0), &world.domain());
                world.send(STRANGER, &call).gas_used
            }),
        ]
    }

    pub(crate) fn by_length(&self) -> Vec<Row> {
        let lengths = [1, 4, 32, 256];
        let compared: [(&str, MeasureWithLength); 4] = [
            ("`login`, new key", new_key),
            ("`login`, first-ever list", new_list),
            ("`login`, renewal", renewal),
            ("`revoke`", revoke_all),
        ];
        let mut rows = Vec::new();
        for (name, measure) in compared {
            rows.extend(
                lengths.map(|n| self.all(&format!("{name}: {n}"), &|world| measure(world, n))),
            );
        }
        rows.extend(lengths.map(|n| {
            self.only_ours(&format!("`revokeKey`: {n}"), &|world| write(world, n, &revoke_key(KEY)))
        }));
        rows.extend(lengths.map(|n| {
            self.only_ours(&format!("`authorizationExpiries`: {n}"), &|world| check_many(world, n))
        }));
        rows
    }

    pub(crate) fn deployment(&self) -> Vec<Row> {
        let row = |name: &str, figure: fn(Contender) -> u64| Row {
            name: name.into(),
            solidity: Some(figure(self.solidity)),
            plain_cached: Some(figure(self.plain)),
            plain_uncached: Some(figure(self.plain)),
            cached: figure(self.ours),
            uncached: figure(self.ours),
            front_cached: figure(self.front),
            front_uncached: figure(self.front),
        };
        vec![
            row("deployment with activation", |each| each.setup_gas),
            row("code size in bytes", |each| each.code_size),
        ]
    }

    fn all(&self, name: &str, measure: Measure<'_>) -> Row {
        self.row(name, Some(measure), measure)
    }

    fn only_ours(&self, name: &str, measure: Measure<'_>) -> Row {
        self.row(name, None, measure)
    }

    fn row(&self, name: &str, others: Option<Measure<'_>>, ours: Measure<'_>) -> Row {
        let other =
            |contender, cached| others.map(|measure| measure(self.world(contender, cached)));
        Row {
            name: name.into(),
            solidity: other(self.solidity, false),
            plain_cached: other(self.plain, true),
            plain_uncached: other(self.plain, false),
            cached: ours(self.world(self.ours, true)),
            uncached: ours(self.world(self.ours, false)),
            front_cached: ours(self.world(self.front, true)),
            front_uncached: ours(self.world(self.front, false)),
        }
    }
}

pub(crate) fn after_login(
    mut world: World,
    identity: Address,
    signer: Address,
    length: u32,
) -> World {
    world.send(identity, &login(signer, EXPIRY, &permissions(0..length)));
    world
}

/// A call by an identity whose key holds `length` permissions.
fn write(world: World, length: u32, call: &impl SolCall) -> u64 {
    after_login(world, IDENTITY, KEY, length).send(IDENTITY, call).gas_used
}

fn read(world: World, length: u32, call: &impl SolCall) -> u64 {
    let registry = world.registry;
    read_from(world, registry, length, call)
}

fn read_from(world: World, contract: Address, length: u32, call: &impl SolCall) -> u64 {
    let world = after_login(world, IDENTITY, KEY, length);
    let tx = Tx { to: Some(contract), ..world.tx(STRANGER, call.abi_encode()) };
    let profile = world.chain.profile(&tx).expect("a valid call");
    assert!(profile.success);
    profile.gas_used - profile.intrinsic
}

fn check_many(world: World, length: u32) -> u64 {
    let permissions = permissions(0..length);
    read(world, length, &authorizationExpiriesCall { identity: IDENTITY, signer: KEY, permissions })
}

fn new_key(world: World, length: u32) -> u64 {
    write(world, length, &login(address(0), EXPIRY, &permissions(0..length)))
}

fn new_list(world: World, length: u32) -> u64 {
    write(world, 1, &login(address(0), EXPIRY, &permissions(1..length + 1)))
}

fn renewal(world: World, length: u32) -> u64 {
    write(world, length, &login(KEY, EXPIRY + U256::from(86_400), &permissions(0..length)))
}

fn revoke_all(world: World, length: u32) -> u64 {
    write(world, length, &revoke(KEY, &permissions(0..length)))
}
