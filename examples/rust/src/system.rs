//! Systems, and what can be asked of them.
//!
//! Every `unsafe` block here passes valid handles, and slices whose lengths have just been checked
//! against what the library reads or writes.

use crate::error::{check_length, Result};
use crate::ffi::{self, ROW_MAJOR};
use crate::{Method, Options, Schedule, Workspace};
use std::ops::RangeInclusive;
use std::os::raw::c_int;
use std::ptr;

/// A matrix in compressed sparse rows.
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a> {
    /// Where each row's entries start, and where the last ends.
    pub starts: &'a [usize],
    /// Each entry's column.
    pub columns: &'a [usize],
    /// Each entry's value.
    pub values: &'a [f64],
}

/// An immutable system of n states and m actuators.
#[derive(Debug)]
pub struct System(pub(crate) *mut ffi::System);

// SAFETY: the library never changes a system.
unsafe impl Send for System {}
// SAFETY: likewise.
unsafe impl Sync for System {}

fn ask<T>(value: T, call: impl FnOnce(*mut ffi::Workspace, &mut T) -> c_int) -> Result<T> {
    Workspace::new()?.output(value, call)
}

fn check_pair(steps: usize, n: usize, m: usize, a: &[f64], b: &[f64]) -> Result<()> {
    check_length("A", a.len(), &[steps, n, n])?;
    check_length("B", b.len(), &[steps, n, m])
}

impl System {
    fn create(
        call: impl FnOnce(*mut ffi::Workspace, &mut *mut ffi::System) -> c_int,
    ) -> Result<Self> {
        ask(ptr::null_mut(), call).map(Self)
    }

    /// From A (n by n) and B (n by m).
    pub fn new(n: usize, m: usize, a: &[f64], b: &[f64]) -> Result<Self> {
        check_pair(1, n, m, a, b)?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_from_arrays(n, m, a.as_ptr(), b.as_ptr(), ROW_MAJOR, ws, out)
        })
    }

    /// From continuous A and B, sampled with a zero-order hold.
    pub fn continuous(n: usize, m: usize, a: &[f64], b: &[f64], period: f64) -> Result<Self> {
        check_pair(1, n, m, a, b)?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_continuous_from_arrays(
                n,
                m,
                a.as_ptr(),
                b.as_ptr(),
                ROW_MAJOR,
                period,
                ws,
                out,
            )
        })
    }

    /// From one A and one B for each step, one after another.
    pub fn time_varying(steps: usize, n: usize, m: usize, a: &[f64], b: &[f64]) -> Result<Self> {
        check_pair(steps, n, m, a, b)?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_time_varying_from_arrays(
                steps,
                n,
                m,
                a.as_ptr(),
                b.as_ptr(),
                ROW_MAJOR,
                ws,
                out,
            )
        })
    }

    /// For scheduling the m rows of C (m by n) as sensors.
    pub fn sensors(n: usize, m: usize, a: &[f64], c: &[f64]) -> Result<Self> {
        check_length("A", a.len(), &[n, n])?;
        check_length("C", c.len(), &[m, n])?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_sensors_from_arrays(
                n,
                m,
                a.as_ptr(),
                c.as_ptr(),
                ROW_MAJOR,
                ws,
                out,
            )
        })
    }

    /// From sparse A and B.
    pub fn sparse(n: usize, m: usize, a: Csr, b: Csr) -> Result<Self> {
        for part in [a, b] {
            check_length("starts", part.starts.len(), &[n.saturating_add(1)])?;
            check_length("columns", part.columns.len(), &[part.starts[n]])?;
            check_length("values", part.values.len(), &[part.starts[n]])?;
        }
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_from_csr(
                n,
                m,
                a.starts.as_ptr(),
                a.columns.as_ptr(),
                a.values.as_ptr(),
                b.starts.as_ptr(),
                b.columns.as_ptr(),
                b.values.as_ptr(),
                ws,
                out,
            )
        })
    }

    /// n.
    pub fn states(&self) -> usize {
        unsafe { ffi::ss_system_states(self.0) }
    }

    /// m.
    pub fn actuators(&self) -> usize {
        unsafe { ffi::ss_system_actuators(self.0) }
    }

    /// The best schedule found with at most `sparsity` actuators per step.
    pub fn optimize(&self, sparsity: usize, options: &Options) -> Result<Schedule> {
        self.schedule(Method::Optimize, sparsity, options)
    }

    /// Runs any scheduler. See [`Workspace`] to reuse memory or to watch progress.
    pub fn schedule(&self, method: Method, sparsity: usize, options: &Options) -> Result<Schedule> {
        Workspace::new()?.schedule(self, method, sparsity, options)
    }

    /// Evaluates a schedule of your own: the actuators of each step.
    pub fn evaluate<Step: AsRef<[usize]>>(
        &self,
        steps: &[Step],
        options: &Options,
    ) -> Result<Schedule> {
        let built = options.build()?;
        let lists: Vec<&[usize]> = steps.iter().map(AsRef::as_ref).collect();
        let counts: Vec<usize> = lists.iter().map(|list| list.len()).collect();
        let actuators = lists.concat();
        ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_schedule_create(
                self.0,
                counts.len(),
                counts.as_ptr(),
                actuators.as_ptr(),
                ptr::null(),
                built.0,
                ws,
                out,
            )
        })
        .map(Schedule)
    }

    /// The schedule's Gramian, n by n.
    pub fn gramian(&self, schedule: &Schedule) -> Result<Vec<f64>> {
        ask(vec![0.0; self.states().pow(2)], |ws, out| unsafe {
            ffi::ss_schedule_gramian(schedule.0, self.0, ws, out.as_mut_ptr())
        })
    }

    /// n, if the system is controllable.
    pub fn reachable_dimension(&self) -> Result<usize> {
        ask(0, |ws, out| unsafe {
            ffi::ss_reachable_dimension(self.0, ws, out)
        })
    }

    /// Orthonormal vectors that span the directions no input moves.
    pub fn unreachable_basis(&self) -> Result<Vec<Vec<f64>>> {
        let mut basis = vec![0.0; self.states().pow(2)];
        let count = ask(0, |ws, out| unsafe {
            ffi::ss_unreachable_basis(self.0, ws, basis.as_mut_ptr(), out)
        })?;
        Ok(basis
            .chunks(self.states())
            .take(count)
            .map(Vec::from)
            .collect())
    }

    /// max(1, n - rank A).
    pub fn least_sparsity(&self) -> Result<usize> {
        ask(0, |ws, out| unsafe {
            ffi::ss_least_sparsity(self.0, ws, out)
        })
    }

    /// Bounds on the shortest horizon.
    pub fn horizon_bounds(&self, sparsity: usize) -> Result<RangeInclusive<usize>> {
        ask((0, 0), |ws, out| unsafe {
            ffi::ss_horizon_bounds(self.0, sparsity, ws, &mut out.0, &mut out.1)
        })
        .map(|(lower, upper)| lower..=upper)
    }

    /// The shortest horizon that has a schedule.
    pub fn shortest_horizon(&self, sparsity: usize, options: &Options) -> Result<usize> {
        let built = options.build()?;
        ask(0, |ws, out| unsafe {
            ffi::ss_shortest_horizon(self.0, sparsity, built.0, ws, out)
        })
    }

    /// The least sparsity that has a schedule under the options' horizon.
    pub fn least_sparsity_for_horizon(&self, options: &Options) -> Result<usize> {
        let built = options.build()?;
        ask(0, |ws, out| unsafe {
            ffi::ss_least_sparsity_for_horizon(self.0, built.0, ws, out)
        })
    }

    /// The energy with every available actuator on.
    pub fn fully_actuated_energy(&self, options: &Options) -> Result<f64> {
        let built = options.build()?;
        ask(0.0, |ws, out| unsafe {
            ffi::ss_fully_actuated_energy(self.0, built.0, ws, out)
        })
    }

    /// A value of the metric that no schedule is below.
    pub fn lower_bound(&self, sparsity: usize, options: &Options) -> Result<f64> {
        let built = options.build()?;
        ask(0.0, |ws, out| unsafe {
            ffi::ss_lower_bound(self.0, sparsity, built.0, ws, out)
        })
    }

    /// The bytes of scratch that are enough for a job.
    pub fn memory_needed(
        &self,
        method: Method,
        sparsity: usize,
        options: &Options,
    ) -> Result<usize> {
        let built = options.build()?;
        ask(0, |ws, out| unsafe {
            ffi::ss_memory_needed(self.0, method as c_int, sparsity, built.0, ws, out)
        })
    }
}

impl Drop for System {
    fn drop(&mut self) {
        unsafe { ffi::ss_system_destroy(self.0) }
    }
}
