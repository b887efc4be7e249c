//! Runs a program against the chain: entry, exit, and the host calls in between.

mod accounts;
mod basics;
mod calls;
mod hooks;
mod running;
mod session;
mod storage;

pub(crate) use running::Running;
