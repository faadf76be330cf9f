//! Sparse actuator scheduling for `x(k+1) = A x(k) + B u(k)`, over libsparsched.
//!
//! Matrices are row-major slices. Steps and actuators count from 0.
//!
//! ```
//! use sparsched::{Options, Steering, System};
//!
//! let system = System::new(2, 2, &[0.5, 0.0, 0.0, 0.0], &[2.0, 0.0, 0.0, 1.0])?;
//! let schedule = system.optimize(1, &Options::new())?;
//! assert_eq!(schedule.steps().collect::<Vec<_>>(), [[0], [1]]);
//!
//! let mut steering = Steering::new(&system, &schedule)?;
//! let plan = steering.solve(&[0.0, 0.0], &[3.0, 4.0])?;
//! assert!(plan.residual < 1e-12 && (plan.energy - 25.0).abs() < 1e-12);
//! # Ok::<(), sparsched::Error>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod controller;
mod error;
mod export;
mod feedback;
mod ffi;
mod options;
mod plan_options;
mod planner;
mod predictive;
mod saved_state;
mod schedule;
mod simulation;
mod steering;
mod studies;
mod system;
mod workspace;

pub use analysis::Guarantee;
pub use controller::{Controller, FilterError, Gains, StateSpace};
pub use error::{Error, ErrorKind, Result};
pub use export::Export;
pub use feedback::{Feedback, Tracker};
pub use options::{Method, Metric, Options};
pub use plan_options::Constraint;
pub use planner::{Breach, Planner, Trajectory};
pub use schedule::Schedule;
pub use simulation::Simulation;
pub use steering::{Plan, Steering};
pub use studies::{Aggregate, Importance};
pub use system::{Csr, System};
pub use workspace::{watch, Progress, Workspace};

/// The running library's version.
pub fn version() -> &'static str {
    // SAFETY: it is a static C string.
    unsafe { std::ffi::CStr::from_ptr(ffi::ss_version()) }
        .to_str()
        .unwrap_or_default()
}
