//! The simulation of any controller against a true plant.

use crate::error::{check_length, Result};
use crate::export::c_text;
use crate::system::ask;
use crate::{ffi, Controller, Options, System, Workspace};
use std::{ptr, slice};

/// A run of a closed loop. Its conditions and its results have the names that `ss_simulation_set` and
/// `ss_simulation_result` list.
#[derive(Debug)]
pub struct Simulation(*mut ffi::Simulation);

// SAFETY: a simulation may move between threads; `&mut self` keeps it to one at a time.
unsafe impl Send for Simulation {}

impl Simulation {
    /// Without a true plant it runs against the controller's own model.
    pub fn new(truth: Option<&System>, steps: usize) -> Result<Self> {
        let truth = truth.map_or(ptr::null_mut(), |system| system.0);
        ask(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_simulation_create(truth, steps, ws, out)
        })
        .map(Self)
    }

    /// Sets a condition, whose rows have `columns` values each. No values clear it.
    pub fn set(&mut self, name: &str, columns: usize, values: &[f64]) -> Result<&mut Self> {
        let (name, rows) = (c_text(name), values.len() / columns.max(1));
        let mut first = ptr::null();
        if !values.is_empty() {
            check_length("a condition", values.len(), &[rows, columns])?;
            first = values.as_ptr();
        }
        ask((), |ws, _| unsafe {
            ffi::ss_simulation_set(self.0, name.as_ptr(), rows, columns, first, ws)
        })?;
        Ok(self)
    }

    /// Runs the controller from its first step, and leaves it as it was. `model` is its own system. After
    /// `OutOfReach`, `NoneFound` or `Precision` there are still results.
    pub fn run(
        &mut self,
        controller: &mut Controller,
        model: &System,
        options: &Options,
    ) -> Result<()> {
        let built = options.build(model, &mut Workspace::new()?)?;
        ask((), |ws, _| unsafe {
            ffi::ss_simulation_run(self.0, controller.raw, built.0, ws)
        })
    }

    /// A table of the last run, row after row, if it has one of that name.
    pub fn result(&self, name: &str) -> Option<&[f64]> {
        let (name, mut rows, mut columns) = (c_text(name), 0, 0);
        // SAFETY: the table lives until the next run, which needs `&mut self`.
        unsafe {
            let first = ffi::ss_simulation_result(self.0, name.as_ptr(), &mut rows, &mut columns);
            (!first.is_null()).then(|| slice::from_raw_parts(first, rows * columns))
        }
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        unsafe { ffi::ss_simulation_destroy(self.0) }
    }
}
