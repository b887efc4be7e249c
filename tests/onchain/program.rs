//! What can be read off the wasm without running it.

use registry_harness::{World, wasm};
use wasmparser::{FunctionBody, Operator, Parser, Payload};

/// The stack pointer is the program's only global.
struct Program {
    imports: usize,
    functions: Vec<FunctionBody<'static>>,
    stack_size: i32,
}

impl Program {
    fn read() -> Self {
        let mut program = Self { imports: 0, functions: Vec::new(), stack_size: 0 };
        for payload in Parser::new(0).parse_all(wasm()) {
            match payload.unwrap() {
                Payload::ImportSection(imports) => program.imports = imports.count() as usize,
                Payload::GlobalSection(globals) => {
                    assert_eq!(globals.count(), 1);
                    let global = globals.into_iter().next().unwrap().unwrap();
                    let Ok(Operator::I32Const { value }) =
                        global.init_expr.get_operators_reader().read()
                    else {
                        panic!("the stack pointer does not start at a constant");
                    };
                    program.stack_size = value;
                }
                // With an empty table, an indirect call has nowhere to go.
                Payload::ElementSection(_) => panic!("indirect calls have callees"),
                Payload::CodeSectionEntry(body) => program.functions.push(body),
                _ => {}
            }
        }
        program
    }

    /// An upper bound for any input: every frame of a function, plus its deepest callee.
    fn stack_needed(&self, function: usize, callers: &[usize], known: &mut [Option<i32>]) -> i32 {
        assert!(!callers.contains(&function), "recursion: {callers:?}");
        if let Some(bytes) = known[function] {
            return bytes;
        }
        let reader = self.functions[function].get_operators_reader().unwrap();
        let code: Vec<Operator<'_>> = reader.into_iter().map(Result::unwrap).collect();
        let (mut frames, mut deepest) = (0, 0);
        for at in 0..code.len() {
            match code[at..] {
                [
                    Operator::GlobalGet { .. },
                    Operator::I32Const { value },
                    Operator::I32Sub,
                    ..,
                ] if value > 0 => frames += value,
                [
                    Operator::GlobalGet { .. },
                    Operator::I32Const { value },
                    Operator::I32Add,
                    ..,
                ] if value < 0 => frames -= value,
                [Operator::GlobalGet { .. }, ..] => panic!("a frame of unknown size in {function}"),
                [Operator::Call { function_index }, ..] => {
                    if let Some(callee) = (function_index as usize).checked_sub(self.imports) {
                        deepest = deepest.max(self.stack_needed(
                            callee,
                            &[callers, &[function]].concat(),
                            known,
                        ));
                    }
                }
                _ => {}
            }
        }
        *known[function].insert(frames + deepest)
    }
}

#[test]
fn the_deepest_path_fits_the_stack() {
    let program = Program::read();
    let mut known = vec![None; program.functions.len()];
    let needed = (0..known.len())
        .map(|function| program.stack_needed(function, &[], &mut known))
        .max()
        .unwrap();
    println!("at most {needed} of {} bytes of stack", program.stack_size);
    assert!(0 < needed && needed <= program.stack_size);
}

#[test]
fn the_program_fits_in_one_piece_and_one_page() {
    let deployed = World::empty_chain().deploy_program(wasm()).unwrap();
    assert!(deployed.code_size <= 24_576);
    assert_eq!(deployed.activation.footprint, 1);
}
