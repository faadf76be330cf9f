//! Whole loops: systems with hold, delay and sensors on their bus, and the controller of a cycle.

use crate::error::{check_length, Result};
use crate::feedback::quickly;
use crate::ffi::{self, ROW_MAJOR};
use crate::planner::table;
use crate::system::ask;
use crate::{Schedule, System};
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

/// The whole loop of a cycle: its filter, gains, held values and delay line.
#[derive(Debug)]
pub struct Controller {
    pub(crate) raw: *mut ffi::Controller,
    pub(crate) n: usize,
    pub(crate) m: usize,
    pub(crate) q: usize,
}

unsafe impl Send for Controller {}

impl Controller {
    /// It starts at the cycle's first step, with every command and the estimate at 0.
    pub fn new(system: &System, cycle: &Schedule) -> Result<Self> {
        let raw = ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_controller_create(system.0, cycle.0, ws, out)
        })?;
        Ok(Self {
            raw,
            n: system.states(),
            m: system.actuators(),
            q: system.bus_sensors(),
        })
    }

    /// The mean cost per step.
    pub fn cost(&self) -> f64 {
        unsafe { ffi::ss_controller_cost(self.raw) }
    }

    /// Writes the commands in force, from the state or the readings, where NaN is a lost frame. The set point
    /// and the known disturbance may be empty. It allocates nothing unless it fails.
    pub fn step(
        &mut self,
        measured: &[f64],
        reference: &[f64],
        disturbance: &[f64],
        u: &mut [f64],
    ) -> Result<()> {
        check_length(
            "measured",
            measured.len(),
            &[if self.q > 0 { self.q } else { self.n }],
        )?;
        check_length("u", u.len(), &[self.m])?;
        let reference = table("the reference", reference, 1, self.n)?;
        let disturbance = table("the disturbance", disturbance, 1, self.n)?;
        quickly(|ws| unsafe {
            ffi::ss_controller_step(
                self.raw,
                measured.as_ptr(),
                reference,
                disturbance,
                ws,
                u.as_mut_ptr(),
            )
        })
    }

    /// Goes back to the first step, with `x` as the estimate unless that is empty.
    pub fn reset(&mut self, x: &[f64]) -> Result<()> {
        let x = table("x", x, 1, self.n)?;
        quickly(|ws| unsafe { ffi::ss_controller_reset(self.raw, x, ws) })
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
