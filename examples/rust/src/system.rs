//! Systems, and their schedules.
//!
//! Every `unsafe` block here passes valid handles, and slices whose lengths have just been checked
//! against what the library reads or writes.

use crate::error::{check_length, Result};
use crate::ffi::{self, ROW_MAJOR};
use crate::{Method, Options, Schedule, Workspace};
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

impl Csr<'_> {
    fn check(&self, rows: usize) -> Result<()> {
        check_length("starts", self.starts.len(), &[rows.saturating_add(1)])?;
        check_length("columns", self.columns.len(), &[self.starts[rows]])?;
        check_length("values", self.values.len(), &[self.starts[rows]])
    }
}

/// An immutable system of n states and m actuators.
#[derive(Debug)]
pub struct System(pub(crate) *mut ffi::System);

// SAFETY: the library never changes a system.
unsafe impl Send for System {}
// SAFETY: likewise.
unsafe impl Sync for System {}

pub(crate) fn ask<T>(
    value: T,
    call: impl FnOnce(*mut ffi::Workspace, &mut T) -> c_int,
) -> Result<T> {
    Workspace::new()?.output(value, call)
}

fn check_pair(steps: usize, n: usize, m: usize, a: &[f64], b: &[f64]) -> Result<()> {
    check_length("A", a.len(), &[steps, n, n])?;
    check_length("B", b.len(), &[steps, n, m])
}

fn check_sensors(n: usize, m: usize, a: &[f64], c: &[f64]) -> Result<()> {
    check_length("A", a.len(), &[n, n])?;
    check_length("C", c.len(), &[m, n])
}

impl System {
    pub(crate) fn create(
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
        check_sensors(n, m, a, c)?;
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
        a.check(n)?;
        b.check(n)?;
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

    /// The same as [`System::sensors`] for a continuous A, read every `period`.
    pub fn continuous_sensors(
        n: usize,
        m: usize,
        a: &[f64],
        c: &[f64],
        period: f64,
    ) -> Result<Self> {
        check_sensors(n, m, a, c)?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_continuous_sensors_from_arrays(
                n,
                m,
                a.as_ptr(),
                c.as_ptr(),
                ROW_MAJOR,
                period,
                ws,
                out,
            )
        })
    }

    /// Samples `E dx/dt = A x + B u`; with a period of 0 it is `E x(k+1) = A x(k) + B u(k)`.
    pub fn with_mass(
        n: usize,
        m: usize,
        e: &[f64],
        a: &[f64],
        b: &[f64],
        period: f64,
    ) -> Result<Self> {
        check_pair(1, n, m, a, b)?;
        check_length("E", e.len(), &[n, n])?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_mass_from_arrays(
                n,
                m,
                e.as_ptr(),
                a.as_ptr(),
                b.as_ptr(),
                ROW_MAJOR,
                period,
                ws,
                out,
            )
        })
    }

    /// A copy in which only the p outputs C x matter.
    pub fn with_outputs(&self, p: usize, c: &[f64]) -> Result<Self> {
        check_length("C", c.len(), &[p, self.states()])?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_outputs_from_arrays(
                self.0,
                p,
                c.as_ptr(),
                ROW_MAJOR,
                ws,
                out,
            )
        })
    }

    /// The same for a sparse C.
    pub fn with_sparse_outputs(&self, p: usize, c: Csr) -> Result<Self> {
        c.check(p)?;
        let (starts, columns, values) = (c.starts.as_ptr(), c.columns.as_ptr(), c.values.as_ptr());
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_outputs_from_csr(self.0, p, starts, columns, values, ws, out)
        })
    }

    /// A copy in which only these states matter.
    pub fn with_target_states(&self, states: &[usize]) -> Result<Self> {
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_target_states(self.0, states.len(), states.as_ptr(), ws, out)
        })
    }

    /// p, or n without outputs.
    pub fn outputs(&self) -> usize {
        unsafe { ffi::ss_system_outputs(self.0) }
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

    /// The schedule at the least sparsity that works, and that sparsity.
    pub fn schedule_at_least_sparsity(
        &self,
        method: Method,
        options: &Options,
    ) -> Result<(Schedule, usize)> {
        let built = options.build(self, &mut Workspace::new()?)?;
        let mut sparsity = 0;
        let raw = ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_schedule_at_least_sparsity(
                self.0,
                method as c_int,
                built.0,
                ws,
                &mut sparsity,
                out,
            )
        })?;
        Ok((Schedule(raw), sparsity))
    }

    /// The actuators take turns. It is the usual baseline, and its objective may be infinite.
    pub fn round_robin(&self, sparsity: usize, options: &Options) -> Result<Schedule> {
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_schedule_round_robin(self.0, sparsity, built.0, ws, out)
        })
        .map(Schedule)
    }

    /// Fails with a clause for each rule that the schedule breaks.
    pub fn check_rules(
        &self,
        schedule: &Schedule,
        sparsity: usize,
        options: &Options,
    ) -> Result<()> {
        let built = options.build(self, &mut Workspace::new()?)?;
        ask((), |ws, _| unsafe {
            ffi::ss_schedule_check_rules(schedule.0, self.0, sparsity, built.0, ws)
        })
    }

    /// Evaluates a schedule of your own: the actuators of each step.
    pub fn evaluate<Step: AsRef<[usize]>>(
        &self,
        steps: &[Step],
        options: &Options,
    ) -> Result<Schedule> {
        let ones: Vec<_> = steps
            .iter()
            .map(|step| vec![1.0; step.as_ref().len()])
            .collect();
        self.evaluate_weighted(steps, &ones, options)
    }

    /// The same, with a weight for each of those.
    pub fn evaluate_weighted<Step: AsRef<[usize]>, Weights: AsRef<[f64]>>(
        &self,
        steps: &[Step],
        weights: &[Weights],
        options: &Options,
    ) -> Result<Schedule> {
        check_length("the weights", weights.len(), &[steps.len()])?;
        let mut flat = Vec::new();
        for (step, own) in steps.iter().zip(weights) {
            check_length(
                "a step's weights",
                own.as_ref().len(),
                &[step.as_ref().len()],
            )?;
            flat.extend_from_slice(own.as_ref());
        }
        let built = options.build(self, &mut Workspace::new()?)?;
        let lists: Vec<&[usize]> = steps.iter().map(AsRef::as_ref).collect();
        let counts: Vec<usize> = lists.iter().map(|list| list.len()).collect();
        let actuators = lists.concat();
        ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_schedule_create(
                self.0,
                counts.len(),
                counts.as_ptr(),
                actuators.as_ptr(),
                flat.as_ptr(),
                built.0,
                ws,
                out,
            )
        })
        .map(Schedule)
    }
}

impl Drop for System {
    fn drop(&mut self) {
        unsafe { ffi::ss_system_destroy(self.0) }
    }
}
