//! The `gateway_` methods.

use stylus_devnet::gateway::Action;

use super::*;

#[tokio::test]
async fn rules_are_used_in_order_until_they_run_out() {
    let (_server, _, client) = start_gateway().await;
    let limited = json!({ "status": 429, "headers": { "retry-after": "3" }, "text": "later" });
    let rules = json!([
        { "method": "eth_blockNumber", "times": 1, "reply": limited },
        { "times": 1, "reply": { "result": null } },
    ]);
    client.ok("gateway_configure", json!([{ "rules": rules }])).await;
    assert_eq!(client.ok("eth_chainId", json!([])).await, Value::Null);
    let response = client.post(call("eth_blockNumber").to_string()).await.unwrap();
    assert!(response.status() == 429 && response.headers()["retry-after"] == "3");
    assert_eq!(client.head().await, 0);

    let stats = client.ok("gateway_stats", json!([])).await;
    assert_eq!(stats["calls"], json!({ "eth_blockNumber": 2, "eth_chainId": 1 }));
    assert_eq!(stats["requests"], 3);
    client.ok("gateway_forget", json!([])).await;
    assert_eq!(client.ok("gateway_stats", json!([])).await["requests"], 0);
}

#[tokio::test]
async fn a_callback_hears_of_each_call_and_may_answer_it() {
    let (server, _, client) = start_gateway().await;
    // A second gateway is a handy JSON-RPC server with a script.
    let callback = Gateway::start(&server.url());
    callback.script(|_, params| match params[0]["call"]["method"].as_str().unwrap() {
        "eth_chainId" => Action::Answer(json!({ "result": "0x1" })),
        "eth_gasPrice" => Action::Refuse("the test's own code failed"),
        _ => Action::Answer(Value::Null),
    });
    let port: u16 = callback.url.rsplit(':').next().unwrap().parse().unwrap();
    client.ok("gateway_configure", json!([{ "callbackPort": port }])).await;
    let batch = json!([call("eth_chainId"), call("eth_blockNumber")]);
    let answers = client.answer(&batch).await;
    assert_eq!([&answers[0]["result"], &answers[1]["result"]], ["0x1", "0x0"]);
    let heard = [
        json!([{ "request": 1, "call": batch[0], "calls": batch }]),
        json!([{ "request": 1, "call": batch[1], "calls": null }]),
    ];
    assert_eq!(callback.calls("decide"), heard);
    assert!(client.post(call("eth_gasPrice").to_string()).await.is_err());
}

#[tokio::test]
async fn settings_bring_lag_and_limits() {
    let (_server, gateway, client) = start_gateway().await;
    let fork = client.ok("gateway_fork", json!([])).await;
    gateway.mine(20);
    let has_cors = async || {
        let response = client.post(call("eth_chainId").to_string()).await.unwrap();
        response.headers().contains_key("access-control-allow-origin")
    };
    assert!(has_cors().await);
    let settings = json!({ "head": 15, "maxLogRange": 10, "maxBatch": 1, "cors": false });
    client.ok("gateway_configure", json!([settings])).await;
    assert_eq!((client.head().await, has_cors().await), (15, false));
    client.ok("eth_getLogs", json!([{ "fromBlock": "0x1", "toBlock": "0xa" }])).await;
    client.fails("eth_getLogs", json!([{ "fromBlock": "0x1" }]), "limited to a 10 range").await;
    let batch = client.answer(json!([call("eth_chainId"), call("eth_chainId")])).await;
    assert_eq!(batch[0]["error"]["message"], "batch too large");

    let range = json!([{ "fromBlock": "0x1", "toBlock": "0x5" }]);
    let logs =
        json!({ "method": "eth_getLogs", "params": range, "head": 2, "refuseMissingLogs": true });
    client.fails("gateway_forward", json!([logs]), "invalid block range params").await;
    client.ok("gateway_reorganise", json!([fork, 3])).await;
    assert_eq!(client.head().await, 3);
    client.fails("gateway_reorganise", json!([fork]), "used up").await;
}

#[tokio::test]
async fn bad_input_is_refused_by_name_and_the_gateway_serves_on() {
    let (_server, _, client) = start_gateway().await;
    for (method, argument, cause) in [
        ("gateway_configure", json!({ "maxLogs": 1 }), "unknown field `maxLogs`"),
        ("gateway_configure", json!({ "rules": [{ "reply": { "code": 1 } }] }), "field `code`"),
        ("gateway_setFaults", json!({ "refusals": 101 }), "from 0 to 100"),
        ("gateway_setFaults", json!({ "lag": 10 }), "needs `lagRequests` or `lagBlocks`"),
        ("gateway_lag", json!(1), "no method gateway_lag"),
        ("eth_sendRawTransaction", json!("0x00"), "can't be decoded"),
    ] {
        client.fails(method, json!([argument]), cause).await;
    }
    assert_eq!(client.answer("{").await["error"]["code"], -32700);
    assert_eq!(client.answer("[]").await["error"]["code"], -32600);
    assert_eq!(client.answer("7").await["error"]["code"], -32601);
    assert_eq!(client.head().await, 0);
}
