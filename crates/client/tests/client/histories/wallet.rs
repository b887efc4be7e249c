//! A wallet that signs and sends by itself, wraps the node's errors, and has its own ways.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use alloy::{
    primitives::{Address, Bytes, hex, keccak256},
    providers::{DynProvider, Provider, ProviderBuilder},
};
use serde_json::{Value, json};
use session_key_client::Registry;

use crate::support::*;

const FAILS_INSIDE: Address = Address::repeat_byte(0xfa);

/// What the wallet does with a prompt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    Sends,
    /// It mines the call under another hash than the one that it gave, as a Safe does too.
    SpeedsUp,
    Cancels,
    FailsInside,
    Refuses,
    LacksEther,
}

impl Manner {
    pub(super) const ALL: [Self; 6] = [
        Self::Sends,
        Self::SpeedsUp,
        Self::Cancels,
        Self::FailsInside,
        Self::Refuses,
        Self::LacksEther,
    ];

    /// The cause that the client must then fail with.
    pub(super) fn cause(self) -> Option<&'static str> {
        match self {
            Self::Sends | Self::SpeedsUp => None,
            Self::Cancels => Some("NonceLost"),
            Self::FailsInside => Some("NoEffect"),
            Self::Refuses => Some("UserRejected"),
            Self::LacksEther => Some("InsufficientFunds"),
        }
    }
}

#[derive(Default)]
pub(super) struct Prompts {
    /// How it answers its next prompts. After those, it sends.
    pub(super) planned: VecDeque<Manner>,
    pub(super) answered: Vec<Manner>,
}

/// Has the gateway answer `eth_sendTransaction` for the test's wallet, and gives a client of it.
pub(super) fn install(
    net: &Net,
    gateway: &Gateway,
) -> (Registry<DynProvider>, Arc<Mutex<Prompts>>) {
    // It calls the registry with too little gas, and succeeds.
    let code = [&hex!("365f5f375f5f365f5f73")[..], &net.address[..], &hex!("6103e8f100")].concat();
    gateway.truth("anvil_setCode", json!([FAILS_INSIDE, Bytes::from(code)]));

    let prompts = Arc::new(Mutex::new(Prompts::default()));
    let (shared, chain, signer) = (prompts.clone(), gateway.clone(), net.wallet.clone());
    gateway.script(move |method, params| {
        if method != "eth_sendTransaction" {
            return Action::Pass;
        }
        let mut prompts = shared.lock().unwrap();
        let manner = prompts.planned.pop_front().unwrap_or(Manner::Sends);
        prompts.answered.push(manner);
        let field = |name: &str| params[0][name].as_str().unwrap();
        let (to, input) = (field("to").parse().unwrap(), field("input").parse().unwrap());
        let send = |to, input| gateway::send_directly(&chain, &signer, to, input);
        let under_another_hash = |hash: Value| Action::Answer(json!(keccak256(hash.to_string())));
        match manner {
            Manner::Sends => Action::Answer(send(to, input)),
            Manner::SpeedsUp => under_another_hash(send(to, input)),
            Manner::Cancels => under_another_hash(send(signer.address(), Bytes::new())),
            Manner::FailsInside => Action::Answer(send(FAILS_INSIDE, input)),
            Manner::Refuses => wrapped(4001, "User denied transaction signature."),
            Manner::LacksEther => wrapped(-32000, "insufficient funds for transfer"),
        }
    });
    let node = connect(&gateway.url, &net.wallet).root().clone();
    let provider = ProviderBuilder::new().connect_provider(node).erased();
    (Registry::new(net.address, provider).with_sender(net.identity), prompts)
}

/// As MetaMask passes on an error.
fn wrapped(code: i64, message: &str) -> Action {
    let data = json!({ "code": code, "message": message });
    Action::Error(
        200,
        json!({ "code": -32603, "message": "Internal JSON-RPC error.", "data": data }),
    )
}
