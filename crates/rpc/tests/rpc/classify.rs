use alloy::{
    primitives::{Bytes, U64},
    rpc::client::RpcClient,
};
use serde_json::Value;
use session_key_rpc::{Classify, Error, classify};
use stylus_devnet::gateway::{Action, Reply};

use crate::Net;

#[tokio::test]
async fn every_answer_gets_the_class_that_the_viem_package_gives_it() {
    let answers = include_str!("../../../../tests/fixtures/node-errors.json");
    let answers: Vec<Value> = serde_json::from_str(answers).unwrap();
    assert!(answers.len() > 100);
    let net = Net::start().await;
    let client = RpcClient::new(net.http(), false);
    for answer in answers {
        let reply = Reply {
            status: answer["status"].as_u64().map(|status| status.try_into().unwrap()),
            text: answer["body"].as_str().map(str::to_owned),
            error: answer.get("error").cloned(),
            ..Reply::default()
        };
        net.gateway.on("eth_chainId", 1, Action::Reply(reply));
        let error = client.request_noparams::<U64>("eth_chainId").await.unwrap_err();
        let (class, error) = (classify(&error), Error::from(error));
        let expected = answer["class"].as_str().unwrap();
        assert!(format!("{class:?}").eq_ignore_ascii_case(expected), "{class:?}: {answer}");
        assert_eq!(error.class(), class, "{answer}");
        if let Error::Reverted { data } = error {
            let expected = answer["revertData"].as_str().unwrap_or_default();
            assert_eq!(data, expected.parse::<Bytes>().unwrap(), "{answer}");
        }
    }
}
