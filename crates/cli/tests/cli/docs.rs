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
async fn the_examples_of_the_guide_run() {
    let run = run_page("cli.md").await;
    for outcome in ["Revoked 1 key of", "Granted by", "Asks to", "holds nothing now"] {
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
fn the_guides_name_every_command_and_no_flag_that_help_lacks() {
    let read = |page| std::fs::read_to_string(format!("{ROOT}/docs/{page}.md")).unwrap();
    let pages = read("cli") + &read("operators");
    let user = User::offline();
    let overview = user.ok("--help");
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .map_while(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() > 10, "{overview}");
    let mut help = String::new();
    for command in commands.into_iter().chain(["sign login", "sign renounce", "sign message"]) {
        let is_named =
            ["`", "session-keys "].map(|before| pages.contains(&format!("{before}{command}")));
        assert!(is_named.contains(&true), "{command}");
        help += &user.ok(&format!("{command} --help"));
    }
    let ours = pages.lines().filter(|line| !line.contains("cargo ") && !line.contains("$(cast "));
    let words = ours.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '-'));
    for flag in words.filter(|word| word.starts_with("--") && *word != "---") {
        assert!(help.contains(flag), "{flag}");
    }
}
