//! A provider with faults, for testing clients. It stands before a devnet and answers as Nitro does.
//!
//! A test decides on each call with a [script](Gateway::script), or leaves that to seeded
//! [chance](Gateway::set_faults). Calls that pass reach a node that may [lag](Gateway::freeze), on
//! a chain that may [reorganise](Gateway::reorganise). Other languages run `stylus-devnet gateway`
//! and steer it over JSON-RPC; its `--help` lists the methods.
//!
//! ```
//! use stylus_devnet::{
//!     Config, Server,
//!     gateway::{Action, Faults, Gateway},
//! };
//!
//! # #[tokio::main]
//! # async fn main() -> std::io::Result<()> {
//! let devnet = Server::start(Config::default()).await?;
//! let gateway = Gateway::start(&devnet.url());
//! gateway.on("eth_call", 2, Action::Http(429, "slow down"));
//! gateway.set_faults(Faults::all(7));
//! println!("Point the client at {}", gateway.url);
//! # Ok(())
//! # }
//! ```

mod action;
mod backend;
mod chance;
mod control;
mod dispatch;
mod handle;
mod lag;
pub mod nitro;
mod node;
mod reorganisation;
mod server;
mod settings;

pub use action::{Action, Reply};
pub use chance::{Faults, Tally};
pub use handle::Gateway;
pub use reorganisation::Fork;
