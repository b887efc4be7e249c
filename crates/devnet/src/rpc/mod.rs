//! The JSON-RPC server.

mod args;
mod blocks;
mod control;
mod error;
mod filters;
mod logs;
mod methods;
mod node;
mod present;
mod server;
mod state;
mod subscriptions;
mod transactions;
mod transport;
mod watches;

pub use server::Server;
