//! A chain with a registry on it, for the tests of the library and of the command line.
#![allow(dead_code, reason = "each of the two test crates uses a part")]

pub(crate) mod gateway;
pub(crate) mod p256_key;

use std::{env, process::Command, sync::LazyLock, time::Duration};

use alloy::{
    network::TransactionBuilder,
    primitives::{Address, Bytes, U256, keccak256, utils::parse_ether},
    providers::{DynProvider, Provider, ProviderBuilder},
    rpc::types::TransactionRequest,
    signers::local::PrivateKeySigner,
};
use serde_json::{Value, json};
use session_key_client::{
    Expiry, Permission, Registry, chain_time,
    program::{Code, DEFAULT_MAX_DATA_FEE, Program},
};
use stylus_devnet::{Config, DEV_KEY, Server};

#[allow(unused_imports, reason = "each test crate uses a part")]
pub(crate) use self::gateway::{Action, Faults, Gateway, Recorded, Reply};

pub(crate) const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
pub(crate) const WASM: &[u8] = include_bytes!("../../../../dist/session_key_registry.wasm");
pub(crate) const FIRST_RELEASE: &[u8] =
    include_bytes!("../../../../tests/fixtures/release-1/session_key_registry.wasm");
pub(crate) const DAY: u64 = 86_400;
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) static CODE: LazyLock<Code> = LazyLock::new(Code::released);
pub(crate) static TWIN: LazyLock<Bytes> = LazyLock::new(|| solc("tests/solidity/Twin.sol", "Twin"));

pub(crate) struct Net {
    pub(crate) url: String,
    /// A funded account of this test alone.
    pub(crate) wallet: PrivateKeySigner,
    pub(crate) identity: Address,
    pub(crate) address: Address,
    _server: Option<Server>,
}

impl Net {
    /// An active registry on the node at `TEST_RPC_URL`, or else on a new devnet.
    pub(crate) async fn any() -> Self {
        static DEV_ACCOUNT: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
        let Some(url) = env::var("TEST_RPC_URL").ok().filter(|url| !url.is_empty()) else {
            return Self::devnet().await;
        };
        let _turn = DEV_ACCOUNT.lock().await;
        Self::funded(url, None).await.with_program().await
    }

    pub(crate) async fn devnet() -> Self {
        Self::empty(Config::default()).await.with_program().await
    }

    /// A registry that was deployed from the first release's wasm.
    pub(crate) async fn first_release() -> Self {
        static FIRST: LazyLock<Code> = LazyLock::new(|| Code::from_wasm(FIRST_RELEASE).unwrap());
        Self::empty(Config::default()).await.with_code(&FIRST).await
    }

    /// `address` is a front, with a running program behind it.
    pub(crate) async fn front() -> Self {
        Self::devnet().await.with_front().await
    }

    pub(crate) async fn solidity() -> Self {
        let mut net = Self::empty(Config::default()).await;
        net.address = net.create(TWIN.clone()).await;
        net
    }

    /// A devnet with no contract at `address`.
    pub(crate) async fn empty(config: Config) -> Self {
        let server = Server::start(config).await.unwrap();
        Self::funded(server.url(), Some(server)).await
    }

    async fn funded(url: String, server: Option<Server>) -> Self {
        let wallet = PrivateKeySigner::random();
        let identity = wallet.address();
        let gift = TransactionRequest::default().to(identity).value(parse_ether("10").unwrap());
        transact(&connect(&url, &owner()), gift).await;
        Self { url, wallet, identity, address: key(999_999), _server: server }
    }

    pub(crate) async fn with_program(self) -> Self {
        self.with_code(&CODE).await
    }

    pub(crate) async fn with_code(mut self, code: &Code) -> Self {
        let (program, _) = Program::deploy(self.provider(), code, PATIENCE).await.unwrap();
        program.activate(DEFAULT_MAX_DATA_FEE).await.unwrap();
        self.address = program.address();
        self
    }

    /// Puts a front before the program at `address`, which is the front's from then on.
    pub(crate) async fn with_front(mut self) -> Self {
        let front = std::fs::read_to_string(format!("{ROOT}/dist/front.json")).unwrap();
        let front: Value = serde_json::from_str(&front).unwrap();
        let init_code: Bytes = front["initCode"].as_str().unwrap().parse().unwrap();
        let init_code = [&init_code[..], &self.address.into_word()[..]].concat();
        self.address = self.create(init_code.into()).await;
        self
    }

    /// A new Stylus version stops the program, and activation is paused.
    pub(crate) async fn stop_and_pause(&self) {
        self.rpc("devnet_bumpStylusVersion", json!([])).await;
        self.rpc("devnet_setActivationPaused", json!([true])).await;
    }

    /// Ends the pause and activates the program.
    pub(crate) async fn restart(&self) {
        self.rpc("devnet_setActivationPaused", json!([false])).await;
        self.program().activate(DEFAULT_MAX_DATA_FEE).await.unwrap();
    }

    pub(crate) fn gateway(&self) -> Gateway {
        Gateway::start(&self.url)
    }

    /// How many transactions the wallet has had mined.
    pub(crate) async fn sent(&self) -> u64 {
        self.provider().get_transaction_count(self.identity).await.unwrap()
    }

    pub(crate) fn provider(&self) -> DynProvider {
        connect(&self.url, &self.wallet)
    }

    pub(crate) fn registry(&self) -> Registry<DynProvider> {
        Registry::new(self.address, self.provider())
    }

    pub(crate) fn registry_through(&self, gateway_url: &str) -> Registry<DynProvider> {
        Registry::new(self.address, connect(gateway_url, &self.wallet))
    }

    pub(crate) fn program(&self) -> Program<DynProvider> {
        Program::new(self.address, self.provider())
    }

    pub(crate) async fn create(&self, init_code: Bytes) -> Address {
        let request = TransactionRequest::default().with_deploy_code(init_code);
        transact(&self.provider(), request).await.unwrap()
    }

    pub(crate) async fn rpc(&self, method: &'static str, params: Value) -> Value {
        self.provider().raw_request(method.into(), params).await.unwrap()
    }

    /// Moves the clock and mines nothing, as on an idle chain.
    pub(crate) async fn wait(&self, seconds: u64) {
        self.rpc("evm_increaseTime", json!([seconds])).await;
    }

    pub(crate) async fn after(&self, seconds: u64) -> Expiry {
        Expiry::at(chain_time(&self.provider()).await.unwrap() + seconds)
    }

    pub(crate) async fn balance(&self, account: Address) -> U256 {
        self.provider().get_balance(account).await.unwrap()
    }

    pub(crate) async fn login(&self, signer: Address, permissions: &[Permission]) {
        self.registry().login(signer, Expiry::NEVER, permissions, "test").await.unwrap();
    }
}

/// The chain's owner.
pub(crate) fn owner() -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&DEV_KEY).unwrap()
}

pub(crate) fn connect(url: &str, signer: &PrivateKeySigner) -> DynProvider {
    let builder = ProviderBuilder::new().wallet(signer.clone());
    // Loading root certificates would take longer than most tests.
    let client = alloy::transports::http::reqwest::Client::builder().tls_certs_only([]).no_proxy();
    builder.connect_reqwest(client.build().unwrap(), url.parse().unwrap()).erased()
}

/// Sends a transaction that must succeed. Returns the address that it created.
pub(crate) async fn transact(
    provider: &DynProvider,
    request: TransactionRequest,
) -> Option<Address> {
    let pending = provider.send_transaction(request).await.unwrap();
    let receipt = match provider.get_transaction_receipt(*pending.tx_hash()).await.unwrap() {
        Some(receipt) => receipt,
        None => pending.get_receipt().await.unwrap(),
    };
    assert!(receipt.status());
    receipt.contract_address
}

/// Sends a call from the test's wallet with none of the library's checks, as for an expired login.
pub(crate) async fn transact_call(net: &Net, call: session_key_client::Call) {
    let request = TransactionRequest::default().to(call.to).input(call.data.into());
    transact(&net.provider(), request).await;
}

/// The init code of a contract in a file under the repository's root.
pub(crate) fn solc(file: &str, contract: &str) -> Bytes {
    let output =
        Command::new("node").args(["scripts/solc.mjs", file]).current_dir(ROOT).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let contracts: Value = serde_json::from_slice(&output.stdout).unwrap();
    contracts[contract]["bytecode"].as_str().unwrap().parse().unwrap()
}

pub(crate) fn key(number: u64) -> Address {
    Address::from_word(keccak256(number.to_be_bytes()))
}

pub(crate) fn permissions(numbers: std::ops::Range<u64>) -> Vec<Permission> {
    numbers.map(|number| Permission(keccak256(number.to_le_bytes()))).collect()
}

/// The contents of a page's code blocks in one language.
pub(crate) fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(format!("{ROOT}/docs/{page}")).unwrap();
    let blocks = text.split("```").skip(1).step_by(2);
    let blocks = blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    let blocks: Vec<String> = blocks.map(str::to_owned).collect();
    assert!(!blocks.is_empty(), "{page} has no {language} block");
    blocks
}
