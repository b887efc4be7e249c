//! Stylus programs apart from any chain: their code, checks, prices and instances.

mod activation;
mod code;
mod imports;
mod instance;
mod meter;
mod pages;
mod program;
mod refusal;
mod shape;

pub use activation::Activation;
pub(crate) use code::{compress, is_program};
pub(crate) use imports::{Args, Hook, Request};
pub(crate) use instance::{Event, Instance};
pub(crate) use meter::{INK_PER_GAS, Ink};
pub(crate) use pages::Pages;
pub(crate) use program::Program;
pub(crate) use shape::MAX_PAGES;
