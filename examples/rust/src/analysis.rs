//! What can be asked of a system.
//!
//! Every `unsafe` block here passes valid handles, and slices as long as the library needs.

use crate::error::{check_length, Result};
use crate::ffi::{self, ROW_MAJOR};
use crate::system::ask;
use crate::{Method, Options, Schedule, System, Workspace};
use std::ops::RangeInclusive;
use std::os::raw::c_int;

/// The paper's guarantee for one greedy pass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guarantee {
    /// The paper's α.
    pub alpha: f64,
    /// The paper's β.
    pub beta: f64,
    /// The pass ends with Tr(W + εI)⁻¹ below this.
    pub bound: f64,
}

impl System {
    /// The discrete A, and B or for sensors C, of a step.
    pub fn matrices(&self, step: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let (n, m) = (self.states(), self.actuators());
        ask((vec![0.0; n * n], vec![0.0; n * m]), |ws, (a, b)| unsafe {
            ffi::ss_system_matrices(self.0, step, ROW_MAJOR, ws, a.as_mut_ptr(), b.as_mut_ptr())
        })
    }

    /// The outputs' C, which is I without any.
    pub fn output_matrix(&self) -> Result<Vec<f64>> {
        ask(
            vec![0.0; self.outputs() * self.states()],
            |ws, out| unsafe {
                ffi::ss_system_output_matrix(self.0, ROW_MAJOR, ws, out.as_mut_ptr())
            },
        )
    }

    /// The outputs at each step and after the last, under m inputs for each step.
    pub fn simulate(&self, x0: &[f64], inputs: &[f64]) -> Result<Vec<f64>> {
        let steps = inputs.len() / self.actuators();
        check_length("x0", x0.len(), &[self.states()])?;
        check_length("the inputs", inputs.len(), &[steps, self.actuators()])?;
        ask(vec![0.0; (steps + 1) * self.outputs()], |ws, out| unsafe {
            ffi::ss_system_simulate(
                self.0,
                steps,
                x0.as_ptr(),
                inputs.as_ptr(),
                ws,
                out.as_mut_ptr(),
            )
        })
    }

    /// That of the discrete A.
    pub fn spectral_radius(&self) -> Result<f64> {
        ask(0.0, |ws, out| unsafe {
            ffi::ss_system_spectral_radius(self.0, ws, out)
        })
    }

    /// Takes the optimum's energy, or that of any schedule.
    pub fn greedy_guarantee(
        &self,
        epsilon: f64,
        optimal_energy: f64,
        options: &Options,
    ) -> Result<Guarantee> {
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(Guarantee::default(), |ws, out| unsafe {
            ffi::ss_greedy_guarantee(
                self.0,
                built.0,
                epsilon,
                optimal_energy,
                ws,
                &mut out.alpha,
                &mut out.beta,
                &mut out.bound,
            )
        })
    }

    /// The schedule's Gramian, outputs by outputs.
    pub fn gramian(&self, schedule: &Schedule) -> Result<Vec<f64>> {
        ask(vec![0.0; self.outputs().pow(2)], |ws, out| unsafe {
            ffi::ss_schedule_gramian(schedule.0, self.0, ws, out.as_mut_ptr())
        })
    }

    /// The number of outputs, if the system is controllable.
    pub fn reachable_dimension(&self) -> Result<usize> {
        ask(0, |ws, out| unsafe {
            ffi::ss_reachable_dimension(self.0, ws, out)
        })
    }

    /// Orthonormal vectors that span the directions no input moves.
    pub fn unreachable_basis(&self) -> Result<Vec<Vec<f64>>> {
        let mut basis = vec![0.0; self.outputs().pow(2)];
        let count = ask(0, |ws, out| unsafe {
            ffi::ss_unreachable_basis(self.0, ws, basis.as_mut_ptr(), out)
        })?;
        Ok(basis
            .chunks(self.outputs())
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
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(0, |ws, out| unsafe {
            ffi::ss_shortest_horizon(self.0, sparsity, built.0, ws, out)
        })
    }

    /// The least sparsity that has a schedule under the options' horizon.
    pub fn least_sparsity_for_horizon(&self, options: &Options) -> Result<usize> {
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(0, |ws, out| unsafe {
            ffi::ss_least_sparsity_for_horizon(self.0, built.0, ws, out)
        })
    }

    /// The energy with every available actuator on.
    pub fn fully_actuated_energy(&self, options: &Options) -> Result<f64> {
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(0.0, |ws, out| unsafe {
            ffi::ss_fully_actuated_energy(self.0, built.0, ws, out)
        })
    }

    /// A value of the metric that no schedule is below.
    pub fn lower_bound(&self, sparsity: usize, options: &Options) -> Result<f64> {
        let built = options.build(self, &mut Workspace::new()?)?;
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
        let built = options.build(self, &mut Workspace::new()?)?;
        ask(0, |ws, out| unsafe {
            ffi::ss_memory_needed(self.0, method as c_int, sparsity, built.0, ws, out)
        })
    }
}
