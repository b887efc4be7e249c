use std::time::Duration;

use alloy::{
    primitives::U64,
    providers::RootProvider,
    rpc::client::{ClientBuilder, RpcClient},
    transports::http::{Http, reqwest::Client},
};
use session_key_rpc::{Classify, ErrorClass, MAX_ANSWER_BYTES, Node, RetryLayer, hide_url, within};
use stylus_devnet::gateway::{Action, Reply};

use crate::{Net, PATIENCE};

#[tokio::test]
async fn the_layer_repeats_a_read_and_never_a_transaction() {
    let net = Net::start().await;
    let layer = RetryLayer::new(PATIENCE);
    let client = ClientBuilder::default().layer(layer).transport(net.http(), false);
    net.gateway.on("eth_chainId", 2, Action::Http(503, "busy"));
    client.request_noparams::<U64>("eth_chainId").await.unwrap();
    assert_eq!(net.gateway.round_trips(), 3);

    net.gateway.on("eth_sendRawTransaction", 2, Action::Http(503, "busy"));
    client.request::<_, U64>("eth_sendRawTransaction", ("0x",)).await.unwrap_err();
    assert_eq!(net.gateway.round_trips(), 4);
}

#[tokio::test]
async fn a_deadline_ends_a_request_in_flight_and_a_pause_that_the_node_asks_for() {
    let net = Net::start().await;
    let mut node = net.node();
    node.options.timeout = Duration::MAX;
    let limit = Duration::from_millis(200);
    net.gateway.on("eth_chainId", usize::MAX, Action::Hang);
    let error = within(limit, node.chain_id()).await.unwrap_err();
    assert!(error.to_string().ends_with("did not answer within 200ms"), "{error}");

    let headers = [("retry-after".to_owned(), "86400".to_owned())].into();
    let slow_down = Reply { status: Some(429), headers, text: Some("".into()), ..Reply::default() };
    net.gateway.on("eth_gasPrice", usize::MAX, Action::Reply(slow_down));
    assert!(within(limit, node.gas_price()).await.unwrap_err().is_transient());
    assert!(net.gateway.calls("eth_gasPrice").len() <= 2);
}

#[tokio::test]
async fn an_answer_past_the_limit_is_refused_on_alloys_own_transport_too() {
    let net = Net::start().await;
    let text = Some(" ".repeat(MAX_ANSWER_BYTES + 1));
    net.gateway.on("eth_chainId", 1, Action::Reply(Reply { text, ..Reply::default() }));
    let client = Client::builder().tls_certs_only([]).no_proxy().build().unwrap();
    let http = Http::with_client(client, net.gateway.url.parse().unwrap());
    let node: Node<RootProvider> = Node::new(RootProvider::new(RpcClient::new(http, false)));
    assert_eq!(node.chain_id().await.unwrap_err().class(), ErrorClass::TooLarge);
}

#[test]
fn a_urls_secrets_are_hidden_however_they_come_back() {
    let url = "https://ann:p%40ssw@node.test/v2/Path-Key-0123456789?apikey=query%2Fkey-abcdef";
    let echoes = [
        ("Nothing at /v2/Path-Key-0123456789", "Nothing at /v2/<hidden>"),
        ("bad key PATH-KEY-0123...", "bad key <hidden>..."),
        ("got query/key-abcdef", "got query/<hidden>"),
        ("p@ssw or p%40ssw", "<hidden> or <hidden>"),
        ("Basic YW5uOnBAc3N3", "Basic <hidden>"),
        ("from (http://bob:pw@other.test:1/k?x=y)", "from (http://other.test:1)"),
        ("cannot reach node.test, é", "cannot reach node.test, é"),
    ];
    for (text, shown) in echoes {
        assert_eq!(hide_url(text, url), shown);
    }
}
