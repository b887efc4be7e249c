//! Every public item of each released crate, used as a program written against it could.
//!
//! The test is that this compiles. `record.py` wrote the included files from each release's
//! rustdoc, so an error in one of them is a break for users: keep the old item, deprecated if need be.
#![allow(warnings, clippy::all, reason = "generated code that never runs")]

/// The other crates' names that the released signatures use.
mod names {
    pub use std::{
        collections::BTreeMap,
        convert::Infallible,
        fmt::{Debug, Display},
        hash::Hash,
        ops::{Deref, RangeBounds},
        str::FromStr,
        time::Duration,
    };

    pub use alloy::{
        network::Network,
        primitives::{Address, B256, Bytes, FixedBytes, Selector, U256},
        providers::Provider,
        signers::{Signer, local::PrivateKeySigner},
        sol_types::{Eip712Domain, EventTopic, SolError, SolStruct, SolType, SolValue, sol_data},
        transports::{RpcError, TransportError, TransportErrorKind},
    };
    pub use revm::context::{TxEnv, result::EVMError};
    pub use serde::Serialize;
    pub use serde_json::Value;

    pub fn is_send<T: Send>(future: T) -> T {
        future
    }
}

mod release_1 {
    mod client {
        use alloy::{rpc::types::Log, signers::Error};

        use crate::names::*;
        include!("../fixtures/release-1/session_key_client.rs");
    }

    mod devnet {
        use alloy::primitives::Log;

        use crate::names::*;
        include!("../fixtures/release-1/stylus_devnet.rs");
    }
}

mod release_2 {
    mod client {
        use alloy::{rpc::types::Log, signers::Error};

        use crate::names::*;
        include!("../fixtures/release-2/session_key_client.rs");
    }

    mod devnet {
        use alloy::primitives::Log;

        use crate::names::*;
        include!("../fixtures/release-2/stylus_devnet.rs");
    }

    mod service {
        use stylus_sdk::{
            ArbResult,
            abi::AbiType,
            stylus_core::{calls::errors::Error, calls::*, host::*},
        };

        use crate::names::*;
        include!("../fixtures/release-2/session_key_service.rs");
    }
}
