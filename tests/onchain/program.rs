//! What can be read off the wasm without running it.

use registry_harness::{World, wasm};
use wasmparser::{
    ConstExpr, DataKind, ElementItems, FuncType, FunctionBody, Operator, Parser, Payload,
};

/// Functions are counted from the first that is not imported.
#[derive(Default)]
struct Program {
    imports: usize,
    entrypoint: usize,
    types: Vec<FuncType>,
    /// Each function's place in `types`.
    signatures: Vec<u32>,
    functions: Vec<FunctionBody<'static>>,
    /// The functions that an indirect call can reach.
    table: Vec<usize>,
    stack_size: i32,
}

fn constant(expression: &ConstExpr<'_>) -> i32 {
    match expression.get_operators_reader().read() {
        Ok(Operator::I32Const { value }) => value,
        other => panic!("not a constant: {other:?}"),
    }
}

impl Program {
    fn read() -> Self {
        let mut program = Self::default();
        for payload in Parser::new(0).parse_all(wasm()) {
            match payload.unwrap() {
                Payload::ImportSection(imports) => program.imports = imports.count() as usize,
                Payload::TypeSection(types) => {
                    program.types = types.into_iter_err_on_gc_types().map(Result::unwrap).collect();
                }
                Payload::FunctionSection(signatures) => {
                    program.signatures = signatures.into_iter().map(Result::unwrap).collect();
                }
                Payload::ElementSection(segments) => {
                    for segment in segments {
                        let ElementItems::Functions(indices) = segment.unwrap().items else {
                            panic!("a table of expressions");
                        };
                        let indices = indices.into_iter().map(|index| index.unwrap() as usize);
                        program.table.extend(indices.map(|index| index - program.imports));
                    }
                }
                Payload::GlobalSection(globals) => {
                    let mut globals = globals.into_iter().map(Result::unwrap);
                    let global = globals.next().unwrap();
                    assert!(globals.all(|other| !other.ty.mutable), "a second stack pointer");
                    program.stack_size = constant(&global.init_expr);
                }
                Payload::DataSection(segments) => {
                    // With the stack below all data, an overflow leaves memory and traps.
                    for segment in segments {
                        let DataKind::Active { offset_expr, .. } = segment.unwrap().kind else {
                            panic!("a passive segment");
                        };
                        assert!(constant(&offset_expr) >= program.stack_size);
                    }
                }
                Payload::ExportSection(exports) => {
                    let mut exports = exports.into_iter().map(Result::unwrap);
                    let entrypoint = exports.find(|each| each.name == "user_entrypoint").unwrap();
                    program.entrypoint = entrypoint.index as usize - program.imports;
                }
                Payload::CodeSectionEntry(body) => program.functions.push(body),
                _ => {}
            }
        }
        program
    }

    /// All that an instruction may call. An indirect call traps on a function of another type.
    fn callees(&self, instruction: &Operator<'_>) -> Vec<usize> {
        match *instruction {
            Operator::Call { function_index } => {
                (function_index as usize).checked_sub(self.imports).into_iter().collect()
            }
            Operator::CallIndirect { type_index, .. } => (self.table.iter().copied())
                .filter(|&each| {
                    self.types[self.signatures[each] as usize] == self.types[type_index as usize]
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// An upper bound for any input: every frame of a function, plus its deepest callee.
    ///
    /// A call that `unreachable` follows is a panic. It ends in a trap however much stack it takes,
    /// so it is left out. Only a panic may recurse, as it does to format its text.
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
                [_, Operator::Unreachable, ..] => {}
                _ => {
                    for callee in self.callees(&code[at]) {
                        let callers = [callers, &[function]].concat();
                        deepest = deepest.max(self.stack_needed(callee, &callers, known));
                    }
                }
            }
        }
        *known[function].insert(frames + deepest)
    }
}

#[test]
fn the_deepest_path_fits_the_stack() {
    let program = Program::read();
    let mut known = vec![None; program.functions.len()];
    let needed = program.stack_needed(program.entrypoint, &[], &mut known);
    println!("at most {needed} of {} bytes of stack", program.stack_size);
    assert!(0 < needed && needed <= program.stack_size);
}

#[test]
fn the_program_fits_in_one_page() {
    assert_eq!(World::empty_chain().deploy_program(wasm()).unwrap().activation.footprint, 1);
}

#[test]
fn the_program_names_no_folder_of_the_machine_that_built_it() {
    let text = String::from_utf8_lossy(wasm());
    let paths: Vec<_> = text.split('\0').filter(|each| each.ends_with(".rs")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let is_neutral = path.split_once('/').is_some_and(|(first, rest)| {
            first == "src" || first.is_empty() && rest.starts_with("rustc/")
        });
        assert!(is_neutral, "{path}");
    }
}
