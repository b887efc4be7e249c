//! A test double for a service's unit tests.
//!
//! The SDK's `TestVM` gives every call the data of the mock that was set last, so a key that was
//! never authorized passes. [`TestChain`] works out the answer to each call when it is made.
//!
//! ```
//! use session_key_service::{Registry, testing::TestChain};
//! use stylus_sdk::alloy_primitives::{Address, B256, U256};
//!
//! let [wallet, key, stranger] = [1, 2, 3].map(Address::repeat_byte);
//! let (chain, permission) = (TestChain::new(), B256::repeat_byte(7));
//! chain.login(wallet, key, U256::MAX, &[permission]);
//!
//! let registry = Registry::new(TestChain::REGISTRY);
//! assert_eq!(registry.may_act(&chain, wallet, key, permission), Ok(true));
//! assert_eq!(registry.may_act(&chain, wallet, stranger, permission), Ok(false));
//! ```

mod chain;
mod grants;
mod host;
mod precompiles;

pub use chain::TestChain;
