//! Random valid programs that always end.

use std::ops::Range;

use fastrand::Rng;

use crate::support::{HOOKS, module};

/// The memory that a program works in and returns. Calldata lies below it.
pub(super) const RESULT: Range<usize> = 1024..1344;

const BINARY: &str = "add sub mul and or xor shl shr_s shr_u rotl rotr div_s div_u rem_s rem_u";
const COMPARISONS: &str = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const UNARY: &str = "clz ctz popcnt extend8_s extend16_s";
const FUNCTIONS: usize = 3;

pub(super) fn program(random: &mut Rng, host_calls: bool) -> Vec<u8> {
    let mut items = format!(
        r#"(type $f (func (param i32 i64) (result i32)))
        (global $i32 (mut i32) (i32.const 5)) (global $i64 (mut i64) (i64.const -7))
        (table {FUNCTIONS} funcref) (elem (i32.const 0) $f0 $f1 $f2) (data (i32.const 1030) "seed")"#
    );
    for index in 0..FUNCTIONS {
        let mut body = Body { random, host_calls, callable: index };
        let (statements, result) = (body.statements(3), body.value("i32", 3));
        items += &format!(
            "(func $f{index} (type $f) (param $i32 i32) (param $i64 i64) (result i32) (local $turns i32)
                {statements} {result})"
        );
    }
    let Range { start, end } = RESULT;
    let entry = format!(
        "(i32.store (i32.const {}) (call $f2 (i32.const 3) (i64.const 4)))
        (call $write_result (i32.const {start}) (i32.const {}))",
        end - 4,
        end - start
    );
    module(&items, &entry)
}

struct Body<'a> {
    random: &'a mut Rng,
    host_calls: bool,
    /// It calls only the functions before it.
    callable: usize,
}

impl Body<'_> {
    fn one_of(&mut self, words: &'static str) -> &'static str {
        self.random.choice(Vec::from_iter(words.split(' '))).unwrap()
    }

    fn masked(&mut self, mask: u32, depth: u32) -> String {
        format!("(i32.and {} (i32.const {mask}))", self.value("i32", depth))
    }

    fn pointer(&mut self, depth: u32) -> String {
        format!("(i32.add {} (i32.const {}))", self.masked(255, depth), RESULT.start)
    }

    fn leaf(&mut self, ty: &str) -> String {
        match self.random.u8(..4) {
            0 => format!("(local.get ${ty})"),
            1 => format!("(global.get ${ty})"),
            2 => format!("({ty}.const {})", self.random.i32(..)),
            _ => format!("({ty}.const {})", self.one_of("0 1 -1 2 31 32 64 65535 -2147483648")),
        }
    }

    fn value(&mut self, ty: &str, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf(ty);
        };
        let pair = |this: &mut Self, ty: &str| this.value(ty, depth) + &this.value(ty, depth);
        match (self.random.u8(..13), ty) {
            (0..=1, _) => format!("({ty}.{} {})", self.one_of(BINARY), pair(self, ty)),
            (2, _) => format!("({ty}.{} {})", self.one_of(UNARY), self.value(ty, depth)),
            (3, _) => {
                format!("({ty}.{} {})", self.one_of("load load8_s load16_u"), self.pointer(depth))
            }
            (4, _) => format!("(select {} {})", pair(self, ty), self.value("i32", depth)),
            (5, _) => format!("(local.tee ${ty} {})", self.value(ty, depth)),
            (6, _) => {
                let (test, yes, no) =
                    (self.value("i32", depth), self.value(ty, depth), self.leaf(ty));
                format!("(if (result {ty}) {test} (then {yes}) (else {no}))")
            }
            (7, _) => {
                let early = self.value(ty, depth) + &self.value("i32", depth);
                format!("(block (result {ty}) (drop (br_if 0 {early})) {})", self.leaf(ty))
            }
            (8, "i32") => {
                let of = self.one_of("i32 i64");
                format!("({of}.{} {})", self.one_of(COMPARISONS), pair(self, of))
            }
            (9, "i32") => format!("(i32.wrap_i64 {})", self.value("i64", depth)),
            (10, "i32") if self.callable > 0 => self.call(depth),
            (8..=10, "i64") => format!("(i64.extend_i32_s {})", self.value("i32", depth)),
            _ => self.leaf(ty),
        }
    }

    fn call(&mut self, depth: u32) -> String {
        let args = self.value("i32", depth) + &self.value("i64", depth);
        let callee = self.random.usize(..self.callable);
        if self.random.bool() {
            format!("(call $f{callee} {args})")
        } else {
            format!("(call_indirect (type $f) {args} (i32.const {callee}))")
        }
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..self.random.u8(1..=3)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        let (ty, inner) = (self.one_of("i32 i64"), depth.saturating_sub(1));
        match self.random.u8(..14) {
            0 => format!("({}.set ${ty} {})", self.one_of("local global"), self.value(ty, depth)),
            1 => format!(
                "(memory.fill {} {} {})",
                self.pointer(1),
                self.leaf("i32"),
                self.masked(31, 1)
            ),
            2 => format!(
                "(memory.copy {} {} {})",
                self.pointer(1),
                self.pointer(1),
                self.masked(31, 1)
            ),
            3 if self.callable == FUNCTIONS - 1 => {
                format!(
                    "(local.set $i32 (i32.add (memory.size) (memory.grow {})))",
                    self.masked(1, 1)
                )
            }
            4 if depth > 0 => format!(
                "(loop {} (br_if 0 (i32.lt_u
                    (local.tee $turns (i32.add (local.get $turns) (i32.const 1))) (i32.const 4))))",
                self.statements(inner)
            ),
            5 if depth > 0 => {
                let (index, dead, skipped) =
                    (self.masked(3, 1), self.statement(0), self.statements(inner));
                format!("(block (block (br_table 0 1 0 {index}) {dead}) {skipped})")
            }
            6 if depth > 0 => {
                format!("(if {} (then (return {})))", self.masked(1, 1), self.leaf("i32"))
            }
            7..=10 if self.host_calls => self.host_call(),
            _ => format!(
                "({ty}.{} {} {})",
                self.one_of("store store8"),
                self.pointer(1),
                self.value(ty, depth)
            ),
        }
    }

    fn host_call(&mut self) -> String {
        let (name, params, result) = HOOKS[self.random.usize(..HOOKS.len())];
        let argument = |ty: &str| match self.random.u8(..12) {
            0 => self.leaf(ty),
            _ => format!("({ty}.const {})", self.one_of("0 0 1 4 20 32 64 1024 60000")),
        };
        let arguments: String = params.split_whitespace().map(argument).collect();
        format!("(call ${name} {arguments}) {}", if result.is_empty() { "" } else { "(drop)" })
    }
}
