//! Ensembles, sweeps and the importance of each actuator.

use crate::error::{check, Result};
use crate::{ffi, Options, Schedule, System, Workspace};
use std::os::raw::{c_char, c_int};
use std::{ptr, slice};

const REASON_SIZE: usize = 1024; // SS_REASON_SIZE

/// How an ensemble's objectives become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// Their mean.
    Mean = 0,
    /// The worst of them.
    Worst = 1,
}

/// The objective without each actuator, which is infinite where nothing works.
#[derive(Clone, Debug, PartialEq)]
pub struct Importance {
    /// Of the same schedule.
    pub as_it_stands: Vec<f64>,
    /// Of the best one without it; empty unless that was asked for.
    pub replanned: Vec<f64>,
}

impl System {
    /// One system for several plants. Each member has its own inputs or gains.
    pub fn ensemble(members: &[&System], aggregate: Aggregate) -> Result<Self> {
        let raw: Vec<*const ffi::System> =
            members.iter().map(|member| member.0 as *const _).collect();
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_ensemble(raw.len(), raw.as_ptr(), aggregate as c_int, ws, out)
        })
    }

    /// The ensemble in which each actuator in turn is dead.
    pub fn with_failures(&self, aggregate: Aggregate) -> Result<Self> {
        Self::create(|ws, out| unsafe {
            ffi::ss_system_create_with_failures(self.0, aggregate as c_int, ws, out)
        })
    }
}

impl Schedule {
    /// For an ensemble, each member's own objective.
    pub fn members(&self) -> &[f64] {
        let mut count = 0;
        let first = unsafe { ffi::ss_schedule_members(self.0, &mut count) };
        if first.is_null() {
            &[]
        } else {
            unsafe { slice::from_raw_parts(first, count) }
        }
    }
}

impl Workspace {
    /// The best schedule, or why there is none, at every horizon for the first sparsity, then for the second,
    /// and so on.
    pub fn sweep(
        &mut self,
        system: &System,
        sparsities: &[usize],
        horizons: &[usize],
        options: &Options,
    ) -> Result<Vec<Result<Schedule>>> {
        let built = options.build(system, self)?;
        let count = sparsities.len() * horizons.len();
        let mut statuses = vec![0; count];
        let mut reasons = vec![0 as c_char; count * REASON_SIZE];
        let made = self.output(vec![ptr::null_mut(); count], |ws, made| unsafe {
            ffi::ss_schedule_sweep(
                system.0,
                sparsities.len(),
                sparsities.as_ptr(),
                horizons.len(),
                horizons.as_ptr(),
                built.0,
                ws,
                made.as_mut_ptr(),
                statuses.as_mut_ptr(),
                reasons.as_mut_ptr(),
            )
        })?;
        let point = |i: usize| {
            unsafe { check(statuses[i], reasons[i * REASON_SIZE..].as_ptr()) }
                .map(|()| Schedule(made[i]))
        };
        Ok((0..count).map(point).collect())
    }

    /// What it costs to lose each actuator. The options are those that the schedule was made with.
    pub fn importance(
        &mut self,
        system: &System,
        schedule: &Schedule,
        sparsity: usize,
        replan: bool,
        options: &Options,
    ) -> Result<Importance> {
        let built = options.build(system, self)?;
        let zeros = vec![0.0; system.actuators() + system.bus_sensors()];
        let replanned = if replan { zeros.clone() } else { Vec::new() };
        self.output(
            Importance {
                as_it_stands: zeros,
                replanned,
            },
            |ws, out| unsafe {
                let replanned = if replan {
                    out.replanned.as_mut_ptr()
                } else {
                    ptr::null_mut()
                };
                ffi::ss_schedule_importance(
                    schedule.0,
                    system.0,
                    sparsity,
                    built.0,
                    ws,
                    out.as_it_stands.as_mut_ptr(),
                    replanned,
                )
            },
        )
    }
}
