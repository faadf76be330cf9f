//! Least-energy inputs along a schedule.

use crate::error::{check_length, Result};
use crate::{ffi, Schedule, System, Workspace};
use std::ptr;

/// The inputs of one solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan<'a> {
    /// m values for each step, 0 where an actuator rests.
    pub inputs: &'a [f64],
    /// Their energy.
    pub energy: f64,
    /// The part of that of each actuator.
    pub energies: &'a [f64],
    /// How far from the target a simulation of them ends.
    pub residual: f64,
}

/// A schedule, factored once. A solve that succeeds allocates nothing.
#[derive(Debug)]
pub struct Steering {
    raw: *mut ffi::Steering,
    workspace: Workspace,
    state: Vec<f64>,
    inputs: Vec<f64>,
    energies: Vec<f64>,
    outputs: usize,
}

// SAFETY: a steering may move between threads; `&mut self` keeps it to one at a time.
unsafe impl Send for Steering {}

impl Steering {
    /// Prepares a controllable schedule.
    pub fn new(system: &System, schedule: &Schedule) -> Result<Self> {
        let workspace = Workspace::new()?;
        // SAFETY: all handles are valid.
        let raw = Workspace::new()?.output(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_steering_create(system.0, schedule.0, ws, out)
        })?;
        Ok(Self {
            raw,
            workspace,
            state: vec![0.0; system.states()],
            energies: vec![0.0; system.actuators()],
            outputs: system.outputs(),
            inputs: vec![0.0; schedule.horizon() * system.actuators()],
        })
    }

    /// The least-energy inputs from `x0` to the outputs `xf`.
    pub fn solve(&mut self, x0: &[f64], xf: &[f64]) -> Result<Plan<'_>> {
        check_length("x0", x0.len(), &[self.state.len()])?;
        check_length("xf", xf.len(), &[self.outputs])?;
        // SAFETY: x0 and xf have n and p values, and the inputs horizon times m.
        let (energy, residual) = self.workspace.output((0.0, 0.0), |ws, out| unsafe {
            ffi::ss_steering_solve(
                self.raw,
                x0.as_ptr(),
                xf.as_ptr(),
                ws,
                self.inputs.as_mut_ptr(),
                &mut out.0,
                &mut out.1,
            )
        })?;
        // SAFETY: likewise, and there are m energies.
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_steering_energies(
                self.raw,
                self.inputs.as_ptr(),
                ws,
                self.energies.as_mut_ptr(),
            )
        })?;
        Ok(Plan {
            energies: &self.energies,
            inputs: &self.inputs,
            energy,
            residual,
        })
    }

    /// The inputs of the last solve. After an end that is out of reach, they are the nearest.
    pub fn inputs(&self) -> &[f64] {
        &self.inputs
    }

    /// For a system of sensors, the initial state from m readings for each step.
    pub fn estimate(&mut self, readings: &[f64]) -> Result<&[f64]> {
        check_length("the readings", readings.len(), &[self.inputs.len()])?;
        // SAFETY: the readings have horizon times m values, and the state n.
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_steering_estimate(self.raw, readings.as_ptr(), ws, self.state.as_mut_ptr())
        })?;
        Ok(&self.state)
    }
}

impl Drop for Steering {
    fn drop(&mut self) {
        // SAFETY: the handle is owned.
        unsafe { ffi::ss_steering_destroy(self.raw) }
    }
}
