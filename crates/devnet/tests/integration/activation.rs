//! What CREATE lets through, and what activation refuses.

use alloy_primitives::{Bytes, hex};
use stylus_devnet::{Error, Tx};

use crate::support::*;

fn refusal_of_code(code: Bytes) -> String {
    let mut chain = new_chain();
    let program = place(&mut chain, code);
    let outcome = chain.send(&Tx { gas: Some(20_000_000), ..activation(program) }).unwrap();
    assert_eq!((outcome.success, outcome.gas_used), (false, 20_000_000));
    outcome.halt.unwrap()
}

#[track_caller]
fn assert_refused(wasm: &[u8], cause: &str) {
    let reason = refusal_of_code(stylus_code(wasm));
    assert!(reason.starts_with("program activation failed") && reason.contains(cause), "{reason}");
}

#[track_caller]
fn assert_accepted(wasm: &[u8]) {
    let mut chain = new_chain();
    let program = place(&mut chain, stylus_code(wasm));
    let outcome = chain.send(&activation(program)).unwrap();
    assert!(outcome.success, "{outcome:?}");
}

fn bare(items: &str) -> Vec<u8> {
    let pay = r#"(import "vm_hooks" "pay_for_memory_grow" (func $pay (param i32)))"#;
    wat::parse_str(format!("(module {pay} {items})")).unwrap()
}

#[test]
fn create_lets_only_the_stylus_prefix_past_eip_3541() {
    let mut chain = new_chain();
    let mut create = |code: &[u8]| {
        let created = chain.send(&Tx { data: init_code(code), ..Tx::default() }).unwrap().created;
        created.map(|address| chain.code(address))
    };
    let program = stylus_code(&module("", ""));
    assert_eq!(create(&program), Some(program));
    for banned in ["ef", "eff000", "eff00100", "ef0001"] {
        assert_eq!(create(&hex::decode(banned).unwrap()), None, "{banned}");
    }
    let padded = |len: usize| [hex!("eff00000").to_vec(), vec![0; len - 4]].concat();
    assert!(create(&padded(24_576)).is_some());
    assert_eq!(create(&padded(24_577)), None);
}

#[test]
fn features_that_nitro_lacks_are_refused() {
    for (items, cause) in [
        ("(global f64 (f64.const 0))", "floating-point"),
        ("(func (drop (v128.const i64x2 0 0)))", "SIMD"),
        ("(func (drop (ref.null func)))", "reference types"),
        ("(func (result i32 i32) (i32.const 0) (i32.const 0))", "multi-value"),
        (
            "(table 1 funcref) (func (table.copy (i32.const 0) (i32.const 0) (i32.const 0)))",
            "bulk memory",
        ),
        ("(func $f (return_call $f))", "tail call"),
        ("(memory 1)", "multiple memories"),
        ("(func $start) (start $start)", "start function"),
        (r#"(func (export "stylus_ink_left"))"#, "reserved"),
        (r#"(data (i32.const 65535) "ab")"#, "can't be instantiated"),
    ] {
        assert_refused(&module(items, ""), cause);
    }
}

#[test]
fn a_data_count_section_is_refused() {
    let mut wasm = module("", "");
    let mut sections = wasmparser::Parser::new(0).parse_all(&wasm).map(Result::unwrap);
    let after_exports = sections.find_map(|section| match section {
        wasmparser::Payload::ExportSection(exports) => Some(exports.range().end as usize),
        _ => None,
    });
    drop(sections);
    wasm.splice(after_exports.unwrap()..after_exports.unwrap(), [12, 1, 0]);
    assert_refused(&wasm, "data count section");
}

#[test]
fn each_limit_is_allowed_and_one_more_is_refused() {
    type Items = fn(usize) -> String;
    let limits: [(Items, usize, &str); 5] = [
        (|n| format!("(func (local {}))", "i32 ".repeat(n)), 348, "locals"),
        (|n| "(func)".repeat(n - 1), 4_096, "functions"),
        (|n| format!("(table {n} funcref)"), 4_096, "table entries"),
        (|n| r#"(data (i32.const 0) "a")"#.repeat(n), 128, "data segments"),
        (|n| format!("(func {})", "nop ".repeat(n - 1)), 65_536, "instructions"),
    ];
    for (items, limit, cause) in limits {
        assert_accepted(&module(&items(limit), ""));
        assert_refused(&module(&items(limit + 1), ""), cause);
    }
    let entry = r#"(func (export "user_entrypoint") (param i32) (result i32) (i32.const 0))"#;
    let pages = |n: u32| bare(&format!(r#"(memory (export "memory") {n}) {entry}"#));
    assert_accepted(&pages(128));
    assert_refused(&pages(129), "memory pages");
}

#[test]
fn an_import_that_the_devnet_lacks_is_refused_by_name() {
    for (from, name) in [("vm_hooks", "math_div"), ("console", "log_txt"), ("env", "read_args")] {
        let import = format!(r#"(import "{from}" "{name}" (func (param i32)))"#);
        assert_refused(&module(&import, ""), &format!("{name:?} from {from:?}"));
    }
    for wrong in ["(func (param i64))", "(global i32)"] {
        let import = format!(r#"(import "vm_hooks" "msg_sender" {wrong})"#);
        assert_refused(&module(&import, ""), r#""msg_sender" has the wrong type"#);
    }
}

#[test]
fn the_memory_and_a_proper_entrypoint_must_be_exported() {
    let memory = r#"(memory (export "memory") 1)"#;
    let entry = r#"(func (export "user_entrypoint") (param i32) (result i32) (i32.const 0))"#;
    assert_refused(&bare(&format!("(memory 1) {entry}")), "export its memory");
    for wrong in
        [r#"(func (export "user_entrypoint"))"#, r#"(export "user_entrypoint" (func $pay))"#]
    {
        assert_refused(&bare(&format!("{memory} {wrong}")), "user_entrypoint(i32) -> i32");
    }
}

#[test]
fn a_compression_bomb_is_refused() {
    let bomb = stylus_code(&vec![0; 32 << 20]);
    assert!(bomb.len() < 24_576);
    assert!(refusal_of_code(bomb).contains("decompresses to over 131072 bytes"));
}

#[test]
fn a_brotli_stream_with_a_gigabyte_window_is_refused() {
    let params =
        brotli::enc::BrotliEncoderParams { large_window: true, quality: 2, ..Default::default() };
    let mut code = hex!("eff00000").to_vec();
    brotli::BrotliCompress(&mut &module("", "")[..], &mut code, &params).unwrap();
    assert!(refusal_of_code(code.into()).contains("not a valid brotli stream"));
}

#[test]
fn broken_or_foreign_compression_is_refused() {
    let code = stylus_code(&module("", ""));
    assert!(refusal_of_code(code.slice(..4)).contains("brotli"));
    assert!(refusal_of_code(code.slice(..code.len() - 9)).contains("brotli"));
    let with_dictionary = [&hex!("eff00001")[..], &code[4..]].concat();
    assert!(refusal_of_code(with_dictionary.into()).contains("dictionary"));
}

#[test]
fn deploy_program_reports_each_step_and_reuses_an_activation() {
    let (mut chain, wasm) = (new_chain(), module("", STORE));
    let first = chain.deploy_program(&wasm).unwrap();
    assert_eq!(first.code_size, chain.code(first.address).len());
    assert!(first.deploy_gas > 53_000 + 200 * first.code_size as u64);
    assert!((1_659_168..1_900_000).contains(&first.activation_gas));
    assert_eq!(first.data_fee.to::<u64>(), 82_928_201 * first.activation.asm_estimate);

    let second = chain.deploy_program(&wasm).unwrap();
    assert_eq!(second.activation_gas, 0);
    assert!(send(&mut chain, second.address, []).success);
}

#[test]
fn deploy_program_names_the_size_of_code_that_is_too_large() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..25_000).map(|_| random.u8(..)).collect();
    let Err(Error::Program(reason)) = new_chain().deploy_program(&noise) else { panic!() };
    assert!(reason.ends_with("over 24576"), "{reason}");
}
