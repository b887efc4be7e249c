//! Someone at a shell, with a folder and an environment of their own.

use std::{
    collections::BTreeMap,
    env, fs,
    path::Path,
    process::{Command, Output, Stdio},
};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Net, ROOT};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_session-keys");

pub(crate) struct User {
    pub(crate) folder: TempDir,
    variables: BTreeMap<&'static str, String>,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl User {
    /// With no node, no registry and no key.
    pub(crate) fn offline() -> Self {
        Self { folder: TempDir::new().unwrap(), variables: BTreeMap::new() }
    }

    pub(crate) fn of(net: &Net) -> Self {
        let user = Self::offline().with("ETH_RPC_URL", &net.url);
        user.with("SESSION_KEY_REGISTRY", net.address).with("PRIVATE_KEY", net.wallet.to_bytes())
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.variables.insert(name, value.to_string());
        self
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(&self.variables).current_dir(&self.folder).stdin(Stdio::null());
        command
    }

    /// Runs a line of bash, with this build and `cast` on the path.
    pub(crate) fn shell(&self, script: &str) -> Run {
        self.tool("bash").args(["-euo", "pipefail", "-c", script]).output().unwrap().into()
    }

    pub(crate) fn tool(&self, program: &str) -> Command {
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{binaries}:{ROOT}/node_modules/.bin:{}", env::var("PATH").unwrap());
        let mut command = self.command(program);
        command.env("PATH", path).env("HOME", self.folder.path());
        command
    }

    /// The arguments are split at spaces.
    pub(crate) fn run(&self, arguments: &str) -> Run {
        self.command(BINARY).args(arguments.split(' ')).output().unwrap().into()
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, 0, "{arguments}: {run:?}");
        run.out.trim_end().to_owned()
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// The command must exit with 2, and print nothing but one line that has these words.
    #[track_caller]
    pub(crate) fn fails(&self, arguments: &str, words: &str) -> String {
        let run = self.run(arguments);
        let is_one_line = run.out.is_empty() && run.err.lines().count() == 1;
        assert!(run.code == 2 && is_one_line && run.err.contains(words), "{arguments}: {run:?}");
        run.err
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

/// As Windows PowerShell saves it.
pub(crate) fn utf16(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The text on one line, wherever it was broken to fit a terminal.
pub(crate) fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}
