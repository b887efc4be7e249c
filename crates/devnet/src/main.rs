//! The devnet's command line.

use std::{
    convert::Infallible,
    io::{self, Write},
    process::ExitCode,
    time::Duration,
};

use clap::{Parser, Subcommand, value_parser};
use stylus_devnet::{Config, DEV_ACCOUNT, Server, gateway::Gateway};

/// A local chain that runs Stylus programs, served over HTTP and WebSocket on 127.0.0.1.
///
/// nitro-devnode's development account owns it. That account and the first ten of the mnemonic
/// "test test … junk" are funded. Nothing is kept when it stops.
#[derive(Parser)]
#[command(name = "stylus-devnet", version, args_conflicts_with_subcommands = true)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    /// The port to listen on; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t = 8547)]
    port: u16,
    /// The chain id
    #[arg(long, value_name = "N", default_value_t = Config::default().chain_id)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    chain_id: u64,
    /// The most gas that one transaction or call may use
    #[arg(long, value_name = "N", default_value_t = Config::default().gas_limit)]
    #[arg(value_parser = value_parser!(u64).range(21_000..=10_000_000_000))]
    gas_limit: u64,
    /// How long one transaction or call may run
    #[arg(long, value_name = "SECONDS", default_value_t = Config::default().execution_timeout.as_secs())]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    execution_timeout: u64,
    /// Refuse log queries that span more blocks, as public nodes do
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_log_range: Option<u64>,
    /// Refuse activation in eth_call and eth_estimateGas, as recent Nitro nodes do
    #[arg(long)]
    refuse_offchain_activation: bool,
    /// Start with activation paused
    #[arg(long)]
    pause_activation: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Stand before a devnet, answer as Nitro does, and fail as providers do
    #[command(after_long_help = include_str!("gateway/help.txt"))]
    Gateway {
        /// The devnet's HTTP URL
        #[arg(long, value_name = "URL")]
        node: String,
        /// The port to listen on; 0 picks a free one
        #[arg(long, value_name = "N", default_value_t = 8549)]
        port: u16,
    },
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let options = Options::parse();
    let (port, Err(error)) = match &options.command {
        None => (options.port, serve_chain(&options).await),
        Some(Command::Gateway { node, port }) => (*port, serve_gateway(node, *port).await),
    };
    match error.kind() {
        io::ErrorKind::InvalidInput => eprintln!("error: --node: {error}"),
        _ => eprintln!("error: can't listen on port {port}: {error}. Choose another with --port"),
    }
    ExitCode::FAILURE
}

async fn serve_chain(options: &Options) -> io::Result<Infallible> {
    let server = Server::start(Config {
        port: options.port,
        chain_id: options.chain_id,
        gas_limit: options.gas_limit,
        execution_timeout: Duration::from_secs(options.execution_timeout),
        max_log_range: options.max_log_range,
        refuse_offchain_activation: options.refuse_offchain_activation,
        pause_activation: options.pause_activation,
    })
    .await?;
    let chain = format!("Chain id {}, owned by {DEV_ACCOUNT}", options.chain_id);
    announce_and_wait(&server.url(), &chain).await
}

async fn serve_gateway(node: &str, port: u16) -> io::Result<Infallible> {
    let gateway = Gateway::bind(node, port)?;
    announce_and_wait(
        &gateway.url,
        "No faults yet: stylus-devnet gateway --help says how to add some",
    )
    .await
}

async fn announce_and_wait(url: &str, detail: &str) -> io::Result<Infallible> {
    // Whoever started it may read the first line and close the pipe. Serve on.
    let _ = writeln!(io::stdout(), "Listening on {url}\n{detail}");
    std::future::pending().await
}
