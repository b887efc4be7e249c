use alloy::{primitives::U256, signers::local::PrivateKeySigner, sol_types::SolStruct};
use serde_json::{Value, json};
use session_key_client::{Expiry, RevokeKey, domain, fwss};

use crate::{
    support::*,
    user::{User, utf16},
};

#[tokio::test(flavor = "multi_thread")]
async fn a_login_signed_without_a_node_is_sent_once_from_another_machine() {
    let net = Net::devnet().await;
    let (wallet, signer) = (PrivateKeySigner::random(), key(1));
    let vault = User::offline()
        .with("PRIVATE_KEY", wallet.to_bytes())
        .with("SESSION_KEY_REGISTRY", net.address);
    let sign =
        format!("sign login {signer} -p fwss --expires never --origin café🙂 --out login.json");
    vault.fails(&sign, "without --chain-id and --nonce");
    vault.ok(&format!("{sign} --chain-id 412346 --nonce 0"));
    vault.fails(&format!("{sign} --chain-id 412346 --nonce 1"), "never overwritten");

    assert!(vault.read("login.json").is_ascii());

    let relayer = User::of(&net).with("SESSION_KEY_REGISTRY", "");
    relayer.write("login.json", utf16(&vault.read("login.json")));
    relayer.ok("send login.json");
    assert_eq!(
        net.registry().check(wallet.address(), signer, fwss::ADD_PIECES).await.unwrap(),
        Expiry::NEVER
    );
    relayer.fails("send login.json", "nonce 0 and the registry expects 1");
    let listed = User::of(&net).json(&format!("list {signer} --identity {}", wallet.address()));
    assert_eq!(listed["keys"][0]["nonces"], json!({ "login": "1", "revocation": "0" }));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_wallet_or_the_key_signs_a_revocation() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let signer = user.ok("keygen app.key");
    for sign in [
        format!("sign revoke {signer}"),
        format!("sign renounce {} --key-file app.key", net.identity),
    ] {
        // A signed login sets the two nonces apart.
        user.write("message", user.ok(&format!("sign login {signer} -p fwss")));
        user.ok("send message");
        user.write("message", user.ok(&sign));
        assert!(user.ok("send message").contains("holds nothing now"));
        assert_eq!(net.registry().session_keys(net.identity).await.unwrap().len(), 0);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_p256_keys_own_revocation_is_sent_as_webcrypto_signed_it() {
    let (net, key) = (Net::devnet().await, p256_key::P256Key::new(1));
    let (user, identity, signer) = (User::of(&net), net.identity, key.address());
    net.login(signer, fwss::ALL).await;
    let message = RevokeKey {
        identity,
        signer,
        origin: "app".into(),
        nonce: U256::ZERO,
        deadline: U256::MAX,
    };
    let [_, with_high_s] = key.sign(message.eip712_signing_hash(&domain(412_346, net.address)));
    let mut file = user.json(&format!("sign revoke {signer} --origin app"));
    (file["deadline"], file["signature"]) = (json!(U256::MAX.to_string()), json!(with_high_s));
    user.write("message", file.to_string());
    assert!(user.ok("send message").contains("holds nothing now"));
    assert_eq!(net.registry().session_keys(identity).await.unwrap().len(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_changed_misplaced_or_late_message_gets_its_cause() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let message = user.json(&format!("sign login {} -p AddPieces", key(1)));
    let cases = [
        ("chainId", json!(42161), "for chain 42161"),
        ("registry", json!(key(2)), "is for the registry at"),
        ("signer", json!(key(2)), "the message was changed"),
        ("version", json!(2), "needs a newer"),
        ("expiry", json!(1.9e30), "\"expiry\" is not a whole number"),
        ("permissions", json!(["0x12"]), "not 2"),
        ("value", json!("1"), "\"value\" is not a field of"),
        ("type", json!("RevokeKey"), "\"expiry\" is not a field of"),
        ("address", json!(key(2)), "\"address\" is not 0x"),
        ("type", Value::Null, "\"type\" is not a string"),
    ];
    for (field, value, cause) in cases {
        let mut changed = message.clone();
        changed[field] = value;
        user.write("message", changed.to_string());
        user.fails("send message", cause);
    }
    user.write("message", message.to_string().replacen('{', r#"{"nonce":"7","#, 1));
    user.fails("send message", "\"nonce\" is there twice");
    user.write("message", &message.to_string()[..100]);
    user.fails("send message", "not the JSON that `sign` writes");
    user.write("message", message.to_string());
    net.wait(DAY).await;
    user.fails("send message", "was good until");
}

#[tokio::test(flavor = "multi_thread")]
async fn send_mends_a_signature_and_does_not_pay_for_a_login_that_has_expired() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let sign = format!("sign login {} -p fwss --deadline 30d", key(1));
    let mut message = user.json(&sign);
    let mut signature = alloy::hex::decode(message["signature"].as_str().unwrap()).unwrap();
    signature[64] -= 27;
    message["signature"] = alloy::hex::encode(signature).into();
    user.write("message", message.to_string());
    user.ok("send message");

    user.write("message", user.ok(&sign));
    net.wait(DAY).await;
    let sent = net.sent().await;
    user.fails("send message", "expir");
    assert_eq!(net.sent().await, sent);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_nonce_has_256_bits_and_a_far_one_gets_a_warning() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    user.ok("revoke --all");
    let listed = user.json(&format!("list {signer}"));
    let nonce: U256 = listed["keys"][0]["nonces"]["login"].as_str().unwrap().parse().unwrap();
    assert!(nonce.bit_len() > 192);
    let sign = |nonce| user.run(&format!("sign login {signer} -p fwss --nonce {nonce}"));
    assert!(sign(U256::ZERO).err.contains("is behind the present one"));
    assert!(sign(nonce + (U256::ONE << 128)).err.contains("is far ahead"));
    assert_eq!(sign(nonce + U256::ONE).err, "");
    user.write("message", sign(nonce).out);
    user.ok("send message");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_dry_run_explains_a_message_even_one_that_cannot_be_sent() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    user.ok(&format!("sign login {} -p AddPieces --expires never --origin app -o message", key(1)));
    let reader = user.with("PRIVATE_KEY", "");
    let text = reader.ok("send message --dry-run");
    let asks = format!("let {} use AddPieces with no expiry", key(1));
    for words in
        [&format!("Wallet    {}", net.identity), &asks, "Origin    app", "Nothing was sent"]
    {
        assert!(text.contains(words), "{text}");
    }
    let offline = User::offline();
    offline.write("message", reader.read("message"));
    assert!(offline.run("send message --dry-run").err.contains(&asks));
    net.wait(DAY).await;
    let late = reader.run("send message --dry-run");
    assert!(
        late.code == 2 && late.err.contains(&asks) && late.err.contains("good until"),
        "{late:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn typed_data_is_read_exactly_and_every_part_of_it_counts() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    user.ok("revoke --all");
    let typed = user.json(&format!("sign login {} -p fwss --expires never --unsigned", key(1)));
    let cases = [
        ("/domain/name", json!("Other"), "is not the registry's"),
        ("/message/expiry", json!("1900000000000"), "milliseconds"),
        ("/message/permissions", json!([]), "would grant nothing"),
        ("/domain/version", json!("2"), "is not the registry's"),
        ("/types/Login/2/type", json!("uint64"), "is not what the registry hashes"),
    ];
    for (place, value, cause) in cases {
        let mut changed = typed.clone();
        *changed.pointer_mut(place).unwrap() = value;
        user.write("typed", changed.to_string());
        user.fails("sign message typed", cause);
    }
    let unquote = |text: String, field: &str| {
        let quoted = typed["message"][field].to_string();
        text.replace(&quoted, quoted.trim_matches('"'))
    };
    user.write("typed", ["nonce", "expiry"].into_iter().fold(typed.to_string(), unquote));
    user.ok("sign message typed --out message");
    user.ok("send message");
    let expiry = net.registry().check(net.identity, key(1), fwss::ADD_PIECES).await;
    assert_eq!(expiry.unwrap(), Expiry::NEVER);
}
