//! HTTP and JSON: batches, CORS and bad input.

use std::time::Duration;

use super::*;

#[tokio::test]
async fn a_batch_gets_each_answer_under_its_id() {
    let (_server, node) = start().await;
    let call = |id: u32, method: &str| json!({"jsonrpc": "2.0", "id": id, "method": method});
    let answers =
        node.answer(json!([call(1, "eth_chainId"), call(2, "nope"), call(3, "net_version")])).await;
    let by_id =
        |id: u32| answers.as_array().unwrap().iter().find(|answer| answer["id"] == id).unwrap();
    assert_eq!(by_id(1)["result"], "0x64aba");
    assert_eq!(by_id(2)["error"]["code"], -32_601);
    assert_eq!(by_id(3)["result"], "412346");

    let too_many = node.answer(json!(vec![call(1, "eth_chainId"); 1_001])).await;
    assert_eq!(too_many["error"]["code"], -32_010);
}

#[tokio::test]
async fn a_page_from_any_origin_may_call_it() {
    let (_server, node) = start().await;
    let preflight = (node.http.request(reqwest::Method::OPTIONS, &node.url))
        .header("origin", "http://localhost:5173")
        .header("access-control-request-method", "POST")
        .header("access-control-request-headers", "content-type");
    let allowed = preflight.send().await.unwrap();
    assert!(allowed.status().is_success());
    for what in ["origin", "methods", "headers"] {
        assert_eq!(allowed.headers()[format!("access-control-allow-{what}")], "*");
    }
    assert_eq!(node.post("{}".into()).await.unwrap().headers()["access-control-allow-origin"], "*");
}

#[tokio::test]
async fn bad_json_and_bad_arguments_get_errors_and_it_keeps_serving() {
    let (_server, node) = start().await;
    for bad in ["", "{", "[]", "null", "\u{0}", r#"{"id":1}"#, &"[".repeat(100_000)] {
        assert!(node.answer(bad).await["error"]["code"].is_i64(), "{:.20}", bad);
    }
    for (params, cause) in [
        (json!([]), "missing value for required argument 0"),
        (json!(["0x12"]), "invalid argument 0"),
        (json!([ALICE, "yesterday"]), "invalid argument 1"),
        (json!({"address": ALICE}), "must be an array"),
    ] {
        assert_eq!(node.fails("eth_getBalance", params, cause).await["code"], -32_602);
    }
    assert_eq!(node.ok("eth_blockNumber", json!([])).await, "0x0");
}

#[tokio::test]
async fn an_oversized_request_gets_an_error_and_it_keeps_serving() {
    let (_server, node) = start().await;
    let raw = format!("0x{}", "00".repeat(8 << 20));
    let error = node.fails("eth_sendRawTransaction", json!([raw]), "too big").await;
    assert_eq!(error["code"], -32_007);
    assert_eq!(node.ok("eth_blockNumber", json!([])).await, "0x0");
}

#[tokio::test]
async fn programs_that_never_end_get_errors_and_it_keeps_serving() {
    let execution_timeout = Duration::from_secs(300);
    let config = Config { gas_limit: 3_000_000, execution_timeout, ..Config::default() };
    let (_server, node) = start_with(config).await;
    let spinning = node.deploy(SPIN).await;
    let call = json!([{"to": spinning, "gas": "0xffffffffffffffff"}]);
    node.fails("eth_call", call.clone(), "out of gas").await;
    node.fails("eth_estimateGas", call, "out of gas").await;
    let receipt = node.send(Tx { gas: Some(100_000), ..tx(spinning, []) }).await;
    assert_eq!((receipt.status(), receipt.gas_used), (false, 100_000));
}

#[tokio::test]
async fn dropping_the_server_closes_its_connections() {
    let (server, _) = start().await;
    let mut socket = std::net::TcpStream::connect(server.url().replace("http://", "")).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    drop(server);
    let read = std::io::Read::read(&mut socket, &mut [0]).map_err(|error| error.kind());
    assert!(matches!(read, Ok(0) | Err(std::io::ErrorKind::ConnectionReset)), "{read:?}");
}
