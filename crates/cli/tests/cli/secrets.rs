use alloy::signers::local::PrivateKeySigner;

use crate::{
    support::*,
    user::{User, utf16},
};

/// Signs with no node, to learn which key the options select.
pub(crate) fn signing(options: &str) -> String {
    format!("sign revoke {0} --registry {0} --chain-id 1 --nonce 0 {options}", key(1))
}

#[test]
fn keygen_writes_a_private_file_and_never_overwrites() {
    let user = User::offline().with("SESSION_KEY_REGISTRY", "not needed");
    let run = user.run("keygen app.key");
    let secret = user.read("app.key");
    let signer: PrivateKeySigner = secret.trim().parse().unwrap();
    assert_eq!(run.out.trim(), signer.address().to_string());
    assert!(!run.err.contains(&secret[2..20]));
    user.fails("keygen app.key", "never overwritten");
    assert_eq!(user.read("app.key"), secret);
    user.fails("keygen missing/app.key", "can't create missing/app.key");
    #[cfg(unix)]
    {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = user.folder.path();
        assert_eq!(folder.join("app.key").metadata().unwrap().permissions().mode() & 0o777, 0o600);
        symlink(folder.join("elsewhere"), folder.join("link")).unwrap();
        user.fails("keygen link", "never overwritten");
    }
}

#[test]
fn a_key_file_or_keystore_wins_over_the_environment() {
    let user = User::offline().with("PRIVATE_KEY", owner().to_bytes());
    let address = user.ok("keygen app.key");
    user.write("windows.key", utf16(&user.read("app.key")));
    assert_eq!(user.json(&signing("--key-file windows.key"))["identity"], address);

    user.write("keystore", utf16(include_str!("../keystores/cheap.json")));
    user.write("password", utf16("pass word \n\n"));
    let signed = user.json(&signing("--keystore keystore --password-file password"));
    assert_eq!(signed["identity"], stylus_devnet::TEST_ACCOUNTS[0].to_string());

    user.write("huge", vec![b' '; 2 << 20]);
    let cases = [
        ("--keystore keystore --password-file app.key", "password is wrong"),
        ("--keystore keystore", "--password-file"),
        ("--keystore app.key", "use --key-file"),
        ("--key-file keystore", "use --keystore"),
        ("--key-file app.key --keystore keystore", "only one"),
        ("--key-file missing", "missing: No such file"),
        ("--key-file huge", "larger than 1 MiB"),
    ];
    for (options, cause) in cases {
        user.fails(&signing(options), cause);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_private_key_in_the_wrong_place_is_never_shown() {
    let net = Net::devnet().await;
    let (user, secret, signer) = (User::of(&net), net.wallet.to_bytes().to_string(), key(1));
    let commands = [
        format!("login {secret} -p fwss"),
        format!("login {signer} {secret} -p fwss"),
        format!("login {signer} -p {secret}"),
        format!("login {signer} -p x{secret}"),
        format!("login {signer} -p {secret}:transfer()"),
        format!("login {signer} -p fwss --expires {secret}"),
        format!("check {signer} -p {secret}"),
        format!("list --identity {}", &secret[2..]),
        format!("list --key-file {secret}"),
        format!("list --keystore={secret}"),
        format!("list --private-key {}", &secret[..65]),
        format!("list --json={secret}"),
        format!("status --registry {secret}"),
        format!("status --rpc-url {secret}"),
        format!("status --min-days {secret}"),
        format!("send {secret}"),
        secret.clone(),
    ];
    for command in commands {
        let run = user.run(&command);
        assert!(
            run.code == 2 && !format!("{run:?}").contains(&secret[10..30]),
            "{command}: {run:?}"
        );
    }
    let user = user.with("SESSION_KEY_REGISTRY", &secret);
    for command in ["--help", "login --help", "status"] {
        assert!(!format!("{:?}", user.run(command)).contains(&secret[10..30]), "{command}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_output_shows_the_urls_key_whoever_echoes_it() {
    let net = Net::devnet().await;
    let (user, gateway) = (User::of(&net), net.gateway());
    let host = gateway.url.replace("://", "://ann:hunter2@");
    let url = format!("{host}/v2/path-key-0123456789?key=query-key-9876543210");
    let echo = "no path-key-0123456789, QUERY-KEY-9876543210 or ann:hunter2 here";
    let is_hidden = |text: &str| {
        let has_secret =
            ["0123456789", "9876543210", "hunter2"].iter().any(|key| text.contains(key));
        text.contains("<hidden>") && !has_secret
    };
    let echoes = [
        Action::Http(404, echo),
        Action::Http(200, echo),
        Action::Refuse(echo),
        Action::Answer(echo.into()),
    ];
    for action in echoes {
        gateway.script(move |_, _| action.clone());
        for command in ["list", "history", "status --json"] {
            let run = user.run(&format!("{command} --rpc-url {url}"));
            assert!(run.code == 2 && is_hidden(&format!("{run:?}")), "{command}: {run:?}");
        }
    }
    let misplaced = user.run(&format!("status {url}"));
    assert!(misplaced.code == 2 && !misplaced.err.contains("-key-"), "{misplaced:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_local_node_is_not_reached_through_a_proxy() {
    let net = Net::devnet().await;
    let proxy = net.gateway();
    let user = User::of(&net).with("HTTP_PROXY", &proxy.url).with("all_proxy", &proxy.url);
    user.ok("list");
    user.ok(&format!("list --rpc-url {}", net.url.replace("127.0.0.1", "localhost")));
    assert_eq!(proxy.round_trips(), 0);
}
