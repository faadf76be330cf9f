//! Schedules. Every `unsafe` block here reads a valid handle.

use crate::{ffi, ErrorKind};
use std::slice;

/// Which actuators act at each step, and what that costs.
#[derive(Debug)]
pub struct Schedule(pub(crate) *mut ffi::Schedule);

// SAFETY: the library never changes a schedule.
unsafe impl Send for Schedule {}
// SAFETY: likewise.
unsafe impl Sync for Schedule {}

macro_rules! getters {
    ($($(#[$doc:meta])* $name:ident = $call:ident -> $kind:ty,)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> $kind {
            unsafe { ffi::$call(self.0) }
        }
    )*};
}

type Lister<T> = unsafe extern "C" fn(*const ffi::Schedule, usize, *mut usize) -> *const T;

impl Schedule {
    getters! {
        /// The number of steps.
        horizon = ss_schedule_horizon -> usize,
        /// Tr(W⁻¹); infinite if the schedule is not controllable.
        energy = ss_schedule_energy -> f64,
        /// An estimate of the energy's relative error.
        energy_error = ss_schedule_energy_error -> f64,
        /// The value of the metric.
        objective = ss_schedule_objective -> f64,
        /// No unweighted schedule has a lower objective.
        lower_bound = ss_schedule_lower_bound -> f64,
        /// 0.012 reads "within 1.2% of the optimum".
        gap = ss_schedule_gap -> f64,
        /// The rank of the Gramian.
        rank = ss_schedule_rank -> usize,
    }

    fn list<T>(&self, lister: Lister<T>, step: usize) -> Option<&[T]> {
        let mut count = 0;
        let first = unsafe { lister(self.0, step, &mut count) };
        (!first.is_null()).then(|| unsafe { slice::from_raw_parts(first, count) })
    }

    /// The step's actuators, ascending; `None` past the horizon.
    pub fn step(&self, step: usize) -> Option<&[usize]> {
        self.list(ffi::ss_schedule_step, step)
    }

    /// Their weights, which are 1 unless the schedule is a weighted one.
    pub fn weights(&self, step: usize) -> Option<&[f64]> {
        self.list(ffi::ss_schedule_weights, step)
    }

    /// Each step's actuators, in time order.
    pub fn steps(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.horizon()).filter_map(|step| self.step(step))
    }

    /// Whether it is proved optimal.
    pub fn is_optimal(&self) -> bool {
        unsafe { ffi::ss_schedule_is_optimal(self.0) != 0 }
    }

    /// Whether matroid intersection had to complete its rank.
    pub fn was_repaired(&self) -> bool {
        unsafe { ffi::ss_schedule_was_repaired(self.0) != 0 }
    }

    /// Why the call was cut short, if it was.
    pub fn stop_reason(&self) -> Option<ErrorKind> {
        ErrorKind::of(unsafe { ffi::ss_schedule_stop_reason(self.0) })
    }
}

impl Drop for Schedule {
    fn drop(&mut self) {
        unsafe { ffi::ss_schedule_destroy(self.0) }
    }
}
