use std::time::{SystemTime, UNIX_EPOCH};

use alloy::primitives::{Bytes, U64};
use serde_json::json;
use stylus_devnet::gateway::Action;

use crate::Net;

const HOUR: u64 = 3600;

fn machine_time() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs()
}

/// A node whose pending time is its latest block's. `blocks` gives the number of each answer's.
fn show_time(net: &Net, time: u64, mut blocks: impl Iterator<Item = u64> + Send + 'static) {
    let mut header = net.gateway.truth("eth_getBlockByNumber", json!(["latest", false]));
    header["timestamp"] = json!(U64::from(time));
    net.gateway.script(move |method, _| match method {
        "eth_call" => Action::Answer(json!(Bytes::from(time.to_be_bytes()))),
        _ => {
            header["number"] = json!(U64::from(blocks.next().unwrap()));
            Action::Answer(header.clone())
        }
    });
}

#[tokio::test]
async fn a_busy_chain_is_believed_at_once_however_far_this_machine_is_ahead() {
    let (net, time) = (Net::start().await, machine_time() - HOUR);
    show_time(&net, time, 1..);
    assert_eq!(net.node().time().await.unwrap(), time);
    assert_eq!(net.gateway.calls("eth_call").len(), 3);
}

#[tokio::test]
async fn a_clock_that_stands_still_gives_way_to_this_machines_and_is_watched_once() {
    let (net, now) = (Net::start().await, machine_time());
    // The first answer lags, and catching up must not pass for a new block.
    show_time(&net, now - HOUR, std::iter::once(4).chain(std::iter::repeat(5)));
    let node = net.node();
    assert!(node.time().await.unwrap() >= now);
    net.gateway.forget_calls();
    assert!(node.time().await.unwrap() >= now);
    assert_eq!(net.gateway.round_trips(), 2);
}

#[tokio::test]
async fn one_second_is_enough_for_doubt_where_it_decides_an_expiry() {
    let (net, expiry) = (Net::start().await, machine_time() - 1);
    show_time(&net, expiry, std::iter::repeat(5));
    assert!(net.node().time_to_judge(&[expiry], None).await.unwrap() > expiry);
}

#[tokio::test]
async fn a_chain_that_is_ahead_of_this_machine_is_believed() {
    let (net, time) = (Net::start().await, machine_time() + HOUR);
    show_time(&net, time, std::iter::repeat(5));
    assert_eq!(net.node().time().await.unwrap(), time);
    assert_eq!(net.gateway.round_trips(), 2);
}
