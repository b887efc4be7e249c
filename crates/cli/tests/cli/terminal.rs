//! Questions, colour, help and pipes. util-linux's `script` provides the terminal.

use std::{io::Write, process::Stdio};

use session_key_client::fwss;

use crate::{
    support::*,
    user::{BINARY, Run, User},
};

/// All that the terminal shows is in `out`.
fn on_terminal(user: &User, arguments: &str, typed: &str) -> Run {
    let mut script = user.tool("script");
    script.args(["-qec", &format!("session-keys {arguments}"), "/dev/null"]).env("TERM", "xterm");
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut keyboard = child.stdin.take().unwrap();
    keyboard.write_all(typed.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_terminal_is_asked_before_a_sweeping_endless_or_vain_change() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let commands = [
        format!("login {} -p fwss --expires never", key(1)),
        format!("revoke {}", key(2)),
        "revoke --all".into(),
    ];
    for command in commands {
        let sent = net.sent().await;
        let declined = on_terminal(&user, &command, "\n");
        let asks = format!("Wallet {} on chain 412346", net.identity);
        assert!(declined.code == 2 && declined.out.contains(&asks), "{declined:?}");
        assert_eq!(net.sent().await, sent);
        assert_eq!(on_terminal(&user, &command, "Y\n").code, 0);
        assert!(net.sent().await > sent);
        assert_eq!(on_terminal(&user, &format!("{command} --yes"), "n\n").code, 0);
    }
    for usual in [format!("login {} -p fwss", key(1)), format!("revoke {}", key(1))] {
        assert_eq!(on_terminal(&user, &usual, "n\n").code, 0);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_a_terminal_without_no_color_gets_colour() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    user.ok(&format!("login {} -p fwss", key(1)));
    net.login(key(2), fwss::ALL).await;
    net.wait(DAY).await;
    let shown = on_terminal(&user, "list", "").out;
    assert!(shown.contains("\u{1b}[32mvalid") && shown.contains("\u{1b}[31mexpired"), "{shown}");
    assert!(!user.ok("list").contains('\u{1b}'));
    let plain = on_terminal(&user.with("NO_COLOR", 1), "list", "").out;
    assert!(plain.contains("valid") && !plain.contains('\u{1b}'), "{plain}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_closed_pipe_is_quiet_and_does_not_turn_no_into_yes() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let (user, check) = (User::of(&net), format!("check {} -p fwss", key(2)));
    for (command, code) in [("list", 0), ("history", 0), ("completions zsh", 0), (&check, 1)] {
        let (_, writer) = std::io::pipe().unwrap();
        let output = user.command(BINARY).args(command.split(' ')).stdout(writer).output();
        let run: Run = output.unwrap().into();
        assert_eq!((run.code, run.err.as_str()), (code, ""), "{command}");
    }
}

#[test]
fn help_fits_100_columns_and_bash_completes_a_command() {
    let user = User::offline();
    for command in ["--help", "login --help", "request --help", "revoke --help", "send --help"] {
        let help = user.ok(command);
        assert!(help.contains("Example") && help.lines().all(|line| line.len() <= 100), "{help}");
    }
    let completed = user.shell(
        "source <(session-keys completions bash)
         complete=$(complete -p session-keys | grep -o '_session[^ ]*')
         COMP_WORDS=(session-keys rev) COMP_CWORD=1
         $complete session-keys rev session-keys
         echo ${COMPREPLY[@]}",
    );
    assert_eq!(completed.out, "revoke\n", "{completed:?}");
}
