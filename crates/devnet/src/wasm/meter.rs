//! Rewrites a module so that it pays ink for its instructions.
//!
//! Three imports are put before the module's own: a global with the ink in hand, a scratch
//! global, and a function that is called when the ink in hand is found to be below zero.
//!
//! That is checked only where code can repeat: at the start of a function or of a loop's body.
//! A program may overdraw in between, but the debt is seen before its next host call or result.

use std::convert::Infallible;

use wasm_encoder::{
    BlockType, CodeSection, EntityType, Function, GlobalType, ImportSection, Module, TypeSection,
    ValType,
    reencode::{self, Reencode, utils},
};
use wasmparser::{FunctionBody, Operator, Parser};

use super::{refusal::Refusal, shape::Shape};

pub(crate) const INK_PER_GAS: u64 = 10_000;
pub(crate) type Ink = u64;

const RUN_INK: Ink = 2_450;
const BULK_BYTE_INK: i64 = 100;

const INK_GLOBAL: u32 = 0;
const SCRATCH_GLOBAL: u32 = 1;
const ADDED_GLOBALS: u32 = 2;
const REFILL_FUNCTION: u32 = 0;
const ADDED_FUNCTIONS: u32 = 1;

type Rewritten<T = ()> = Result<T, reencode::Error>;

pub(super) fn instrument(wasm: &[u8], shape: &Shape) -> Result<Vec<u8>, Refusal> {
    let mut module = Module::new();
    Meter(shape)
        .parse_core_module(&mut module, Parser::new(0), wasm)
        .map_err(|error| Refusal(format!("the wasm can't be metered: {error}")))?;
    Ok(module.finish())
}

struct Meter<'a>(&'a Shape);

impl Reencode for Meter<'_> {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Rewritten<u32> {
        Ok(index + ADDED_FUNCTIONS)
    }

    fn global_index(&mut self, index: u32) -> Rewritten<u32> {
        Ok(index + ADDED_GLOBALS)
    }

    fn parse_type_section(
        &mut self,
        types: &mut TypeSection,
        section: wasmparser::TypeSectionReader<'_>,
    ) -> Rewritten {
        utils::parse_type_section(self, types, section)?;
        types.ty().function([], []);
        Ok(())
    }

    fn parse_import_section(
        &mut self,
        imports: &mut ImportSection,
        section: wasmparser::ImportSectionReader<'_>,
    ) -> Rewritten {
        let global = |val_type: ValType| GlobalType { val_type, mutable: true, shared: false };
        imports.import("meter", "refill", EntityType::Function(self.0.types.len() as u32));
        imports.import("meter", "ink", global(ValType::I64));
        imports.import("meter", "scratch", global(ValType::I32));
        utils::parse_import_section(self, imports, section)
    }

    /// Custom sections are dropped unread: no validator has looked at them.
    fn parse_custom_section(
        &mut self,
        _: &mut Module,
        _: wasmparser::CustomSectionReader<'_>,
    ) -> Rewritten {
        Ok(())
    }

    fn parse_function_body(&mut self, code: &mut CodeSection, body: FunctionBody<'_>) -> Rewritten {
        let mut function = self.new_function_with_parsed_locals(&body)?;
        let operators: Vec<_> =
            body.get_operators_reader()?.into_iter().collect::<Result<_, _>>()?;
        let mut can_repeat = true;
        for run in operators.split_inclusive(ends_run) {
            let ink = RUN_INK + run.iter().map(|operator| price(operator, self.0)).sum::<Ink>();
            function
                .instructions()
                .global_get(INK_GLOBAL)
                .i64_const(ink as i64)
                .i64_sub()
                .global_set(INK_GLOBAL);
            if can_repeat {
                check_ink(&mut function);
            }
            can_repeat = matches!(run.last(), Some(Operator::Loop { .. }));
            for operator in run {
                self.pay_by_size(&mut function, operator);
                function.instruction(&self.instruction(operator.clone())?);
            }
        }
        code.function(&function);
        Ok(())
    }
}

impl Meter<'_> {
    /// Charges for the size on top of the stack, where the operator takes one, and leaves it there.
    fn pay_by_size(&self, function: &mut Function, operator: &Operator<'_>) {
        match operator {
            Operator::MemoryCopy { .. } | Operator::MemoryFill { .. } => {
                let mut code = function.instructions();
                code.global_set(SCRATCH_GLOBAL).global_get(INK_GLOBAL).global_get(SCRATCH_GLOBAL);
                code.i64_extend_i32_u().i64_const(BULK_BYTE_INK).i64_mul();
                code.i64_sub().global_set(INK_GLOBAL);
                check_ink(function);
            }
            Operator::MemoryGrow { .. } => {
                let mut code = function.instructions();
                code.global_set(SCRATCH_GLOBAL).global_get(SCRATCH_GLOBAL);
                code.call(self.0.pay_for_memory_grow + ADDED_FUNCTIONS);
            }
            _ => return,
        }
        function.instructions().global_get(SCRATCH_GLOBAL);
    }
}

fn check_ink(function: &mut Function) {
    let mut code = function.instructions();
    code.global_get(INK_GLOBAL).i64_const(0).i64_lt_s();
    code.if_(BlockType::Empty).call(REFILL_FUNCTION).end();
}

/// Instructions are paid for in runs, each before it starts.
#[rustfmt::skip]
fn ends_run(operator: &Operator<'_>) -> bool {
    use Operator::*;
    matches!(
        operator,
        End | Else | Return | Loop { .. } | If { .. } | Br { .. } | BrIf { .. } | BrTable { .. }
            | Call { .. } | CallIndirect { .. }
    )
}

#[rustfmt::skip]
fn price(operator: &Operator<'_>, shape: &Shape) -> Ink {
    use Operator::*;
    match operator {
        I32Const { .. } | I64Const { .. } | Nop | Block { .. } | Loop { .. } | Else | End | Return
        | Unreachable => 1,
        Drop => 9,
        LocalGet { .. } | LocalTee { .. } => 75,
        LocalSet { .. } => 210,
        GlobalGet { .. } => 225,
        GlobalSet { .. } => 575,
        Br { .. } | BrIf { .. } | If { .. } => 765,
        Select => 1_250,
        Call { .. } => 3_800,
        BrTable { targets } => 2_400 + 325 * Ink::from(targets.len()),
        CallIndirect { type_index, .. } => {
            13_610 + 650 * shape.types[*type_index as usize].params().len() as Ink
        }
        I32Load { .. } | I32Load8S { .. } | I32Load8U { .. } | I32Load16S { .. }
        | I32Load16U { .. } => 670,
        I64Load { .. } | I64Load8S { .. } | I64Load8U { .. } | I64Load16S { .. }
        | I64Load16U { .. } | I64Load32S { .. } | I64Load32U { .. } => 680,
        I32Store { .. } | I32Store8 { .. } | I32Store16 { .. } => 825,
        I64Store { .. } | I64Store8 { .. } | I64Store16 { .. } | I64Store32 { .. } => 950,
        MemorySize { .. } => 3_000,
        MemoryGrow { .. } => 8_050,
        MemoryCopy { .. } | MemoryFill { .. } => 950,
        I32Add | I32Sub | I32And | I32Or | I32Xor | I32Shl | I32ShrS | I32ShrU | I32Rotl
        | I32Rotr => 70,
        I64Add | I64Sub | I64And | I64Or | I64Xor | I64Shl | I64ShrS | I64ShrU | I64Rotl
        | I64Rotr => 100,
        I32Eqz | I32Eq | I32Ne | I32LtS | I32LtU | I32GtS | I32GtU | I32LeS | I32LeU | I32GeS
        | I32GeU => 170,
        I64Eqz | I64Eq | I64Ne | I64LtS | I64LtU | I64GtS | I64GtU | I64LeS | I64LeU | I64GeS
        | I64GeU => 225,
        I32Mul | I64Mul => 160,
        I32Clz | I32Ctz | I64Clz | I64Ctz => 210,
        I32WrapI64 | I64ExtendI32S | I64ExtendI32U | I32Extend8S | I32Extend16S | I64Extend8S
        | I64Extend16S | I64Extend32S => 100,
        I32DivS | I32DivU | I32RemS | I32RemU => 1_120,
        I64DivS | I64DivU | I64RemS | I64RemU => 1_270,
        I32Popcnt => 2_650,
        I64Popcnt => 6_000,
        other => unreachable!("validation lets no {other:?} through"),
    }
}
