//! Names of permissions that are published on the chain.

use alloy::{primitives::Bytes, sol_types::SolValue};
use serde_json::json;
use session_key_client::{Permission, program::STANDARD};
use stylus_devnet::Config;

use crate::{
    support::*,
    user::{User, unwrapped},
};

async fn standard() -> (Net, User) {
    let net = Net::empty(Config::default()).await;
    let user = User::of(&net).with("SESSION_KEY_REGISTRY", "");
    user.fails("permission --publish A(bool\tb)", "deploy --standard");
    user.ok("deploy --standard");
    (net, user)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_published_name_is_shown_with_no_names_file() {
    let (net, user) = standard().await;
    let (signer, service) = (key(1), key(2));
    let typed = format!(
        "SetNote(string\tnote)@{service},Vote(bool\tyes),{service}:transfer(address,uint),AddPieces(bool\tfake)"
    );
    user.ok(&format!("login {signer} -p {typed}"));
    assert!(!user.ok("list").contains("SetNote"));

    let publish = format!("permission --publish {typed}");
    let sent = net.sent().await;
    assert_eq!(user.json(&format!("{publish} --dry-run"))["steps"].as_array().unwrap().len(), 5);
    assert_eq!(user.ok(&publish), user.ok(&format!("permission {typed}")));
    assert_eq!(user.json(&publish)["transactions"], json!([]));
    assert_eq!(net.sent().await, sent + 5);

    let labels = [
        &format!("SetNote at {service}"),
        "Vote,",
        &format!("function 0xa9059cbb at {service}"),
        "AddPieces(bool fake)",
    ];
    for command in ["list", &format!("list {signer}"), "history"] {
        let text = unwrapped(&user.ok(command));
        assert!(labels.iter().all(|label| text.contains(label)), "{text}");
    }
    let listed = &user.json("list")["keys"][0]["permissions"];
    assert_eq!(
        (&listed[0]["name"], &listed[0]["service"], &listed[2]["name"], &listed[2]["selector"]),
        (&json!("SetNote"), &json!(service.to_string()), &json!(null), &json!("0xa9059cbb"))
    );
    let secret = net.wallet.to_bytes();
    for unnamed in [secret.to_string(), format!("{secret}@{service}")] {
        user.fails(&format!("permission --publish {unnamed}"), "a hash says nothing");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_name_that_does_not_hash_to_its_permission_or_cannot_be_read_leaves_the_hash() {
    let (net, user) = standard().await;
    let hash = "Drain(address to)".parse::<Permission>().unwrap().0.to_string();
    user.ok(&format!("login {} -p {hash}", key(1)));
    let forged = Bytes::from(vec![Bytes::from("ReadOnly(bool safe)")].abi_encode());
    for (answer, warns) in [(Action::Answer(json!(forged)), false), (Action::Refuse("no"), true)] {
        let url = gateway::start(&net.url, move |_, params| {
            match params[0]["to"] == json!(STANDARD.names) {
                true => answer.clone(),
                false => Action::Pass,
            }
        });
        let run = user.run(&format!("list --rpc-url {url}"));
        assert!(run.code == 0 && run.out.contains(&hash), "{run:?}");
        assert_eq!(run.err.contains("could not be read"), warns, "{run:?}");
    }
}
