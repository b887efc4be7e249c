//! The three kinds of failure of 0.1.0, kept for the programs that name them.
#![allow(deprecated, reason = "this file defines the deprecated names")]

use alloy::transports::TransportError;

use crate::{Error, ErrorClass, rpc::classify};

/// What a failed request means for the next one.
#[deprecated(since = "0.2.0", note = "use `ErrorClass`")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// [`ErrorClass::Transient`].
    Passing,
    /// [`ErrorClass::TooLarge`].
    TooLarge,
    /// Any other class.
    Refused,
}

impl Failure {
    /// Sorts an error of alloy's.
    #[deprecated(since = "0.2.0", note = "use `rpc::classify`")]
    pub fn of(error: &TransportError) -> Self {
        Self::of_class(classify(error))
    }

    fn of_class(class: ErrorClass) -> Self {
        match class {
            ErrorClass::Transient => Self::Passing,
            ErrorClass::TooLarge => Self::TooLarge,
            _ => Self::Refused,
        }
    }
}

impl Error {
    /// Whether to try again, to ask for less, or to give up.
    #[deprecated(since = "0.2.0", note = "use `class`")]
    pub fn failure(&self) -> Failure {
        match self {
            Self::TooMuchGas => Failure::TooLarge,
            _ => Failure::of_class(self.class()),
        }
    }

    /// Whether the same request may work later.
    #[deprecated(since = "0.2.0", note = "use `is_transient`")]
    pub fn is_passing(&self) -> bool {
        self.is_transient()
    }
}
