//! What a call may be told.

use crate::error::{check, check_length, Result};
use crate::{ffi, Constraint, Schedule, System, Workspace};
use std::ffi::{CStr, CString};
use std::os::raw::c_int;
use std::ptr;
use std::time::Duration;

/// A scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The least objective that the effort finds, with a lower bound.
    Optimize = 0,
    /// The greedy, repaired where it ends short of full rank.
    Greedy = 1,
    /// The greedy with the same actuators at every step.
    TimeInvariant = 2,
    /// Leverage-score sampling with replacement.
    RandomWeighted = 3,
    /// Leverage-score sampling without replacement.
    RandomUnweighted = 4,
    /// Barrier sparsification with weights.
    DeterministicWeighted = 5,
    /// Barrier sparsification without weights.
    DeterministicUnweighted = 6,
}

/// What is minimised, for the Gramian W.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Tr(W⁻¹).
    AverageEnergy = 0,
    /// -log det W.
    LogDet = 1,
    /// The reciprocal of the least eigenvalue.
    WorstEnergy = 2,
    /// 1 / Tr(W).
    InverseTrace = 3,
    /// The mean cost per step of a schedule that repeats, under the best feedback.
    QuadraticCost = 4,
}

/// A builder of options. Values are checked by the call that uses them.
#[derive(Clone, Debug, Default)]
pub struct Options<'a> {
    horizon: Option<usize>,
    epsilon: Option<(f64, f64)>,
    metric: Option<Metric>,
    budgets: Option<&'a [usize]>,
    mask: Option<(usize, &'a [bool])>,
    max_activations: Option<usize>,
    costs: Option<&'a [f64]>,
    effort: Option<f64>,
    seed: Option<u64>,
    gap: Option<f64>,
    start: Option<&'a Schedule>,
    fixed_support: Option<bool>,
    threads: Option<usize>,
    time_limit: Option<Duration>,
    weighted: Option<bool>,
    tolerances: Option<&'a [f64]>,
    prior: Option<&'a [f64]>,
    state_weight: Option<&'a [f64]>,
    process_noise: Option<&'a [f64]>,
    transitions: Option<(&'a [f64], &'a [f64])>,
    pub(crate) named: Vec<(&'a str, Vec<f64>)>,
    pub(crate) constraints: Vec<Constraint>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $kind:ty,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.$name = Some($name);
            self
        }
    )*};
}

impl<'a> Options<'a> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The number of steps; by default the number of states.
        horizon: usize,
        /// By default the average energy.
        metric: Metric,
        /// A limit for each step; 0 drops the step.
        budgets: &'a [usize],
        /// A limit over all steps.
        max_activations: usize,
        /// The cost of each actuator's squared input.
        costs: &'a [f64],
        /// Multiplies the work of [`Method::Optimize`].
        effort: f64,
        /// Seeds the search and the random methods.
        seed: u64,
        /// Ends the search within this share of the optimum.
        gap: f64,
        /// Starts the search from this schedule, less what is now forbidden.
        start: &'a Schedule,
        /// Keeps the same actuators at every step.
        fixed_support: bool,
        /// By default 1. The result does not depend on it.
        threads: usize,
        /// Stops a call, which then gives the best schedule it has.
        time_limit: Duration,
        /// Lets [`Method::Optimize`] give the activations weights.
        weighted: bool,
        /// The miss of each output that costs one unit of energy.
        tolerances: &'a [f64],
        /// For sensors, the n by n covariance of x(0).
        prior: &'a [f64],
        /// Q, n by n, for [`Metric::QuadraticCost`].
        state_weight: &'a [f64],
        /// V, n by n, for [`Metric::QuadraticCost`].
        process_noise: &'a [f64],
    }

    /// Runs the greedy from this regularisation, divided until the rank is full.
    #[must_use]
    pub fn epsilon(mut self, initial: f64, divisor: f64) -> Self {
        self.epsilon = Some((initial, divisor));
        self
    }

    /// Whether each actuator is available, step after step.
    #[must_use]
    pub fn mask(mut self, actuators: usize, available: &'a [bool]) -> Self {
        self.mask = Some((actuators, available));
        self
    }

    /// Makes the objective the total energy of these transitions, which come one after another.
    #[must_use]
    pub fn transitions(mut self, starts: &'a [f64], ends: &'a [f64]) -> Self {
        self.transitions = Some((starts, ends));
        self
    }

    /// While an actuator is on its input is between these, and at rest it is 0.
    #[must_use]
    pub fn input_limits(self, lower: &'a [f64], upper: &'a [f64]) -> Self {
        self.set("lower_limits", lower).set("upper_limits", upper)
    }

    /// In a plan, the price of each actuator's `|u|`.
    #[must_use]
    pub fn fuel(self, prices: &'a [f64]) -> Self {
        self.set("fuel", prices)
    }

    /// In a plan, each output's error costs its weight times the square of how far it is outside.
    #[must_use]
    pub fn bands(self, lower: &'a [f64], upper: &'a [f64], weights: &'a [f64]) -> Self {
        self.set("band_lower", lower)
            .set("band_upper", upper)
            .set("band_weights", weights)
    }

    /// The n by n weight on a plan's last error.
    #[must_use]
    pub fn terminal_weight(self, weight: &'a [f64]) -> Self {
        self.set("terminal_weight", weight)
    }

    pub(crate) fn counts(mut self, name: &'a str, values: &[usize]) -> Self {
        if !values.is_empty() {
            self.named
                .push((name, values.iter().map(|&count| count as f64).collect()));
        }
        self
    }

    /// Actuators with the same number act together, and take one slot.
    #[must_use]
    pub fn groups(self, group: &[usize]) -> Self {
        self.counts("groups", group)
    }

    /// m values for each step, true where an actuator must be on. One step's hold at every step.
    #[must_use]
    pub fn required(self, on: &[bool]) -> Self {
        self.counts(
            "required",
            &on.iter().map(|&on| usize::from(on)).collect::<Vec<_>>(),
        )
    }

    /// Adds a quota: at each step, the loads of those that are on add up to between these.
    #[must_use]
    pub fn add_quota(self, loads: &[f64], least: f64, most: f64) -> Self {
        self.append("quota_loads", loads)
            .append("quota_least", &[least])
            .append("quota_most", &[most])
    }

    /// Adds values to those that an option has.
    pub(crate) fn append(mut self, name: &'a str, values: &[f64]) -> Self {
        match self.named.iter_mut().find(|(own, _)| *own == name) {
            Some((_, earlier)) => earlier.extend(values),
            None => self.named.push((name, values.to_vec())),
        }
        self
    }

    /// At how many steps each actuator is on. Either list may be empty.
    #[must_use]
    pub fn uses(self, least: &[usize], most: &[usize]) -> Self {
        self.counts("least_uses", least).counts("most_uses", most)
    }

    /// Each actuator's least run, and least rest between two runs. Either list may be empty.
    #[must_use]
    pub fn dwell(self, on: &[usize], off: &[usize]) -> Self {
        self.counts("least_on", on).counts("least_off", off)
    }

    /// The most steps in a row for which each actuator may rest.
    #[must_use]
    pub fn longest_rest(self, steps: &[usize]) -> Self {
        self.counts("longest_rest", steps)
    }

    /// The most actuators that are ever used.
    #[must_use]
    pub fn max_distinct(self, actuators: usize) -> Self {
        self.counts("max_distinct", &[actuators])
    }

    /// Any option of the library's table, by name. A table's rows follow one another.
    #[must_use]
    pub fn set(mut self, name: &'a str, values: &'a [f64]) -> Self {
        self.named.push((name, values.to_vec()));
        self
    }

    pub(crate) fn build(&self, system: &System, workspace: &mut Workspace) -> Result<Built> {
        self.build_for(system, system.bus_sensors(), workspace)
    }

    /// The rules are also about this many sensors, which take slots.
    pub(crate) fn build_for(
        &self,
        system: &System,
        sensors: usize,
        workspace: &mut Workspace,
    ) -> Result<Built> {
        let (n, p) = (system.states(), system.outputs());
        for square in [self.prior, self.state_weight, self.process_noise]
            .into_iter()
            .flatten()
        {
            check_length("the prior, Q or V", square.len(), &[n, n])?;
        }
        // SAFETY: the workspace is valid.
        let built = Built(workspace.output(ptr::null_mut(), |ws, out| unsafe {
            ffi::ss_options_create_with_workspace(ws, out)
        })?);
        // SAFETY: the handle is valid once created, each length is its slice's, a bool is one byte,
        // and the setters copy what they are given.
        unsafe {
            let raw = built.0;
            let set =
                |status: Option<c_int>| check(status.unwrap_or(0), ffi::ss_options_message(raw));
            set(self.horizon.map(|v| ffi::ss_options_set_horizon(raw, v)))?;
            set(self
                .epsilon
                .map(|(v, by)| ffi::ss_options_set_epsilon(raw, v, by)))?;
            set(self
                .metric
                .map(|v| ffi::ss_options_set_metric(raw, v as c_int)))?;
            set(self
                .budgets
                .map(|v| ffi::ss_options_set_budgets(raw, v.len(), v.as_ptr())))?;
            set(self
                .max_activations
                .map(|v| ffi::ss_options_set_max_activations(raw, v)))?;
            set(self
                .costs
                .map(|v| ffi::ss_options_set_costs(raw, v.len(), v.as_ptr())))?;
            set(self.effort.map(|v| ffi::ss_options_set_effort(raw, v)))?;
            set(self.seed.map(|v| ffi::ss_options_set_seed(raw, v)))?;
            set(self.gap.map(|v| ffi::ss_options_set_gap(raw, v)))?;
            set(self.start.map(|v| ffi::ss_options_set_start(raw, v.0)))?;
            set(self
                .fixed_support
                .map(|v| ffi::ss_options_set_fixed_support(raw, v.into())))?;
            set(self.threads.map(|v| ffi::ss_options_set_threads(raw, v)))?;
            set(self
                .time_limit
                .map(|v| ffi::ss_options_set_time_limit(raw, v.as_secs_f64())))?;
            set(self
                .weighted
                .map(|v| ffi::ss_options_set_weighted(raw, v.into())))?;
            set(self
                .tolerances
                .map(|v| ffi::ss_options_set_tolerances(raw, v.len(), v.as_ptr())))?;
            set(self
                .prior
                .map(|v| ffi::ss_options_set_prior(raw, n, v.as_ptr())))?;
            set(self
                .state_weight
                .map(|v| ffi::ss_options_set_state_weight(raw, n, v.as_ptr())))?;
            set(self
                .process_noise
                .map(|v| ffi::ss_options_set_process_noise(raw, n, v.as_ptr())))?;
            if let Some((starts, ends)) = self.transitions {
                let count = ends.len() / p;
                check_length("the ends", ends.len(), &[count, p])?;
                check_length("the starts", starts.len(), &[count, n])?;
                set(Some(ffi::ss_options_set_transitions(
                    raw,
                    count,
                    n,
                    p,
                    starts.as_ptr(),
                    ends.as_ptr(),
                )))?;
            }
            if let Some((actuators, mask)) = self.mask {
                let steps = mask.len() / actuators.max(1);
                check_length("the mask", mask.len(), &[steps, actuators])?;
                set(Some(ffi::ss_options_set_mask(
                    raw,
                    steps,
                    actuators,
                    mask.as_ptr().cast(),
                )))?;
            }
            for row in &self.constraints {
                let or_null = |terms: &[f64]| {
                    if terms.is_empty() {
                        ptr::null()
                    } else {
                        terms.as_ptr()
                    }
                };
                set(Some(ffi::ss_options_add_constraint(
                    raw,
                    row.on_state.len(),
                    row.on_inputs.len(),
                    or_null(&row.on_state),
                    or_null(&row.on_inputs),
                    row.lower,
                    row.upper,
                    row.weight,
                )))?;
            }
            for (name, values) in &self.named {
                let name = CString::new(*name).unwrap_or_default();
                let columns = columns_of(&name, system, sensors);
                let rows = values.len() / columns;
                check_length("an option", values.len(), &[rows, columns])?;
                set(Some(ffi::ss_options_set(
                    raw,
                    name.as_ptr(),
                    rows,
                    columns,
                    values.as_ptr(),
                )))?;
            }
        }
        Ok(built)
    }
}

/// The length of a row of this option.
fn columns_of(name: &CStr, system: &System, sensors: usize) -> usize {
    // SAFETY: the table is static, and ends with a null.
    let row = (0..)
        .map_while(|place| unsafe { ffi::ss_option_at(place).as_ref() })
        .find(|row| unsafe { CStr::from_ptr(row.name) } == name);
    match row.map(|row| row.columns) {
        Some(ffi::AXIS_ACTUATORS)
            if row.map_or(false, |row| row.rule == 0) && name.to_bytes() != b"start" =>
        {
            system.actuators()
        }
        Some(ffi::AXIS_ACTUATORS) => system.actuators() + sensors,
        Some(ffi::AXIS_STATES) => system.states(),
        Some(ffi::AXIS_OUTPUTS) => system.outputs(),
        _ => 1,
    }
}

/// The library's handle, for the length of one call.
pub(crate) struct Built(pub(crate) *mut ffi::Options);

impl Drop for Built {
    fn drop(&mut self) {
        // SAFETY: the handle is owned, or null.
        unsafe { ffi::ss_options_destroy(self.0) }
    }
}
