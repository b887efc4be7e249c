//! Other code that must behave as the registry does.

use alloy::primitives::{Address, Bytes};
use stylus_devnet::{Chain, Outcome, Tx};

/// Each is a name and the code to try at the registry's address.
#[derive(Clone, Default)]
pub(crate) struct Mirrors(Vec<(&'static str, Bytes)>);

impl Mirrors {
    pub(crate) fn add(&mut self, name: &'static str, code: Bytes) {
        self.0.push((name, code));
    }

    /// Mines `tx`, after trying it on each mirror from the same state. Only gas may differ.
    pub(crate) fn send(&self, chain: &mut Chain, registry: Address, tx: &Tx) -> Outcome {
        let effects = |chain: &Chain, outcome: Outcome| {
            let balances = [registry, tx.from].map(|account| chain.balance(account));
            (outcome.success, outcome.output, outcome.logs, balances, chain.storage(registry))
        };
        let mut reflections = Vec::new();
        for (name, code) in &self.0 {
            let before = chain.snapshot();
            chain.set_code(registry, code.clone());
            let outcome = chain.send(tx).expect("a valid transaction");
            reflections.push((name, effects(chain, outcome)));
            assert!(chain.revert(before));
        }
        let outcome = chain.send(tx).expect("a valid transaction");
        for (name, reflection) in reflections {
            assert_eq!(reflection, effects(chain, outcome.clone()), "{name} differs on {tx:?}");
        }
        outcome
    }
}
