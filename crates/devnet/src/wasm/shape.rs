//! Checks a wasm module against Nitro's rules, and counts what its prices depend on.

use wasmparser::{
    Export, ExternalKind, FuncType, FunctionBody, Import, Parser, Payload, TypeRef, ValType,
    Validator, WasmFeatures,
};

use super::{
    imports::{Hook, Request},
    refusal::Refusal,
};

pub(crate) const MAX_PAGES: u64 = 128;
pub(super) const ENTRYPOINT: &str = "user_entrypoint";
pub(super) const MEMORY: &str = "memory";

/// Of bulk memory only `memory.copy` and `memory.fill`, and so no DataCount section.
const FEATURES: WasmFeatures = WasmFeatures::WASM1
    .difference(WasmFeatures::FLOATS)
    .union(WasmFeatures::SIGN_EXTENSION)
    .union(WasmFeatures::BULK_MEMORY_OPT);

#[derive(Default)]
pub(super) struct Shape {
    pub(super) wasm_len: u64,
    pub(super) types: Vec<FuncType>,
    pub(super) imports: Vec<&'static Hook>,
    /// The type index of each defined function.
    pub(super) functions: Vec<u32>,
    pub(super) instructions: u64,
    pub(super) globals: u64,
    pub(super) pages: u64,
    /// Data and element entries, as encoded.
    pub(super) segment_bytes: u64,
    /// The function index of `pay_for_memory_grow`.
    pub(super) pay_for_memory_grow: u32,
    exports_memory: bool,
    entrypoint: Option<u32>,
}

impl Shape {
    pub(super) fn read(wasm: &[u8]) -> Result<Self, Refusal> {
        Validator::new_with_features(FEATURES).validate_all(wasm)?;
        let mut shape = Self { wasm_len: wasm.len() as u64, ..Self::default() };
        for payload in Parser::new(0).parse_all(wasm) {
            shape.add_section(payload?)?;
        }
        shape.check_interface()?;
        Ok(shape)
    }

    fn add_section(&mut self, section: Payload<'_>) -> Result<(), Refusal> {
        match section {
            Payload::TypeSection(types) => {
                self.types = types.into_iter_err_on_gc_types().collect::<Result<_, _>>()?;
            }
            Payload::ImportSection(imports) => {
                imports.into_imports().try_for_each(|import| self.add_import(import?))?;
            }
            Payload::FunctionSection(functions) => {
                at_most(4_096, functions.count(), "functions")?;
                self.functions = functions.into_iter().collect::<Result<_, _>>()?;
            }
            Payload::TableSection(tables) => {
                for table in tables {
                    at_most(4_096, table?.ty.initial, "table entries")?;
                }
            }
            Payload::MemorySection(memories) => {
                for memory in memories {
                    self.pages = at_most(MAX_PAGES, memory?.initial, "memory pages")?;
                }
            }
            Payload::GlobalSection(globals) => {
                self.globals = at_most(32_768, globals.count(), "globals")?;
            }
            Payload::ExportSection(exports) => {
                at_most(1_024, exports.count(), "exports")?;
                exports.into_iter().try_for_each(|export| self.add_export(export?))?;
            }
            Payload::ElementSection(elements) => {
                at_most(128, elements.count(), "element segments")?;
                let bytes = elements.range().end - elements.original_position();
                self.segment_bytes += at_most(4_096, bytes, "bytes of element segments")?;
            }
            Payload::DataSection(data) => {
                at_most(128, data.count(), "data segments")?;
                self.segment_bytes += data.range().end - data.original_position();
            }
            Payload::CodeSectionEntry(body) => self.instructions += check_body(&body)?,
            Payload::StartSection { .. } => return refuse("a start function is not allowed"),

            _ => {}
        }
        Ok(())
    }

    fn add_import(&mut self, Import { module, name, ty }: Import<'_>) -> Result<(), Refusal> {
        let Some(hook) = Hook::named(name).filter(|_| module == "vm_hooks") else {
            return refuse(format!("the import {name:?} from {module:?} is not supported"));
        };
        if !matches!(ty, TypeRef::Func(ty) if self.has_type(ty, hook.params, hook.results)) {
            return refuse(format!("the import {name:?} has the wrong type"));
        }
        self.imports.push(hook);
        Ok(())
    }

    fn add_export(&mut self, export: Export<'_>) -> Result<(), Refusal> {
        at_most(512, export.name.len() as u64, "bytes in an export's name")?;
        match (export.name, export.kind) {
            (MEMORY, ExternalKind::Memory) => self.exports_memory = true,
            (ENTRYPOINT, ExternalKind::Func) => self.entrypoint = Some(export.index),
            (name, _) if name.starts_with("stylus") => {
                return refuse(format!("the export name {name:?} is reserved"));
            }
            _ => {}
        }
        Ok(())
    }

    fn check_interface(&mut self) -> Result<(), Refusal> {
        let Some(pay) =
            self.imports.iter().position(|hook| hook.request == Request::PayForMemoryGrow)
        else {
            return refuse("the program must import pay_for_memory_grow");
        };
        self.pay_for_memory_grow = pay as u32;
        if !self.exports_memory {
            return refuse("the program must export its memory as `memory`");
        }
        let defined = self.entrypoint.and_then(|at| (at as usize).checked_sub(self.imports.len()));
        let i32 = &[ValType::I32];
        if !defined.is_some_and(|at| self.has_type(self.functions[at], i32, i32)) {
            return refuse(format!("the program must define and export {ENTRYPOINT}(i32) -> i32"));
        }
        Ok(())
    }

    fn has_type(&self, index: u32, params: &[ValType], results: &[ValType]) -> bool {
        let ty = &self.types[index as usize];
        ty.params() == params && ty.results() == results
    }
}

/// Returns the number of its instructions.
fn check_body(body: &FunctionBody<'_>) -> Result<u64, Refusal> {
    let mut locals = 0;
    for group in body.get_locals_reader()? {
        locals += u64::from(group?.0);
    }
    at_most(348, locals, "locals in a function")?;
    let instructions = body.get_operators_reader()?.into_iter().count();
    at_most(65_536, instructions as u64, "instructions in a function")
}

pub(super) fn at_most(limit: u64, count: impl Into<u64>, what: &str) -> Result<u64, Refusal> {
    match count.into() {
        count if count > limit => refuse(format!("too many {what}: {count}, over {limit}")),
        count => Ok(count),
    }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}
