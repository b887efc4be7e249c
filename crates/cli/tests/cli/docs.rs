//! Runs the `sh` blocks of the manual, page by page, in one shell each.

use stylus_devnet::Config;

use crate::{
    support::{Net, ROOT, code_blocks},
    user::{Run, User},
};

const DOCUMENTED_URL: &str = "http://127.0.0.1:8547";

async fn run_page(page: &str) -> Run {
    let net = Net::empty(Config::default()).await;
    let script = code_blocks(page, "sh").concat();
    assert!(!script.replace(DOCUMENTED_URL, "").contains("://"), "{page} would reach another node");
    let user = User::offline().with("ETH_RPC_URL", &net.url);
    let run = user.shell(&format!("set -x\n{}", script.replace(DOCUMENTED_URL, &net.url)));
    assert_eq!(run.code, 0, "{}\n{}", run.out, run.err);
    run
}

#[tokio::test(flavor = "multi_thread")]
async fn the_examples_of_the_reference_run() {
    let run = run_page("cli.md").await;
    assert!(run.out.contains("Revoked 1 key of"), "{}", run.out);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_examples_for_wallets_run() {
    let run = run_page("cli-wallets.md").await;
    for outcome in ["Asks to", "holds nothing now", "Granted by"] {
        assert!(run.out.contains(outcome), "{}", run.out);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_examples_for_operators_run() {
    let run = run_page("operators.md").await;
    for outcome in
        ["The program is cached", "a whole year again", "outdated", "The program is active"]
    {
        assert!(run.out.contains(outcome), "{}", run.out);
    }
}

#[test]
fn the_reference_names_every_command_and_flag() {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/cli.md")).unwrap();
    let user = User::offline();
    let overview = user.ok("--help");
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() > 10, "{overview}");
    for command in commands.into_iter().chain(["sign login", "sign revoke", "sign renounce"]) {
        assert!(page.contains(&format!("`{command}")), "{command}");
        let help = user.ok(&format!("{command} --help"));
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}
