//! Failures, with the library's own message.

use crate::ffi;
use std::ffi::CStr;
use std::fmt;
use std::os::raw::{c_char, c_int};

/// The result of a call into the library.
pub type Result<T> = std::result::Result<T, Error>;

/// The cause of a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A wrong shape, or a value out of range.
    Argument,
    /// An entry is NaN or infinite.
    NotFinite,
    /// A size is past the library's limits.
    TooLarge,
    /// Memory ran out, or the workspace's limit is too low.
    NoMemory,
    /// A combination of features that has no meaning.
    Unsupported,
    /// Not controllable even with every actuator on.
    NotControllable,
    /// More actuators per step are needed.
    SparsityTooLow,
    /// More steps are needed.
    HorizonTooShort,
    /// The budgets, the mask or the cap leave too little.
    BudgetTooTight,
    /// Overflow, or a rank that rounding cannot settle.
    Precision,
    /// No fixed support, or stable cycle, was found; one may still exist.
    NoneFound,
    /// This schedule is not controllable.
    RankDeficient,
    /// The progress callback stopped the call.
    Cancelled,
    /// The time limit stopped the call.
    TimeLimit,
    /// A status of a library newer than this crate.
    Other,
    /// The schedule breaks a rule of the options.
    RuleBroken,
    /// No inputs within the limits were found that end exactly.
    OutOfReach,
}

impl ErrorKind {
    pub(crate) fn of(status: c_int) -> Option<Self> {
        use ErrorKind::*;
        const KINDS: [ErrorKind; 16] = [
            Argument,
            NotFinite,
            TooLarge,
            NoMemory,
            Unsupported,
            NotControllable,
            SparsityTooLow,
            HorizonTooShort,
            BudgetTooTight,
            Precision,
            NoneFound,
            RankDeficient,
            Cancelled,
            TimeLimit,
            RuleBroken,
            OutOfReach,
        ];
        let index = (status as usize).checked_sub(1)?;
        Some(KINDS.get(index).copied().unwrap_or(Other))
    }
}

/// A failure. It displays as a message with the numbers and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// # Safety
/// `message` must point to a C string.
pub(crate) unsafe fn check(status: c_int, message: *const c_char) -> Result<()> {
    let kind = match ErrorKind::of(status) {
        Some(kind) => kind,
        None => return Ok(()),
    };
    let text = if *message == 0 {
        ffi::ss_status_string(status)
    } else {
        message
    };
    let message = CStr::from_ptr(text).to_string_lossy().into_owned();
    Err(Error { kind, message })
}

/// Checks that a slice holds as many values as the library will read: the product of `sizes`.
pub(crate) fn check_length(name: &str, length: usize, sizes: &[usize]) -> Result<()> {
    if sizes
        .iter()
        .try_fold(1usize, |product, &size| product.checked_mul(size))
        == Some(length)
    {
        return Ok(());
    }
    Err(Error {
        kind: ErrorKind::Argument,
        message: format!("{name} has {length} values, which does not fit the sizes {sizes:?}"),
    })
}
