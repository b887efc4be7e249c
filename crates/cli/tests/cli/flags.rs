//! A flag takes effect, or the command says that it does not.

use serde_json::json;

use crate::{secrets::signing, support::*, user::User};

#[test]
fn flags_that_would_be_dropped_are_refused() {
    let user = User::offline().with("PRIVATE_KEY", owner().to_bytes());
    let unsigned = format!("revoke {} --identity {} --unsigned", key(1), key(2));
    let cases = [
        (signing("--mnemonic a --mnemonic-index 1 --hd-path m/0"), "only one of --mnemonic-index"),
        (signing("--mnemonic a --password b"), "--password needs --keystore"),
        (signing("--password-file a"), "--password-file needs --keystore"),
        (format!("{unsigned} --ledger --trezor"), "only one of --ledger and --trezor"),
        (format!("{unsigned} --ledger --key-file a"), "only one of --key-file and --ledger"),
        (format!("{unsigned} --mnemonic-index 1"), "--mnemonic-index needs"),
        (format!("{unsigned} --ledger --mnemonic-passphrase a"), "needs --mnemonic"),
        (format!("{unsigned} --from {}", key(3)), "--from names"),
        ("keygen app.key --mnemonic a".to_owned(), "takes no --mnemonic"),
        ("keygen app.key --keystore a --password b".to_owned(), "takes no --password"),
        (signing("--json").replace("--chain-id 1", "--chain-id 0"), "from 1"),
    ];
    for (command, cause) in cases {
        user.fails(&command, cause);
    }
    for (command, flag) in [
        (format!("{unsigned} --safe-file a --gas-limit 90000"), "--gas-limit"),
        ("permission fwss --dry-run".to_owned(), "--publish"),
        (format!("request {} -p fwss --no-wait --interval 5", key(1)), "--interval"),
    ] {
        let run = user.run(&command);
        assert!(run.code == 2 && run.err.contains(flag), "{run:?}");
    }
}

#[test]
fn a_harmless_flag_that_a_command_does_not_use_gets_a_warning() {
    let user = User::offline().with("PRIVATE_KEY", owner().to_bytes());
    let run = user.run("permission fwss --key-file a --timeout 5");
    assert!(
        run.code == 0 && run.err.contains("for --key-file") && run.err.contains("for --timeout"),
        "{run:?}"
    );
    assert_eq!(user.run(&signing("--json")).err, "");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_devices_account_and_the_gas_flags_reach_the_printed_lines() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let login = format!("login {} -p fwss --identity {} --unsigned", key(1), key(2));
    let line = user.ok(&format!("{login} --ledger --mnemonic-index 2"));
    assert!(line.ends_with("--ledger --mnemonic-index 2"), "{line}");
    let both =
        user.json(&format!("{login} --dry-run --gas-limit 900000 --trezor --hd-path m/44h/60h/1h"));
    let end = "--gas-limit 900000 --trezor --mnemonic-derivation-path \"m/44'/60'/1'\"";
    assert!(both["commands"][0].as_str().unwrap().ends_with(end), "{both}");
    assert_eq!(both["dryRun"], json!(true));
    let typed = user.run(&format!(
        "sign revoke {} --unsigned --from {} --ledger --mnemonic-index 2",
        key(1),
        key(2)
    ));
    assert!(typed.err.contains("--from-file FILE --ledger --mnemonic-index 2"), "{typed:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_gas_limit_that_is_too_low_is_named_in_a_dry_run_and_a_real_one() {
    let net = Net::front().await;
    let user = User::of(&net);
    for dry_run in ["", " --dry-run"] {
        let run = user.run(&format!("login {} -p fwss --gas-limit 70000{dry_run}", key(1)));
        assert!(run.code == 2 && run.err.contains("raise --gas-limit"), "{run:?}");
    }
    user.fails("deploy --standard --dry-run --gas-limit 900000", "gas");
}

#[tokio::test(flavor = "multi_thread")]
async fn no_route_makes_a_login_of_more_permissions_than_a_key_can_hold() {
    let net = Net::devnet().await;
    let hashes = Vec::from_iter(permissions(0..1025).iter().map(ToString::to_string)).join(",");
    for command in ["login", "sign login", "request --no-wait"] {
        User::of(&net).fails(&format!("{command} {} -p {hashes}", key(1)), "the limit is 1024");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn wait_and_timeout_end_a_command_whose_node_hangs() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |_, _| Action::Hang);
    let user = User::of(&net).with("ETH_RPC_URL", url);
    // Unbounded, each would go on for far longer than `timeout` allows, which then exits with 124.
    for command in ["request KEY -p fwss --wait 1 --timeout 600", "login KEY -p fwss --timeout 1"] {
        let command = command.replace("KEY", &key(1).to_string());
        assert_eq!(user.shell(&format!("timeout 25 session-keys {command}")).code, 2, "{command}");
    }
    let user = User::of(&net);
    let slow =
        format!("timeout 25 session-keys request {} -p fwss --wait 1 --interval 600", key(1));
    assert!(user.shell(&slow).err.contains("no grant came within 1s"));
}
