//! Plans within limits, and predictive control.

use crate::error::{check_length, ErrorKind, Result};
use crate::system::ask;
use crate::{ffi, Error, Options, System, Workspace};
use std::ptr;

/// A plan, or a run of the closed loop.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// m values for each step, 0 where an actuator rests.
    pub inputs: Vec<f64>,
    /// n values for each step, and for the end.
    pub states: Vec<f64>,
    /// Of a plan; of a loop, the mean per step.
    pub cost: f64,
}

/// The first hard constraint that a plan breaks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Breach {
    /// In the order in which they were added.
    pub constraint: usize,
    /// Of the plan.
    pub step: usize,
    /// It is negative below the lower end.
    pub amount: f64,
}

/// Chooses the actuators and their inputs together. A solve that succeeds allocates nothing.
///
/// A reference and a disturbance have n values for each step, or are empty for zeros.
#[derive(Debug)]
pub struct Planner {
    pub(crate) raw: *mut ffi::Planner,
    pub(crate) workspace: Workspace,
    warning: String,
    pub(crate) p: usize,
    pub(crate) n: usize,
    pub(crate) m: usize,
    last: Trajectory,
}

// SAFETY: a planner may move between threads; `&mut self` keeps it to one at a time.
unsafe impl Send for Planner {}

/// Null for an empty table.
pub(crate) fn table(name: &str, values: &[f64], steps: usize, n: usize) -> Result<*const f64> {
    if values.is_empty() {
        return Ok(ptr::null());
    }
    check_length(name, values.len(), &[steps, n]).map(|()| values.as_ptr())
}

impl Planner {
    /// Takes the options' horizon, limits, weights and rules.
    pub fn new(system: &System, sparsity: usize, options: &Options) -> Result<Self> {
        let mut workspace = Workspace::new()?;
        let built = options.build(system, &mut workspace)?;
        let raw = workspace.output(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_planner_create(system.0, sparsity, built.0, ws, out)
        })?;
        let warning = workspace.warning();
        workspace.trim();
        let (n, m) = (system.states(), system.actuators());
        let mut planner = Self {
            raw,
            workspace,
            warning,
            p: system.outputs(),
            n,
            m,
            last: Trajectory::default(),
        };
        planner.last = planner.room_for(planner.horizon());
        Ok(planner)
    }

    fn room_for(&self, steps: usize) -> Trajectory {
        Trajectory {
            inputs: vec![0.0; steps * self.m],
            states: vec![0.0; (steps + 1) * self.n],
            cost: f64::NAN,
        }
    }

    /// The number of steps of a plan.
    pub fn horizon(&self) -> usize {
        unsafe { ffi::ss_planner_horizon(self.raw) }
    }

    /// The plan from the state `x`. After `OutOfReach`, `NotFinite` or `NoneFound`, [`Self::last`] can still be
    /// applied. Under [`crate::watch`], a break ends a long solve with its best plan.
    pub fn solve(
        &mut self,
        x: &[f64],
        reference: &[f64],
        disturbance: &[f64],
    ) -> Result<&Trajectory> {
        check_length("x", x.len(), &[self.n])?;
        let reference = table("the reference", reference, self.horizon(), self.n)?;
        let disturbance = table("the disturbance", disturbance, self.horizon(), self.n)?;
        let (raw, last) = (self.raw, &mut self.last);
        // SAFETY: every length has been checked, and `last` has room for the horizon.
        self.workspace.output((), |ws, _| unsafe {
            let inputs = last.inputs.as_mut_ptr();
            let status = ffi::ss_planner_solve(
                raw,
                x.as_ptr(),
                reference,
                disturbance,
                ws,
                inputs,
                &mut last.cost,
            );
            ffi::ss_planner_states(raw, ptr::null_mut(), last.states.as_mut_ptr());
            status
        })?;
        Ok(&self.last)
    }

    /// The last plan that was made.
    pub fn last(&self) -> &Trajectory {
        &self.last
    }

    /// Which are on in the last plan, even at an input of 0: m values of 0 or 1 for each step.
    pub fn picks(&self) -> Result<Vec<u8>> {
        ask(vec![0; self.horizon() * self.m], |ws, on| unsafe {
            ffi::ss_planner_picks(self.raw, ws, on.as_mut_ptr())
        })
    }

    /// The multiply-adds that the last solve counted.
    pub fn work(&self) -> f64 {
        unsafe { ffi::ss_planner_work(self.raw) }
    }

    /// A cost that no plan for the last solve is below. It is not for real time.
    pub fn bound(&mut self) -> Result<f64> {
        ask(0.0, |ws, out| unsafe {
            ffi::ss_planner_bound(self.raw, ws, out)
        })
    }

    /// The first step was applied; the rest starts the next solve.
    pub fn advance(&mut self) {
        unsafe { ffi::ss_planner_advance(self.raw) }
    }

    /// After an advance: the inputs that were really in force.
    pub fn applied(&mut self, u: &[f64]) -> Result<()> {
        check_length("u", u.len(), &[self.m])?;
        self.workspace.output((), |ws, _| unsafe {
            ffi::ss_planner_applied(self.raw, u.as_ptr(), ws)
        })
    }

    /// The step of the next solve, within the period of all that repeats.
    pub fn step(&self) -> usize {
        unsafe { ffi::ss_planner_step(self.raw) }
    }

    /// Sets that step. The history and the forecasts stay.
    pub fn set_step(&mut self, step: usize) {
        unsafe { ffi::ss_planner_set_step(self.raw, step) }
    }

    /// What its design could not promise; mostly empty.
    pub fn warning(&self) -> &str {
        &self.warning
    }

    /// Of the last plan, if it has one.
    pub fn breach(&self) -> Option<Breach> {
        let mut first = Breach::default();
        first.amount =
            unsafe { ffi::ss_planner_breach(self.raw, &mut first.constraint, &mut first.step) };
        (first.amount != 0.0).then_some(first)
    }

    /// `Cancelled` or `TimeLimit` if the last solve was cut short.
    pub fn stop_reason(&self) -> Option<ErrorKind> {
        ErrorKind::of(unsafe { ffi::ss_planner_stop_reason(self.raw) })
    }

    /// How far rounding would take the plant from the last plan in open loop, as a share of its states.
    pub fn replay_error(&self) -> f64 {
        unsafe { ffi::ss_planner_replay_error(self.raw) }
    }

    /// As it was created.
    pub fn reset(&mut self) {
        unsafe { ffi::ss_planner_reset(self.raw) }
    }

    /// Runs the closed loop under the options' process noise and seed. `system` is the planner's own.
    /// The error beside the run, if there is one, says how many plans missed an exact end.
    pub fn simulate(
        &mut self,
        system: &System,
        steps: usize,
        x0: &[f64],
        reference: &[f64],
        disturbance: &[f64],
        options: &Options,
    ) -> Result<(Trajectory, Option<Error>)> {
        check_length("x0", x0.len(), &[self.n])?;
        check_length("a simulation", steps.min(1 << 30), &[steps])?;
        let reference = table("the reference", reference, steps, self.n)?;
        let disturbance = table("the disturbance", disturbance, steps, self.n)?;
        let built = options.build(system, &mut self.workspace)?;
        let mut run = self.room_for(steps);
        // SAFETY: every length has been checked, and `run` has room for the steps.
        let outcome = ask((), |ws, _| unsafe {
            let (states, inputs) = (run.states.as_mut_ptr(), run.inputs.as_mut_ptr());
            ffi::ss_planner_simulate(
                self.raw,
                steps,
                x0.as_ptr(),
                reference,
                disturbance,
                built.0,
                ws,
                states,
                inputs,
                &mut run.cost,
            )
        });
        match outcome {
            Err(error) if error.kind() != ErrorKind::OutOfReach => Err(error),
            _ => Ok((run, outcome.err())),
        }
    }
}

impl Drop for Planner {
    fn drop(&mut self) {
        unsafe { ffi::ss_planner_destroy(self.raw) }
    }
}

impl System {
    /// The state that has these outputs, and that a constant input comes nearest to holding.
    pub fn steady_state(&self, outputs: &[f64]) -> Result<Vec<f64>> {
        check_length("the outputs", outputs.len(), &[self.outputs()])?;
        ask(vec![0.0; self.states()], |ws, x| unsafe {
            ffi::ss_system_steady_state(self.0, outputs.as_ptr(), ws, x.as_mut_ptr())
        })
    }

    /// A direction of the outputs in which the options' one-way actuators cannot push, if there is one.
    pub fn blocked_direction(&self, options: &Options) -> Result<Option<Vec<f64>>> {
        let built = options.build(self, &mut Workspace::new()?)?;
        let (found, direction) = ask((0, vec![0.0; self.outputs()]), |ws, out| unsafe {
            ffi::ss_blocked_direction(self.0, built.0, ws, &mut out.0, out.1.as_mut_ptr())
        })?;
        Ok((found != 0).then_some(direction))
    }

    /// A horizon at which a planner reaches an exact end. The last two have n values, or none.
    pub fn horizon_to_reach(
        &self,
        sparsity: usize,
        options: &Options,
        x: &[f64],
        reference: &[f64],
        disturbance: &[f64],
    ) -> Result<usize> {
        check_length("x", x.len(), &[self.states()])?;
        let reference = table("the reference", reference, 1, self.states())?;
        let disturbance = table("the disturbance", disturbance, 1, self.states())?;
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(0, |ws, out| unsafe {
            ffi::ss_horizon_to_reach(
                self.0,
                sparsity,
                built.0,
                x.as_ptr(),
                reference,
                disturbance,
                ws,
                out,
            )
        })
    }
}
