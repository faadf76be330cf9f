//! The controller that plans at each step, and the forecasts of any plan.

use crate::error::{check_length, Result};
use crate::system::ask;
use crate::{ffi, Controller, Options, Planner, System, Trajectory, Workspace};
use std::ptr;

/// The longest name of a forecast, and its ending.
const NAME_SIZE: usize = 24;

/// It allocates nothing unless it fails.
fn forecast(
    planner: *mut ffi::Planner,
    workspace: &mut Workspace,
    name: &str,
    columns: usize,
    values: &[f64],
) -> Result<()> {
    let rows = values.len() / columns.max(1);
    let mut text = [0; NAME_SIZE];
    for (place, byte) in text[..NAME_SIZE - 1].iter_mut().zip(name.bytes()) {
        *place = byte as std::os::raw::c_char;
    }
    let mut first = ptr::null();
    if !values.is_empty() {
        check_length("a forecast", values.len(), &[rows, columns])?;
        first = values.as_ptr();
    }
    // SAFETY: the name ends with a 0, and the table has its sizes.
    workspace.output((), |ws, _| unsafe {
        ffi::ss_planner_forecast(planner, text.as_ptr(), rows, columns, first, ws)
    })
}

impl Planner {
    /// Gives a forecast such as `"fuel"` or `"constraint_lower"`: a row of `columns` for each coming step, of
    /// which the last holds. No values go back to the options.
    pub fn forecast(&mut self, name: &str, columns: usize, values: &[f64]) -> Result<()> {
        forecast(self.raw, &mut self.workspace, name, columns, values)
    }
}

impl Controller {
    /// One that plans at each step. The system's sensors take no slots.
    pub fn predictive(system: &System, sparsity: usize, options: &Options) -> Result<Self> {
        let built = options.build_for(system, 0, &mut Workspace::new()?)?;
        Self::create(system, |ws, out| unsafe {
            ffi::ss_controller_create_predictive(system.0, sparsity, built.0, ws, out)
        })
    }

    /// As [`Planner::forecast`]. A cycle refuses it.
    pub fn forecast(&mut self, name: &str, columns: usize, values: &[f64]) -> Result<()> {
        let planner = unsafe { ffi::ss_controller_planner(self.raw) };
        forecast(planner, &mut self.workspace, name, columns, values)
    }

    /// The plan of the last step, without its cost.
    pub fn plan(&self) -> Result<Trajectory> {
        let planner = unsafe { ffi::ss_controller_planner(self.raw) };
        let steps = unsafe { ffi::ss_planner_horizon(planner) };
        Ok(Trajectory {
            inputs: ask(vec![0.0; steps * self.m], |ws, out| unsafe {
                ffi::ss_planner_inputs(planner, ws, out.as_mut_ptr())
            })?,
            states: ask(vec![0.0; (steps + 1) * self.n], |ws, out| unsafe {
                ffi::ss_planner_states(planner, ws, out.as_mut_ptr())
            })?,
            cost: f64::NAN,
        })
    }
}
