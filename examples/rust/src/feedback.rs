//! Closed loops. A step that succeeds allocates nothing.
//!
//! Every `unsafe` block here passes valid handles, and slices whose lengths have just been checked.

use crate::error::{check_length, Result};
use crate::ffi::{self, ROW_MAJOR};
use crate::system::ask;
use crate::{Options, Schedule, System, Workspace};
use std::os::raw::c_int;
use std::ptr;

/// Only a failure needs a workspace, for its message, and it changes nothing.
pub(crate) fn quickly(mut call: impl FnMut(*mut ffi::Workspace) -> c_int) -> Result<()> {
    match call(ptr::null_mut()) {
        0 => Ok(()),
        _ => ask((), |ws, _| call(ws)),
    }
}

/// The periodic gains of a schedule. Steps count on past the period.
#[derive(Debug)]
pub struct Feedback {
    raw: *mut ffi::Feedback,
    n: usize,
    m: usize,
}

// SAFETY: the library never changes a feedback.
unsafe impl Send for Feedback {}
// SAFETY: likewise.
unsafe impl Sync for Feedback {}

impl Feedback {
    /// The best gains: the regulator's for actuators, and the Kalman filter's for sensors.
    pub fn new(system: &System, schedule: &Schedule) -> Result<Self> {
        let raw = ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_feedback_create(system.0, schedule.0, ws, out)
        })?;
        Ok(Self {
            raw,
            n: system.states(),
            m: system.actuators(),
        })
    }

    /// The mean cost per step.
    pub fn cost(&self) -> f64 {
        unsafe { ffi::ss_feedback_cost(self.raw) }
    }

    /// The step's m by n K, or for sensors its n by m L.
    pub fn gains(&self, step: usize) -> Result<Vec<f64>> {
        ask(vec![0.0; self.n * self.m], |ws, out| unsafe {
            ffi::ss_feedback_gains(self.raw, step, ROW_MAJOR, ws, out.as_mut_ptr())
        })
    }

    /// Writes u = -K x.
    pub fn input(&self, step: usize, x: &[f64], u: &mut [f64]) -> Result<()> {
        check_length("x", x.len(), &[self.n])?;
        check_length("u", u.len(), &[self.m])?;
        quickly(|ws| unsafe {
            ffi::ss_feedback_input(self.raw, step, x.as_ptr(), ws, u.as_mut_ptr())
        })
    }

    /// For sensors, writes the prediction x as the scheduled readings correct it.
    pub fn estimate(
        &self,
        step: usize,
        x: &[f64],
        readings: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        check_length("x", x.len(), &[self.n])?;
        check_length("the readings", readings.len(), &[self.m])?;
        check_length("the estimate", out.len(), &[self.n])?;
        let (x, readings) = (x.as_ptr(), readings.as_ptr());
        quickly(|ws| unsafe {
            ffi::ss_feedback_estimate(self.raw, step, x, readings, ws, out.as_mut_ptr())
        })
    }

    /// Writes A x + B u. Sensors take no u.
    pub fn predict(
        &self,
        step: usize,
        x: &[f64],
        u: Option<&[f64]>,
        next: &mut [f64],
    ) -> Result<()> {
        check_length("x", x.len(), &[self.n])?;
        check_length("u", u.map_or(self.m, <[f64]>::len), &[self.m])?;
        check_length("the next state", next.len(), &[self.n])?;
        let u = u.map_or(ptr::null(), <[f64]>::as_ptr);
        quickly(|ws| unsafe {
            ffi::ss_feedback_predict(self.raw, step, x.as_ptr(), u, ws, next.as_mut_ptr())
        })
    }
}

impl Drop for Feedback {
    fn drop(&mut self) {
        unsafe { ffi::ss_feedback_destroy(self.raw) }
    }
}

/// Chooses the actuators afresh at each step.
#[derive(Debug)]
pub struct Tracker {
    pub(crate) raw: *mut ffi::Tracker,
    pub(crate) workspace: Workspace,
    n: usize,
    p: usize,
    u: Vec<f64>,
}

// SAFETY: a tracker may move between threads; `&mut self` keeps it to one at a time.
unsafe impl Send for Tracker {}

impl Tracker {
    /// Takes the options' costs, mask and budgets, which repeat.
    pub fn new(system: &System, sparsity: usize, options: &Options) -> Result<Self> {
        let mut workspace = Workspace::new()?;
        let built = options.build(system, &mut workspace)?;
        let raw = ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_tracker_create(system.0, sparsity, built.0, ws, out)
        })?;
        Ok(Self {
            raw,
            workspace,
            n: system.states(),
            p: system.outputs(),
            u: vec![0.0; system.actuators()],
        })
    }

    /// The input that brings the next outputs nearest the reference. It moves on a step.
    pub fn input(&mut self, x: &[f64], reference: &[f64]) -> Result<&[f64]> {
        check_length("x", x.len(), &[self.n])?;
        check_length("the reference", reference.len(), &[self.p])?;
        let u = self.u.as_mut_ptr();
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_tracker_input(self.raw, x.as_ptr(), reference.as_ptr(), ws, u)
        })?;
        Ok(&self.u)
    }

    /// The last input. After `NotFinite` it is still to be applied.
    pub fn commands(&self) -> &[f64] {
        &self.u
    }

    /// Sets the step of the next input.
    pub fn set_step(&mut self, step: usize) {
        unsafe { ffi::ss_tracker_set_step(self.raw, step) }
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        unsafe { ffi::ss_tracker_destroy(self.raw) }
    }
}
