//! Whole loops: systems with hold, delay and sensors on their bus, and the controller of a cycle.

use crate::error::{check_length, Result};
use crate::ffi::{self, ROW_MAJOR};
use crate::planner::table;
use crate::system::ask;
use crate::{Schedule, System, Workspace};
use std::ptr;

/// The variance of each state's error, with n values for each step.
#[derive(Clone, Debug, PartialEq)]
pub struct FilterError {
    /// Before the step's readings.
    pub predicted: Vec<f64>,
    /// After them.
    pub updated: Vec<f64>,
}

/// One step's gains, as `ss_controller_gains` describes them.
#[derive(Clone, Debug, PartialEq)]
pub struct Gains {
    /// A row of K, R and D side by side, for each actuator.
    pub commands: Vec<f64>,
    /// n values for each sensor.
    pub readings: Vec<f64>,
}

/// A cycle's controller as a linear system, from its measurements and its reference to its commands.
#[derive(Clone, Debug, PartialEq)]
pub struct StateSpace {
    /// The length of its state.
    pub order: usize,
    /// The length of a row of the blocks.
    pub columns: usize,
    /// `[A B; C D]`, row after row.
    pub blocks: Vec<f64>,
}

impl System {
    /// Those that `holds` marks, or all if it is empty, keep their value while they are not served.
    /// A command takes effect `delay` steps late.
    pub fn with_hold(&self, holds: &[bool], delay: usize) -> Result<Self> {
        let all = vec![true; self.actuators()];
        let holds = if holds.is_empty() { &all } else { holds };
        check_length("holds", holds.len(), &[self.actuators()])?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_hold(self.0, holds.as_ptr().cast(), delay, ws, out)
        })
    }

    /// The q sensors y = C x share a cycle's slots, as choices after the actuators. `noise` is their
    /// covariance, or empty for I.
    pub fn with_sensors(&self, q: usize, c: &[f64], noise: &[f64]) -> Result<Self> {
        check_length("C", c.len(), &[q, self.states()])?;
        let noise = table("the noise", noise, q, q)?;
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_sensors_from_arrays(
                self.0,
                q,
                c.as_ptr(),
                ROW_MAJOR,
                noise,
                ws,
                out,
            )
        })
    }

    /// The sensors that share the actuators' bus.
    pub fn bus_sensors(&self) -> usize {
        unsafe { ffi::ss_system_sensors(self.0) }
    }

    /// The time between samples; 0 for a plant that was given as discrete.
    pub fn period(&self) -> f64 {
        unsafe { ffi::ss_system_period(self.0) }
    }

    /// The Kalman filter's error along a cycle with sensors.
    pub fn filter_error(&self, cycle: &Schedule) -> Result<FilterError> {
        let zeros = vec![0.0; cycle.horizon() * self.states()];
        ask(
            FilterError {
                predicted: zeros.clone(),
                updated: zeros,
            },
            |ws, out| unsafe {
                ffi::ss_schedule_filter_error(
                    cycle.0,
                    self.0,
                    ws,
                    out.predicted.as_mut_ptr(),
                    out.updated.as_mut_ptr(),
                )
            },
        )
    }
}

/// A whole loop: its filter, a cycle's gains or the planner, the held values and the delay line.
#[derive(Debug)]
pub struct Controller {
    pub(crate) raw: *mut ffi::Controller,
    pub(crate) n: usize,
    pub(crate) m: usize,
    pub(crate) q: usize,
    pub(crate) p: usize,
    pub(crate) workspace: Workspace,
    warning: String,
}

unsafe impl Send for Controller {}

impl Controller {
    /// It starts at the cycle's first step, with every command and the estimate at 0.
    pub fn new(system: &System, cycle: &Schedule) -> Result<Self> {
        Self::create(system, |ws, out| unsafe {
            ffi::ss_controller_create(system.0, cycle.0, ws, out)
        })
    }

    pub(crate) fn create(
        system: &System,
        call: impl FnOnce(*mut ffi::Workspace, &mut *mut ffi::Controller) -> std::os::raw::c_int,
    ) -> Result<Self> {
        let (mut scratch, workspace) = (Workspace::new()?, Workspace::new()?);
        Ok(Self {
            raw: scratch.output(ptr::null_mut(), call)?,
            n: system.states(),
            m: system.actuators(),
            q: system.bus_sensors(),
            p: system.outputs(),
            workspace,
            warning: scratch.warning(),
        })
    }

    /// What its design could not promise; mostly empty.
    pub fn warning(&self) -> &str {
        &self.warning
    }

    fn readings(&self) -> usize {
        if self.q > 0 {
            self.q
        } else {
            self.n
        }
    }

    /// The mean cost per step.
    pub fn cost(&self) -> f64 {
        unsafe { ffi::ss_controller_cost(self.raw) }
    }

    /// Writes the commands in force, from the state or the readings, where NaN is a lost frame. The set point
    /// and the known disturbance are empty, or have n values for each of some coming steps.
    ///
    /// It allocates nothing unless it fails. After `NotFinite`, `OutOfReach` or `NoneFound` the step was still
    /// made, and `u` is to be applied.
    pub fn step(
        &mut self,
        measured: &[f64],
        reference: &[f64],
        disturbance: &[f64],
        u: &mut [f64],
    ) -> Result<()> {
        check_length("measured", measured.len(), &[self.readings()])?;
        check_length("u", u.len(), &[self.m])?;
        let rows = (reference.len().max(disturbance.len()) / self.n).max(1);
        let reference = table("the reference", reference, rows, self.n)?;
        let disturbance = table("the disturbance", disturbance, rows, self.n)?;
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_controller_preview(
                self.raw,
                measured.as_ptr(),
                rows,
                reference,
                disturbance,
                ws,
                u.as_mut_ptr(),
            )
        })
    }

    /// After a step: the inputs that were really in force.
    pub fn applied(&mut self, u: &[f64]) -> Result<()> {
        check_length("u", u.len(), &[self.m])?;
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_controller_applied(self.raw, u.as_ptr(), ws)
        })
    }

    /// What it expects the next state to be.
    pub fn prediction(&self) -> Result<Vec<f64>> {
        ask(vec![0.0; self.n], |ws, x| unsafe {
            ffi::ss_controller_prediction(self.raw, ws, x.as_mut_ptr())
        })
    }

    /// Replaces that.
    pub fn set_prediction(&mut self, x: &[f64]) -> Result<()> {
        check_length("x", x.len(), &[self.n])?;
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_controller_set_prediction(self.raw, x.as_ptr(), ws)
        })
    }

    /// Of so many steps from this one. Those of a whole period give the lifted system.
    pub fn state_space(&self, step: usize, steps: usize) -> Result<StateSpace> {
        check_length("the steps", steps.min(1 << 20), &[steps])?;
        let order = unsafe { ffi::ss_controller_order(self.raw) };
        let columns = order + steps * (self.readings() + self.n);
        let blocks = ask(
            vec![0.0; (order + steps * self.m) * columns],
            |ws, out| unsafe {
                ffi::ss_controller_state_space(self.raw, step, steps, ws, out.as_mut_ptr())
            },
        )?;
        Ok(StateSpace {
            order,
            columns,
            blocks,
        })
    }

    /// Goes back to the first step, with `x` as the estimate unless that is empty.
    pub fn reset(&mut self, x: &[f64]) -> Result<()> {
        let x = table("x", x, 1, self.n)?;
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_controller_reset(self.raw, x, ws)
        })
    }

    /// The state, as it was estimated after the last step's readings.
    pub fn estimate(&self) -> Result<Vec<f64>> {
        ask(vec![0.0; self.n], |ws, x| unsafe {
            ffi::ss_controller_estimate(self.raw, ws, x.as_mut_ptr())
        })
    }

    /// With zeros for those that the step does not serve.
    pub fn gains(&self, step: usize) -> Result<Gains> {
        let width = unsafe { ffi::ss_controller_gain_width(self.raw) };
        ask(
            Gains {
                commands: vec![0.0; self.m * width],
                readings: vec![0.0; self.q * self.n],
            },
            |ws, out| unsafe {
                ffi::ss_controller_gains(
                    self.raw,
                    step,
                    ws,
                    out.commands.as_mut_ptr(),
                    out.readings.as_mut_ptr(),
                )
            },
        )
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        unsafe { ffi::ss_controller_destroy(self.raw) }
    }
}
