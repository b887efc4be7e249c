//! The flags and variables that choose a wallet, compared with what `cast` makes of them.

use stylus_devnet::TEST_ACCOUNTS;

use crate::{secrets::signing, support::*, user::User};

const PHRASE: &str = "test test test test test test test test test test test junk";

fn with_keystore() -> User {
    let user = User::offline();
    user.write("keystore", include_str!("../keystores/cheap.json"));
    user.write("password", "pass word\n");
    user
}

#[test]
fn each_way_to_name_a_wallet_gives_the_one_that_cast_gives() {
    let user = with_keystore();
    user.write("phrase", PHRASE);
    let made = user.shell("cast wallet import main --mnemonic phrase --mnemonic-index 2 --unsafe-password 'pass word'");
    assert_eq!(made.code, 0, "{made:?}");
    let cases = [
        ("", "--account main --password-file password"),
        ("ETH_KEYSTORE_ACCOUNT=main ETH_PASSWORD=password", ""),
        ("ETH_KEYSTORE=keystore", "--password 'pass word'"),
        ("", &format!("--mnemonic '{PHRASE}' --mnemonic-index 7")),
        (
            "",
            "--mnemonic phrase --mnemonic-passphrase x --mnemonic-derivation-path \"m/44'/60'/1'/0/3\"",
        ),
    ];
    for (variables, flags) in cases {
        let cast = user.shell(&format!("{variables} cast wallet address {flags}"));
        let ours = user.shell(&format!("{variables} session-keys {}", signing(flags)));
        let wallet = format!("\"identity\": \"{}\"", cast.out.trim());
        assert!(ours.out.contains(&wallet), "{variables} {flags}: {cast:?} {ours:?}");
    }
}

#[test]
fn two_wallets_are_never_settled_in_silence() {
    let (sign, stored, other) = (signing("--json"), TEST_ACCOUNTS[0].to_string(), owner());
    let user = with_keystore().with("PRIVATE_KEY", other.to_bytes());
    let user = user.with("ETH_KEYSTORE", "keystore");
    user.fails(&sign, "PRIVATE_KEY and ETH_KEYSTORE are set");
    let user = user.with("ETH_PASSWORD", "password");
    user.fails(&sign, &format!("{} and {stored}", other.address()));

    let own = user.ok("keygen app.key");
    let chosen = user.run(&signing("--key-file app.key"));
    assert!(
        chosen.err.contains(&format!("wins over ETH_KEYSTORE: signing as {own}")),
        "{chosen:?}"
    );

    let user = user.with("ETH_KEYSTORE", "").with("ETH_FROM", &stored);
    for command in [&sign, "list"] {
        user.fails(command, &format!("ETH_FROM names {stored}, but PRIVATE_KEY"));
    }
    user.ok(&signing(&format!("--from {}", other.address())));
    user.fails(&signing(&format!("--from {} --identity {own}", other.address())), "--unsigned");
}

#[test]
fn a_device_or_a_misplaced_secret_gets_advice_that_does_not_repeat_it() {
    let user = with_keystore().with("ETH_PASSWORD", "pass word");
    for device in ["--ledger", "--trezor"] {
        user.fails(&format!("revoke --all {device}"), "--unsigned");
    }
    user.fails(&signing("--mnemonic-index 1"), "needs --mnemonic");
    let error = user.fails(&signing("--keystore keystore"), "ETH_PASSWORD must name a file");
    assert!(!error.contains("pass word"));
    let run = user.shell(&format!("session-keys list --key-file '{PHRASE}'"));
    assert!(run.code == 2 && !run.err.contains("junk"), "{run:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn eth_from_names_the_wallet_to_read_without_its_password() {
    let net = Net::devnet().await;
    let user = User::of(&net).with("PRIVATE_KEY", "").with("ETH_FROM", key(1));
    assert_eq!(user.with("ETH_KEYSTORE", "locked").json("list")["identity"], key(1).to_string());
}
