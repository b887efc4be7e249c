//! The error of every step from deployed code to a program.

/// Why a program can't be activated.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Refusal(pub(super) String);

impl From<wasmparser::BinaryReaderError> for Refusal {
    fn from(error: wasmparser::BinaryReaderError) -> Self {
        Self(format!("invalid or unsupported wasm: {error}"))
    }
}

impl From<wasmi::Error> for Refusal {
    fn from(error: wasmi::Error) -> Self {
        Self(format!("the wasm can't be instantiated: {error}"))
    }
}
