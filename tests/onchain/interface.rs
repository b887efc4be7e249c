//! The interface file, its JSON, `cargo stylus export-abi` and the running program must agree.

use std::{collections::BTreeSet, fs};

use alloy::{
    dyn_abi::FunctionExt,
    json_abi::{JsonAbi, StateMutability},
    primitives::U256,
    sol_types::SolCall,
};
use registry_harness::{
    EXPIRY, IDENTITY, KEY, ORIGIN, World, abi::*, fixture, permissions, run, signing::wallet,
};
use serde_json::Value;
use stylus_devnet::Tx;

const JSON: &str = "abi/ISessionKeyRegistry.json";

fn compile(file: &str) -> Value {
    let mut contracts: Value =
        serde_json::from_str(&run("node", &["scripts/solc.mjs", file])).unwrap();
    contracts["ISessionKeyRegistry"].take()
}

fn items(abi: &Value) -> BTreeSet<String> {
    abi.as_array().unwrap().iter().map(Value::to_string).collect()
}

#[test]
fn the_json_is_made_from_the_interface_file_which_describes_everything() {
    let compiled = compile("abi/ISessionKeyRegistry.sol");
    assert_eq!(items(&fixture(JSON)), items(&compiled["abi"]), "run scripts/abi");

    let (abi, docs): (JsonAbi, _) = (fixture(JSON), &compiled["userdoc"]);
    let notices = (abi.functions().map(|item| &docs["methods"][item.signature()]))
        .chain(abi.events().map(|item| &docs["events"][item.signature()]))
        .chain(abi.errors().map(|item| &docs["errors"][item.signature()][0]));
    assert_eq!(notices.filter(|entry| entry["notice"].is_string()).count(), abi.len());
}

#[test]
fn the_deployed_abi_is_part_of_it_with_its_event_first() {
    let (ours, deployed): (Value, Value) =
        (fixture(JSON), fixture("tests/fixtures/deployed-abi.json"));
    assert!(items(&ours).is_superset(&items(&deployed)));
    assert_eq!(ours[0], deployed[0]);
}

/// All that `export-abi` can tell: it prints no events, and no names for results.
fn exportable(abi: &JsonAbi) -> BTreeSet<String> {
    let functions = abi.functions().map(|function| {
        let names: Vec<_> = function.inputs.iter().map(|input| &input.name).collect();
        format!("{} {names:?} {:?}", function.signature_with_outputs(), function.state_mutability)
    });
    functions.chain(abi.errors().map(|error| error.signature())).collect()
}

#[test]
fn cargo_stylus_exports_the_same_functions_and_errors() {
    let file = format!("{}/Exported.sol", env!("CARGO_TARGET_TMPDIR"));
    let export = "source scripts/lib.sh && with_release_toolchain cargo stylus export-abi";
    fs::write(&file, run("bash", &["-c", export])).unwrap();
    let exported = serde_json::from_str(&compile(&file)["abi"].to_string()).unwrap();
    assert_eq!(exportable(&exported), exportable(&fixture(JSON)));
}

/// One call of each function that succeeds for the identity of `wallet(0)`, which is its own key.
fn good_calls(world: &World) -> Vec<Vec<u8>> {
    let (owner, domain) = (wallet(0), world.domain());
    let (identity, signer) = (owner.address(), owner.address());
    let (permissions, origin) = (permissions(0..2), String::from(ORIGIN));
    let permission = permissions[0];
    vec![
        expiry_of(identity, signer, permission).abi_encode(),
        login(KEY, EXPIRY, &permissions).abi_encode(),
        revoke(signer, &permissions).abi_encode(),
        authorizationsCall { identity, signer }.abi_encode(),
        isAuthorizedCall { identity, signer, permission }.abi_encode(),
        requireAuthorizedCall { identity, signer, permission }.abi_encode(),
        authorizationExpiriesCall { identity, signer, permissions: permissions.clone() }
            .abi_encode(),
        revoke_key(signer).abi_encode(),
        grantsOfCall { identity, signer }.abi_encode(),
        sessionKeysOfCall { identity, cursor: U256::ZERO, limit: U256::MAX }.abi_encode(),
        revokeKeysCall { signers: vec![signer], origin: origin.clone() }.abi_encode(),
        renounce(identity).abi_encode(),
        world.login_message(identity, KEY).signed(&owner, &domain).abi_encode(),
        world.revocation_message(identity, signer).signed(&owner, &domain).abi_encode(),
        noncesCall { identity, signer }.abi_encode(),
        cancelSignedLoginsCall.abi_encode(),
        eip712DomainCall.abi_encode(),
        loginAndFundCall { signer: IDENTITY, expiry: EXPIRY, permissions, origin }.abi_encode(),
    ]
}

#[test]
fn the_program_runs_each_function_and_logs_each_event_as_declared() {
    let (abi, mut start): (JsonAbi, _) = (fixture(JSON), World::stylus());
    let identity = wallet(0).address();
    start.chain.set_balance(identity, U256::MAX >> 1);
    start.send(identity, &login(identity, EXPIRY, &permissions(0..2)));
    let (calls, before) = (good_calls(&start), start.chain.storage(start.registry));

    let mut logged = BTreeSet::new();
    for function in abi.functions() {
        let name = &function.name;
        let data =
            calls.iter().find(|data| data.starts_with(&function.selector()[..])).expect(name);
        let (mut world, tx) = (start.clone(), start.tx(identity, data.clone()));
        let paid = world.chain.call(&Tx { value: U256::ONE, ..tx.clone() }).unwrap();
        assert_eq!(paid.success, function.state_mutability == StateMutability::Payable, "{name}");

        let outcome = world.mine(&tx);
        assert!(outcome.success, "{name}");
        let results = function.abi_decode_output(&outcome.output).expect(name);
        assert_eq!(function.abi_encode_output(&results).unwrap(), outcome.output, "{name}");
        let unchanged = world.chain.storage(world.registry) == before && outcome.logs.is_empty();
        assert_eq!(unchanged, function.state_mutability == StateMutability::View, "{name}");
        logged.extend(outcome.logs.iter().map(|log| (log.topics()[0], log.topics().len())));
    }
    assert_eq!(logged, abi.events().map(|event| (event.selector(), event.num_topics())).collect());
}
