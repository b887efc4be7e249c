//! The deployed form of a program: a prefix, a dictionary byte and brotli-compressed wasm.

use std::io::{Read, Write};

use super::refusal::Refusal;

const PREFIX: [u8; 3] = [0xef, 0xf0, 0x00];
const NO_DICTIONARY: u8 = 0;
const MAX_WASM_BYTES: usize = 128 * 1024;
const BUFFER_BYTES: usize = 4096;
/// The first seven bits of a non-standard brotli stream, whose window may take a gigabyte.
const LARGE_WINDOW: u8 = 0x11;

pub(crate) fn is_program(code: &[u8]) -> bool {
    code.len() > PREFIX.len() && code.starts_with(&PREFIX)
}

/// Compresses with cargo-stylus's settings.
pub(crate) fn compress(wasm: &[u8]) -> Vec<u8> {
    let header = [PREFIX.as_slice(), &[NO_DICTIONARY]].concat();
    let mut writer = brotli::CompressorWriter::new(header, BUFFER_BYTES, 11, 22);
    writer.write_all(wasm).expect("a vector takes every write");
    writer.into_inner()
}

pub(super) fn decompress(code: &[u8]) -> Result<Vec<u8>, Refusal> {
    let Some([NO_DICTIONARY, stream @ ..]) = code.strip_prefix(&PREFIX) else {
        return Err(Refusal("only code compressed with no dictionary (0) is supported".into()));
    };
    let corrupt = || Refusal("the code is not a valid brotli stream".into());
    if stream.first().is_none_or(|first| first & 0x7f == LARGE_WINDOW) {
        return Err(corrupt());
    }
    let mut wasm = Vec::new();
    brotli::Decompressor::new(stream, BUFFER_BYTES)
        .take(MAX_WASM_BYTES as u64 + 1)
        .read_to_end(&mut wasm)
        .map_err(|_| corrupt())?;
    if wasm.len() > MAX_WASM_BYTES {
        return Err(Refusal(format!("the wasm decompresses to over {MAX_WASM_BYTES} bytes")));
    }
    Ok(wasm)
}
