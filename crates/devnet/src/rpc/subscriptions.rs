//! `eth_subscribe`: heads, logs and transactions, pushed over a WebSocket.

use std::sync::Arc;

use alloy_rpc_types_eth::{Filter, Log};
use jsonrpsee::{PendingSubscriptionSink, types::Params};

use super::{
    args::{Args, Reply, reply},
    error::RpcError,
    node::{News, Node},
    present,
    watches::Subject,
};

/// Runs one subscription until the client ends it or goes away.
pub(super) async fn serve(
    params: Params<'static>,
    pending: PendingSubscriptionSink,
    node: Arc<Node>,
) {
    let subject = match subject(params.as_str()) {
        Ok(subject) => subject,
        Err(error) => return pending.reject(error).await,
    };
    // Before the answer, so that nothing mined after it is missed.
    let mut queue = node.subscribe();
    let Ok(sink) = pending.accept().await else { return };
    loop {
        let news = tokio::select! {
            Some(news) = queue.recv() => news,
            () = sink.closed() => return,
        };
        for message in messages(&subject, &news).into_iter().flatten() {
            if sink.send(message).await.is_err() {
                return;
            }
        }
    }
}

fn subject(params: Option<&str>) -> Result<Subject, RpcError> {
    let args = Args::parse(params)?;
    match args.get::<String>(0)?.as_str() {
        "newHeads" => Ok(Subject::Blocks),
        "newPendingTransactions" => Ok(Subject::Transactions),
        "logs" => Ok(Subject::Logs(args.get::<Option<Box<Filter>>>(1)?.unwrap_or_default())),
        other => Err(RpcError::invalid(format!(
            "no {other:?} subscription: there are newHeads, logs and newPendingTransactions"
        ))),
    }
}

fn messages(subject: &Subject, &News { ref block, removed }: &News) -> Vec<Reply> {
    match subject {
        Subject::Logs(filter) if filter.matches_block(&block.id()) => {
            present::logs(block, filter).map(|log| reply(Log { removed, ..log })).collect()
        }
        Subject::Blocks if !removed => vec![reply(present::block(block, false).header)],
        Subject::Transactions if !removed => Vec::from_iter(block.tx_hash().map(reply)),
        _ => Vec::new(),
    }
}
