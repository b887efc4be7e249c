use alloy::{
    primitives::{Address, U256},
    providers::RootProvider,
};
use session_key_rpc::{Node, Result};
use stylus_devnet::gateway::Action;

use crate::Net;

const METHOD: &str = "eth_getBalance";

/// The round trips that 30 requests take.
async fn round_trips(net: &Net, node: &Node<RootProvider>) -> Result<usize> {
    net.gateway.forget_calls();
    let answers: Vec<U256> = node.batch(METHOD, &[(Address::ZERO, "latest"); 30]).await?;
    assert_eq!(answers.len(), 30);
    Ok(net.gateway.round_trips())
}

#[tokio::test]
async fn only_a_refusal_for_size_shrinks_later_batches() {
    let net = Net::start().await;
    let node = net.node();
    let unexplained = [Action::Refuse("words that nobody knows"), Action::error(502, -32000, "?")];
    for failure in Action::transient_failures().into_iter().chain(unexplained) {
        net.gateway.on(METHOD, 1, failure.clone());
        assert_eq!(round_trips(&net, &node).await.unwrap(), 2, "{failure:?}");
        assert_eq!(round_trips(&net, &node).await.unwrap(), 1, "{failure:?}");
    }
    net.gateway.on(METHOD, 30, Action::Refuse("batch too large"));
    assert_eq!(round_trips(&net, &node).await.unwrap(), 1 + 3);
    assert_eq!(round_trips(&net, &node).await.unwrap(), 3);
}

#[tokio::test]
async fn a_request_that_is_refused_alone_too_ends_the_batch() {
    let net = Net::start().await;
    net.gateway.on(METHOD, usize::MAX, Action::Refuse("missing trie node"));
    assert!(round_trips(&net, &net.node()).await.unwrap_err().is_from_node());
    assert_eq!(net.gateway.round_trips(), 2);
}
