//! The typed interface against the ABI.

use serde_json::Value;

/// Parameters as the interface writes them: a struct is a tuple, and only inputs have names.
fn parameters(list: &Value, named: bool) -> String {
    let written = list.as_array().unwrap().iter().map(|parameter| {
        match (parameter["type"].as_str().unwrap(), parameter["name"].as_str().unwrap()) {
            ("tuple", _) => format!("({})", parameters(&parameter["components"], false)),
            (kind, name) if named => format!("{kind} {name}"),
            (kind, _) => kind.to_owned(),
        }
    });
    Vec::from_iter(written).join(", ")
}

fn declaration(function: &Value) -> String {
    let name = function["name"].as_str().unwrap();
    let mutability = match function["stateMutability"].as_str().unwrap() {
        "nonpayable" => String::new(),
        other => format!(" {other}"),
    };
    let returns = match parameters(&function["outputs"], false) {
        outputs if outputs.is_empty() => outputs,
        outputs => format!(" returns ({outputs})"),
    };
    let inputs = parameters(&function["inputs"], true);
    format!("function {name}({inputs}) external{mutability}{returns};")
}

#[test]
fn it_declares_exactly_the_functions_of_the_abi() {
    let abi = include_str!("../../../../abi/ISessionKeyRegistry.json");
    let abi: Vec<Value> = serde_json::from_str(abi).unwrap();
    let expected = abi.iter().filter(|item| item["type"] == "function").map(declaration);
    let lines = include_str!("../../src/interface.rs").lines().map(str::trim);
    let declared = lines.filter(|line| line.starts_with("function "));
    assert_eq!(Vec::from_iter(declared), Vec::from_iter(expected));
}
