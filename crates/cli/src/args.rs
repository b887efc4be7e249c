//! The commands and their arguments. The comments are the help text.

use std::path::PathBuf;

use alloy::primitives::{Address, U256};
use clap::{ArgGroup, Parser, Subcommand};
use session_key_client::text::parse_address;

use crate::{
    input::{amount, expiry::When, permissions::PermissionList},
    settings::Settings,
};

const EXIT_CODES: &str =
    "Exit codes: 0 success; 1 `check` says no, or `status` needs attention; 2 an error.";

/// Deploy, use and keep running a session-key registry.
#[derive(Parser)]
#[command(name = "session-keys", version, after_help = EXIT_CODES)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Make a key, write it to a new file and print its address
    Keygen {
        /// Where to write it; an existing file is never overwritten
        file: PathBuf,
    },
    /// Let a key act for your wallet
    Login {
        #[command(flatten)]
        grant: Grant,
        /// Also send the key this much, such as 0.01ether
        #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = amount::parse)]
        fund: Option<U256>,
    },
    /// Exit with 0 if a key's permissions are all valid now, and with 1 if not
    Check {
        /// The key's address
        #[arg(value_parser = parse_address)]
        key: Address,
        /// A permission, as for `login`; may be repeated
        #[arg(short, long, required = true)]
        permission: Vec<PermissionList>,
        #[command(flatten)]
        identity: Identity,
    },
    /// Show a wallet's keys and what they hold
    List {
        /// Only this key, with its nonces
        #[arg(value_parser = parse_address)]
        key: Option<Address>,
        #[command(flatten)]
        identity: Identity,
    },
    /// Revoke a whole key, some of its permissions, or every key
    #[command(group(ArgGroup::new("keys").required(true).args(["key", "all"])))]
    Revoke {
        /// The key's address
        #[arg(value_parser = parse_address)]
        key: Option<Address>,
        /// Only this permission; may be repeated
        #[arg(short, long, conflicts_with = "all")]
        permission: Vec<PermissionList>,
        /// Every key of your wallet
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        origin: Origin,
    },
    /// As a session key, give up all that a wallet granted
    Renounce(Renunciation),
    /// Sign a login or a revocation, for `send` on another machine
    #[command(subcommand)]
    Sign(Message),
    /// Send a message from `sign`, and pay its gas
    Send {
        /// The signed message; - for standard input
        file: PathBuf,
    },
    /// Show past logins and revocations
    History {
        #[command(flatten)]
        events: Events,
        /// The last block to read [default: the latest]
        #[arg(long, value_name = "NUMBER")]
        to_block: Option<u64>,
    },
    /// Show logins and revocations as they happen
    Watch {
        #[command(flatten)]
        events: Events,
        /// Seconds between looks at the chain
        #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = crate::input::seconds)]
        interval: std::time::Duration,
    },
    /// Print the hashes of permissions, or list the known ones
    Permission {
        /// A permission, as for `login`
        permission: Vec<PermissionList>,
    },
    /// Deploy this release's registry, activate it and check it
    Deploy {
        /// Finish the deployment at this address
        #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
        resume: Option<Address>,
        #[command(flatten)]
        fee: DataFee,
    },
    /// Show whether the program runs and for how long; exit with 1 if it needs attention
    Status {
        /// Exit with 1 when fewer days than this are left
        #[arg(long, value_name = "DAYS", default_value_t = 30)]
        min_days: u32,
    },
    /// Give the program a whole year again
    Keepalive(DataFee),
    /// Start a program that is new, expired or outdated
    Activate(DataFee),
    /// Put the program in the chain's cache, where calls cost less
    Cache {
        /// What to pay the cache manager
        #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, default_value = "0", value_parser = amount::parse)]
        bid: U256,
    },
}

#[derive(Subcommand)]
pub(crate) enum Message {
    /// Sign a login with your wallet
    Login {
        #[command(flatten)]
        grant: Grant,
        #[command(flatten)]
        signing: Signing,
    },
    /// Sign the revocation of a whole key with your wallet
    Revoke {
        /// The key's address
        #[arg(value_parser = parse_address)]
        key: Address,
        #[command(flatten)]
        origin: Origin,
        #[command(flatten)]
        signing: Signing,
    },
    /// As a session key, sign away all that a wallet granted
    Renounce {
        #[command(flatten)]
        renunciation: Renunciation,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(clap::Args)]
pub(crate) struct Grant {
    /// The key's address
    #[arg(value_parser = parse_address)]
    pub(crate) key: Address,
    /// A name such as AddPieces, `fwss` for all four, a hash, 'TARGET:function(types)' or an
    /// EIP-712 type; may be repeated
    #[arg(short, long, required = true)]
    pub(crate) permission: Vec<PermissionList>,
    /// A duration (1h, 7d), an ISO date or time (UTC unless it says), Unix seconds or `never`
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    pub(crate) expires: When,
    #[command(flatten)]
    pub(crate) origin: Origin,
}

#[derive(clap::Args)]
pub(crate) struct Renunciation {
    /// The address of the wallet that granted the permissions
    #[arg(value_parser = parse_address)]
    pub(crate) identity: Address,
    #[command(flatten)]
    pub(crate) origin: Origin,
}

#[derive(clap::Args)]
pub(crate) struct Signing {
    /// Write the message to this new file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Until when it can be sent, written as for --expires
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    pub(crate) deadline: When,
    /// With --nonce, sign without a node
    #[arg(long, value_name = "ID", requires = "nonce")]
    pub(crate) chain_id: Option<u64>,
    /// The nonce, as `list KEY` shows it [default: ask the registry]
    #[arg(long)]
    pub(crate) nonce: Option<u64>,
}

#[derive(clap::Args)]
pub(crate) struct Events {
    /// Only this wallet's [default: yours, if a private key is given]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    pub(crate) identity: Option<Address>,
    /// Every wallet's
    #[arg(long, conflicts_with = "identity")]
    pub(crate) everyone: bool,
    /// Only this key's
    #[arg(value_parser = parse_address)]
    pub(crate) key: Option<Address>,
    /// The first block to read
    #[arg(long, value_name = "NUMBER")]
    pub(crate) from_block: Option<u64>,
}

#[derive(clap::Args)]
pub(crate) struct Identity {
    /// The wallet that granted the permissions [default: yours]
    #[arg(long = "identity", value_name = "ADDRESS", value_parser = parse_address)]
    pub(crate) address: Option<Address>,
}

#[derive(clap::Args)]
pub(crate) struct Origin {
    /// The app's name, for the log
    #[arg(long = "origin", value_name = "TEXT", default_value = "session-keys")]
    pub(crate) name: String,
}

#[derive(clap::Args)]
pub(crate) struct DataFee {
    /// The most to pay as the data fee; the chain returns the rest [default: 0.001ether]
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = amount::parse)]
    pub(crate) max_data_fee: Option<U256>,
}
