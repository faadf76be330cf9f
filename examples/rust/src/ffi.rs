//! The declarations of `sparsched.h`, less those with GSL's types. Do not edit:
//! `python3 generate_ffi.py > src/ffi.rs` writes this file.
#![allow(dead_code)]

use std::os::raw::{c_char, c_int, c_uint, c_void};

pub const OK: c_int = 0;
pub const ERROR_ARGUMENT: c_int = 1;
pub const ERROR_NOT_FINITE: c_int = 2;
pub const ERROR_TOO_LARGE: c_int = 3;
pub const ERROR_NO_MEMORY: c_int = 4;
pub const ERROR_UNSUPPORTED: c_int = 5;
pub const ERROR_NOT_CONTROLLABLE: c_int = 6;
pub const ERROR_SPARSITY_TOO_LOW: c_int = 7;
pub const ERROR_HORIZON_TOO_SHORT: c_int = 8;
pub const ERROR_BUDGET_TOO_TIGHT: c_int = 9;
pub const ERROR_PRECISION: c_int = 10;
pub const ERROR_NONE_FOUND: c_int = 11;
pub const ERROR_RANK_DEFICIENT: c_int = 12;
pub const ERROR_CANCELLED: c_int = 13;
pub const ERROR_TIME_LIMIT: c_int = 14;
pub const ERROR_RULE_BROKEN: c_int = 15;
pub const ERROR_OUT_OF_REACH: c_int = 16;
pub const ROW_MAJOR: c_int = 0;
pub const COL_MAJOR: c_int = 1;
pub const METRIC_AVERAGE_ENERGY: c_int = 0;
pub const METRIC_LOG_DET: c_int = 1;
pub const METRIC_WORST_ENERGY: c_int = 2;
pub const METRIC_INVERSE_TRACE: c_int = 3;
pub const METRIC_QUADRATIC_COST: c_int = 4;
pub const METHOD_OPTIMIZE: c_int = 0;
pub const METHOD_GREEDY: c_int = 1;
pub const METHOD_TIME_INVARIANT: c_int = 2;
pub const METHOD_RANDOM_WEIGHTED: c_int = 3;
pub const METHOD_RANDOM_UNWEIGHTED: c_int = 4;
pub const METHOD_DETERMINISTIC_WEIGHTED: c_int = 5;
pub const METHOD_DETERMINISTIC_UNWEIGHTED: c_int = 6;
pub const AGGREGATE_MEAN: c_int = 0;
pub const AGGREGATE_WORST: c_int = 1;
pub const OPTION_SWITCH: c_int = 0;
pub const OPTION_COUNT: c_int = 1;
pub const OPTION_REAL: c_int = 2;
pub const OPTION_WORD: c_int = 3;
pub const AXIS_NONE: c_int = 0;
pub const AXIS_STEPS: c_int = 1;
pub const AXIS_ACTUATORS: c_int = 2;
pub const AXIS_STATES: c_int = 3;
pub const AXIS_OUTPUTS: c_int = 4;
pub const AXIS_CASES: c_int = 5;
pub const FOR_ENERGY: c_int = 1;
pub const FOR_FEEDBACK: c_int = 2;
pub const FOR_TRACKER: c_int = 4;
pub const FOR_PLANNER: c_int = 8;
pub const FOR_ACTUATORS: c_int = 256;
pub const FOR_SENSORS: c_int = 512;
pub const TIME_DATE: c_int = 0;
pub const TIME_CLOCK: c_int = 1;
pub const TIME_ELAPSED: c_int = 2;
pub const SERIES_DAY_FIRST: c_int = 1;
pub const SERIES_MONTH_FIRST: c_int = 2;
pub const SERIES_INTERPOLATE: c_int = 4;
pub const SERIES_SWITCHES: c_int = 8;
pub const SERIES_KEEP_FIRST: c_int = 16;
pub const SERIES_KEEP_LAST: c_int = 32;
pub const SERIES_KEEP_MEAN: c_int = 64;
pub const EXPORT_HEADER: c_int = 0;
pub const EXPORT_SOURCE: c_int = 1;
pub const EXPORT_UNIT: c_int = 2;
pub type AllocateFn = unsafe extern "C" fn(user: *mut c_void, bytes: usize) -> *mut c_void;
pub type ReleaseFn = unsafe extern "C" fn(user: *mut c_void, memory: *mut c_void, bytes: usize);
pub type ProgressFn = unsafe extern "C" fn(
    user: *mut c_void,
    fraction: f64,
    objective: f64,
    lower_bound: f64,
) -> c_int;
pub type WriteFn = unsafe extern "C" fn(
    user: *mut c_void,
    file: c_int,
    text: *const c_char,
    length: usize,
) -> c_int;
#[repr(C)]
pub struct System([u8; 0]);
#[repr(C)]
pub struct Options([u8; 0]);
#[repr(C)]
pub struct Workspace([u8; 0]);
#[repr(C)]
pub struct Schedule([u8; 0]);
#[repr(C)]
pub struct Steering([u8; 0]);
#[repr(C)]
pub struct Feedback([u8; 0]);
#[repr(C)]
pub struct Tracker([u8; 0]);
#[repr(C)]
pub struct Planner([u8; 0]);
#[repr(C)]
pub struct Controller([u8; 0]);
#[repr(C)]
pub struct Simulation([u8; 0]);
#[repr(C)]
pub struct OptionRow {
    pub name: *const c_char,
    pub summary: *const c_char,
    pub r#type: c_int,
    pub rows: c_int,
    pub columns: c_int,
    pub words: *const *const c_char,
    pub applies: c_uint,
    pub saved: c_int,
    pub rule: c_int,
    pub neutral: f64,
}
extern "C" {
    pub fn ss_version() -> *const c_char;
    pub fn ss_status_string(status: c_int) -> *const c_char;
    pub fn ss_workspace_create(out: *mut *mut Workspace) -> c_int;
    pub fn ss_workspace_create_with_allocator(
        allocate: Option<AllocateFn>,
        release: Option<ReleaseFn>,
        user: *mut c_void,
        out: *mut *mut Workspace,
    ) -> c_int;
    pub fn ss_workspace_set_limit(ws: *mut Workspace, bytes: usize) -> c_int;
    pub fn ss_workspace_peak(ws: *const Workspace) -> usize;
    pub fn ss_workspace_trim(ws: *mut Workspace);
    pub fn ss_workspace_message(ws: *const Workspace) -> *const c_char;
    pub fn ss_workspace_warning(ws: *const Workspace) -> *const c_char;
    pub fn ss_workspace_remedy(
        ws: *const Workspace,
        index: usize,
        value: *mut f64,
    ) -> *const c_char;
    pub fn ss_workspace_destroy(ws: *mut Workspace);
    pub fn ss_workspace_set_progress(
        ws: *mut Workspace,
        progress: Option<ProgressFn>,
        user: *mut c_void,
    ) -> c_int;
    pub fn ss_system_create_from_arrays(
        n: usize,
        m: usize,
        a: *const f64,
        b: *const f64,
        layout: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_from_csr(
        n: usize,
        m: usize,
        a_starts: *const usize,
        a_columns: *const usize,
        a_values: *const f64,
        b_starts: *const usize,
        b_columns: *const usize,
        b_values: *const f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_continuous_from_arrays(
        n: usize,
        m: usize,
        a: *const f64,
        b: *const f64,
        layout: c_int,
        period: f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_time_varying_from_arrays(
        steps: usize,
        n: usize,
        m: usize,
        a: *const f64,
        b: *const f64,
        layout: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_sensors_from_arrays(
        n: usize,
        m: usize,
        a: *const f64,
        c: *const f64,
        layout: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_continuous_sensors_from_arrays(
        n: usize,
        m: usize,
        a: *const f64,
        c: *const f64,
        layout: c_int,
        period: f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_mass_from_arrays(
        n: usize,
        m: usize,
        e: *const f64,
        a: *const f64,
        b: *const f64,
        layout: c_int,
        period: f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_outputs_from_arrays(
        system: *const System,
        p: usize,
        c: *const f64,
        layout: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_outputs_from_csr(
        system: *const System,
        p: usize,
        starts: *const usize,
        columns: *const usize,
        values: *const f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_target_states(
        system: *const System,
        p: usize,
        states: *const usize,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_hold(
        system: *const System,
        holds: *const u8,
        delay: usize,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_sensors_from_arrays(
        system: *const System,
        q: usize,
        c: *const f64,
        layout: c_int,
        noise: *const f64,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_ensemble(
        count: usize,
        members: *const *const System,
        aggregate: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_create_with_failures(
        system: *const System,
        aggregate: c_int,
        ws: *mut Workspace,
        out: *mut *mut System,
    ) -> c_int;
    pub fn ss_system_period(system: *const System) -> f64;
    pub fn ss_system_sensors(system: *const System) -> usize;
    pub fn ss_system_outputs(system: *const System) -> usize;
    pub fn ss_system_states(system: *const System) -> usize;
    pub fn ss_system_actuators(system: *const System) -> usize;
    pub fn ss_system_matrices(
        system: *const System,
        step: usize,
        layout: c_int,
        ws: *mut Workspace,
        a: *mut f64,
        b: *mut f64,
    ) -> c_int;
    pub fn ss_system_output_matrix(
        system: *const System,
        layout: c_int,
        ws: *mut Workspace,
        c: *mut f64,
    ) -> c_int;
    pub fn ss_system_simulate(
        system: *const System,
        horizon: usize,
        x0: *const f64,
        inputs: *const f64,
        ws: *mut Workspace,
        outputs: *mut f64,
    ) -> c_int;
    pub fn ss_system_steady_state(
        system: *const System,
        outputs: *const f64,
        ws: *mut Workspace,
        x: *mut f64,
    ) -> c_int;
    pub fn ss_system_spectral_radius(
        system: *const System,
        ws: *mut Workspace,
        radius: *mut f64,
    ) -> c_int;
    pub fn ss_system_destroy(system: *mut System);
    pub fn ss_options_create(out: *mut *mut Options) -> c_int;
    pub fn ss_options_create_with_workspace(ws: *mut Workspace, out: *mut *mut Options) -> c_int;
    pub fn ss_options_message(options: *const Options) -> *const c_char;
    pub fn ss_options_set_horizon(options: *mut Options, steps: usize) -> c_int;
    pub fn ss_options_set_epsilon(options: *mut Options, initial: f64, divisor: f64) -> c_int;
    pub fn ss_options_set_metric(options: *mut Options, metric: c_int) -> c_int;
    pub fn ss_options_set_budgets(
        options: *mut Options,
        steps: usize,
        budgets: *const usize,
    ) -> c_int;
    pub fn ss_options_set_mask(
        options: *mut Options,
        steps: usize,
        actuators: usize,
        available: *const u8,
    ) -> c_int;
    pub fn ss_options_set_max_activations(options: *mut Options, activations: usize) -> c_int;
    pub fn ss_options_set_groups(options: *mut Options, m: usize, group: *const usize) -> c_int;
    pub fn ss_options_set_required(
        options: *mut Options,
        steps: usize,
        m: usize,
        required: *const u8,
    ) -> c_int;
    pub fn ss_options_add_quota(
        options: *mut Options,
        m: usize,
        loads: *const f64,
        least: f64,
        most: f64,
    ) -> c_int;
    pub fn ss_options_set_uses(
        options: *mut Options,
        m: usize,
        least: *const usize,
        most: *const usize,
    ) -> c_int;
    pub fn ss_options_set_dwell(
        options: *mut Options,
        m: usize,
        on: *const usize,
        off: *const usize,
    ) -> c_int;
    pub fn ss_options_set_longest_rest(
        options: *mut Options,
        m: usize,
        steps: *const usize,
    ) -> c_int;
    pub fn ss_options_set_max_distinct(options: *mut Options, actuators: usize) -> c_int;
    pub fn ss_options_set_costs(
        options: *mut Options,
        actuators: usize,
        costs: *const f64,
    ) -> c_int;
    pub fn ss_options_set_tolerances(
        options: *mut Options,
        p: usize,
        tolerances: *const f64,
    ) -> c_int;
    pub fn ss_options_set_prior(options: *mut Options, n: usize, covariance: *const f64) -> c_int;
    pub fn ss_options_set_transitions(
        options: *mut Options,
        count: usize,
        n: usize,
        p: usize,
        starts: *const f64,
        ends: *const f64,
    ) -> c_int;
    pub fn ss_options_set_state_weight(options: *mut Options, n: usize, q: *const f64) -> c_int;
    pub fn ss_options_set_process_noise(
        options: *mut Options,
        n: usize,
        covariance: *const f64,
    ) -> c_int;
    pub fn ss_options_set_input_weight(options: *mut Options, m: usize, r: *const f64) -> c_int;
    pub fn ss_options_set_cross_weight(
        options: *mut Options,
        n: usize,
        m: usize,
        weight: *const f64,
    ) -> c_int;
    pub fn ss_options_set_continuous_weights(options: *mut Options, continuous: c_int) -> c_int;
    pub fn ss_options_set_input_limits(
        options: *mut Options,
        m: usize,
        lower: *const f64,
        upper: *const f64,
    ) -> c_int;
    pub fn ss_options_set_fuel(options: *mut Options, m: usize, prices: *const f64) -> c_int;
    pub fn ss_options_set_bands(
        options: *mut Options,
        p: usize,
        lower: *const f64,
        upper: *const f64,
        weights: *const f64,
    ) -> c_int;
    pub fn ss_options_add_constraint(
        options: *mut Options,
        n: usize,
        m: usize,
        on_state: *const f64,
        on_inputs: *const f64,
        lower: f64,
        upper: f64,
        weight: f64,
    ) -> c_int;
    pub fn ss_constraint_read(
        system: *const System,
        labels: *const *const c_char,
        text: *const c_char,
        ws: *mut Workspace,
        row: *mut f64,
    ) -> c_int;
    pub fn ss_options_set_moves(
        options: *mut Options,
        m: usize,
        costs: *const f64,
        rates: *const f64,
    ) -> c_int;
    pub fn ss_options_set_start_costs(options: *mut Options, m: usize, costs: *const f64) -> c_int;
    pub fn ss_options_set_most_starts(
        options: *mut Options,
        m: usize,
        starts: *const usize,
        window: *const usize,
    ) -> c_int;
    pub fn ss_options_set_input_reference(
        options: *mut Options,
        m: usize,
        reference: *const f64,
    ) -> c_int;
    pub fn ss_options_set_offset_free(options: *mut Options, rate: f64) -> c_int;
    pub fn ss_options_set_loss(options: *mut Options, count: usize, chances: *const f64) -> c_int;
    pub fn ss_options_set_running_filter(options: *mut Options, running: c_int) -> c_int;
    pub fn ss_options_set_terminal_weight(
        options: *mut Options,
        n: usize,
        weight: *const f64,
    ) -> c_int;
    pub fn ss_options_set_effort(options: *mut Options, effort: f64) -> c_int;
    pub fn ss_options_set_seed(options: *mut Options, seed: u64) -> c_int;
    pub fn ss_options_set_gap(options: *mut Options, gap: f64) -> c_int;
    pub fn ss_options_set_start(options: *mut Options, start: *const Schedule) -> c_int;
    pub fn ss_options_set_fixed_support(options: *mut Options, fixed: c_int) -> c_int;
    pub fn ss_options_set_weighted(options: *mut Options, weighted: c_int) -> c_int;
    pub fn ss_options_set_threads(options: *mut Options, threads: usize) -> c_int;
    pub fn ss_options_set_time_limit(options: *mut Options, seconds: f64) -> c_int;
    pub fn ss_options_set_progress(
        options: *mut Options,
        progress: Option<ProgressFn>,
        user: *mut c_void,
    ) -> c_int;
    pub fn ss_options_destroy(options: *mut Options);
    pub fn ss_option_at(index: usize) -> *const OptionRow;
    pub fn ss_options_set(
        options: *mut Options,
        name: *const c_char,
        rows: usize,
        columns: usize,
        values: *const f64,
    ) -> c_int;
    pub fn ss_reachable_dimension(
        system: *const System,
        ws: *mut Workspace,
        dimension: *mut usize,
    ) -> c_int;
    pub fn ss_unreachable_basis(
        system: *const System,
        ws: *mut Workspace,
        basis: *mut f64,
        count: *mut usize,
    ) -> c_int;
    pub fn ss_least_sparsity(
        system: *const System,
        ws: *mut Workspace,
        sparsity: *mut usize,
    ) -> c_int;
    pub fn ss_horizon_bounds(
        system: *const System,
        sparsity: usize,
        ws: *mut Workspace,
        lower: *mut usize,
        upper: *mut usize,
    ) -> c_int;
    pub fn ss_shortest_horizon(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        horizon: *mut usize,
    ) -> c_int;
    pub fn ss_least_sparsity_for_horizon(
        system: *const System,
        options: *const Options,
        ws: *mut Workspace,
        sparsity: *mut usize,
    ) -> c_int;
    pub fn ss_fully_actuated_energy(
        system: *const System,
        options: *const Options,
        ws: *mut Workspace,
        energy: *mut f64,
    ) -> c_int;
    pub fn ss_lower_bound(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        bound: *mut f64,
    ) -> c_int;
    pub fn ss_greedy_guarantee(
        system: *const System,
        options: *const Options,
        epsilon: f64,
        optimal_energy: f64,
        ws: *mut Workspace,
        alpha: *mut f64,
        beta: *mut f64,
        bound: *mut f64,
    ) -> c_int;
    pub fn ss_blocked_direction(
        system: *const System,
        options: *const Options,
        ws: *mut Workspace,
        found: *mut c_int,
        direction: *mut f64,
    ) -> c_int;
    pub fn ss_memory_needed(
        system: *const System,
        method: c_int,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        bytes: *mut usize,
    ) -> c_int;
    pub fn ss_schedule_optimize(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_greedy(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_time_invariant(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_random_weighted(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_random_unweighted(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_deterministic_weighted(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_deterministic_unweighted(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_by_method(
        system: *const System,
        method: c_int,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_at_least_sparsity(
        system: *const System,
        method: c_int,
        options: *const Options,
        ws: *mut Workspace,
        sparsity: *mut usize,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_round_robin(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_create(
        system: *const System,
        horizon: usize,
        counts: *const usize,
        actuators: *const usize,
        weights: *const f64,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Schedule,
    ) -> c_int;
    pub fn ss_schedule_check_rules(
        schedule: *const Schedule,
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_schedule_horizon(schedule: *const Schedule) -> usize;
    pub fn ss_schedule_step(
        schedule: *const Schedule,
        step: usize,
        count: *mut usize,
    ) -> *const usize;
    pub fn ss_schedule_weights(
        schedule: *const Schedule,
        step: usize,
        count: *mut usize,
    ) -> *const f64;
    pub fn ss_schedule_energy(schedule: *const Schedule) -> f64;
    pub fn ss_schedule_energy_error(schedule: *const Schedule) -> f64;
    pub fn ss_schedule_objective(schedule: *const Schedule) -> f64;
    pub fn ss_schedule_members(schedule: *const Schedule, count: *mut usize) -> *const f64;
    pub fn ss_schedule_lower_bound(schedule: *const Schedule) -> f64;
    pub fn ss_schedule_gap(schedule: *const Schedule) -> f64;
    pub fn ss_schedule_rank(schedule: *const Schedule) -> usize;
    pub fn ss_schedule_is_optimal(schedule: *const Schedule) -> c_int;
    pub fn ss_schedule_was_repaired(schedule: *const Schedule) -> c_int;
    pub fn ss_schedule_stop_reason(schedule: *const Schedule) -> c_int;
    pub fn ss_schedule_gramian(
        schedule: *const Schedule,
        system: *const System,
        ws: *mut Workspace,
        gramian: *mut f64,
    ) -> c_int;
    pub fn ss_schedule_destroy(schedule: *mut Schedule);
    pub fn ss_schedule_sweep(
        system: *const System,
        sparsity_count: usize,
        sparsities: *const usize,
        horizon_count: usize,
        horizons: *const usize,
        options: *const Options,
        ws: *mut Workspace,
        schedules: *mut *mut Schedule,
        statuses: *mut c_int,
        reasons: *mut c_char,
    ) -> c_int;
    pub fn ss_schedule_importance(
        schedule: *const Schedule,
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        as_it_stands: *mut f64,
        replanned: *mut f64,
    ) -> c_int;
    pub fn ss_steering_create(
        system: *const System,
        schedule: *const Schedule,
        ws: *mut Workspace,
        out: *mut *mut Steering,
    ) -> c_int;
    pub fn ss_steering_solve(
        steering: *mut Steering,
        x0: *const f64,
        xf: *const f64,
        ws: *mut Workspace,
        inputs: *mut f64,
        energy: *mut f64,
        residual: *mut f64,
    ) -> c_int;
    pub fn ss_steering_energies(
        steering: *const Steering,
        inputs: *const f64,
        ws: *mut Workspace,
        energies: *mut f64,
    ) -> c_int;
    pub fn ss_steering_estimate(
        steering: *mut Steering,
        readings: *const f64,
        ws: *mut Workspace,
        x0: *mut f64,
    ) -> c_int;
    pub fn ss_steering_destroy(steering: *mut Steering);
    pub fn ss_feedback_create(
        system: *const System,
        schedule: *const Schedule,
        ws: *mut Workspace,
        out: *mut *mut Feedback,
    ) -> c_int;
    pub fn ss_feedback_cost(feedback: *const Feedback) -> f64;
    pub fn ss_feedback_input(
        feedback: *const Feedback,
        step: usize,
        x: *const f64,
        ws: *mut Workspace,
        u: *mut f64,
    ) -> c_int;
    pub fn ss_feedback_estimate(
        feedback: *const Feedback,
        step: usize,
        x: *const f64,
        readings: *const f64,
        ws: *mut Workspace,
        estimate: *mut f64,
    ) -> c_int;
    pub fn ss_feedback_predict(
        feedback: *const Feedback,
        step: usize,
        x: *const f64,
        u: *const f64,
        ws: *mut Workspace,
        next: *mut f64,
    ) -> c_int;
    pub fn ss_feedback_gains(
        feedback: *const Feedback,
        step: usize,
        layout: c_int,
        ws: *mut Workspace,
        gains: *mut f64,
    ) -> c_int;
    pub fn ss_feedback_destroy(feedback: *mut Feedback);
    pub fn ss_schedule_filter_error(
        schedule: *const Schedule,
        system: *const System,
        ws: *mut Workspace,
        predicted: *mut f64,
        updated: *mut f64,
    ) -> c_int;
    pub fn ss_controller_create(
        system: *const System,
        cycle: *const Schedule,
        ws: *mut Workspace,
        out: *mut *mut Controller,
    ) -> c_int;
    pub fn ss_controller_create_predictive(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Controller,
    ) -> c_int;
    pub fn ss_controller_planner(controller: *mut Controller) -> *mut Planner;
    pub fn ss_controller_step(
        controller: *mut Controller,
        measured: *const f64,
        reference: *const f64,
        disturbance: *const f64,
        ws: *mut Workspace,
        u: *mut f64,
    ) -> c_int;
    pub fn ss_controller_preview(
        controller: *mut Controller,
        measured: *const f64,
        rows: usize,
        references: *const f64,
        disturbances: *const f64,
        ws: *mut Workspace,
        u: *mut f64,
    ) -> c_int;
    pub fn ss_controller_applied(
        controller: *mut Controller,
        u: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_controller_save(
        controller: *const Controller,
        room: usize,
        values: *mut f64,
    ) -> usize;
    pub fn ss_controller_restore(
        controller: *mut Controller,
        count: usize,
        values: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_controller_reset(
        controller: *mut Controller,
        x: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_controller_estimate(
        controller: *const Controller,
        ws: *mut Workspace,
        x: *mut f64,
    ) -> c_int;
    pub fn ss_controller_prediction(
        controller: *const Controller,
        ws: *mut Workspace,
        x: *mut f64,
    ) -> c_int;
    pub fn ss_controller_set_prediction(
        controller: *mut Controller,
        x: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_controller_cost(controller: *const Controller) -> f64;
    pub fn ss_controller_gain_width(controller: *const Controller) -> usize;
    pub fn ss_controller_gains(
        controller: *const Controller,
        step: usize,
        ws: *mut Workspace,
        commands: *mut f64,
        readings: *mut f64,
    ) -> c_int;
    pub fn ss_controller_order(controller: *const Controller) -> usize;
    pub fn ss_controller_state_space(
        controller: *const Controller,
        step: usize,
        steps: usize,
        ws: *mut Workspace,
        blocks: *mut f64,
    ) -> c_int;
    pub fn ss_controller_destroy(controller: *mut Controller);
    pub fn ss_simulation_create(
        truth: *const System,
        steps: usize,
        ws: *mut Workspace,
        out: *mut *mut Simulation,
    ) -> c_int;
    pub fn ss_simulation_set(
        simulation: *mut Simulation,
        name: *const c_char,
        rows: usize,
        columns: usize,
        values: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_simulation_run(
        simulation: *mut Simulation,
        controller: *mut Controller,
        options: *const Options,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_simulation_result(
        simulation: *const Simulation,
        name: *const c_char,
        rows: *mut usize,
        columns: *mut usize,
    ) -> *const f64;
    pub fn ss_simulation_destroy(simulation: *mut Simulation);
    pub fn ss_tracker_create(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Tracker,
    ) -> c_int;
    pub fn ss_tracker_input(
        tracker: *mut Tracker,
        x: *const f64,
        reference: *const f64,
        ws: *mut Workspace,
        u: *mut f64,
    ) -> c_int;
    pub fn ss_tracker_set_step(tracker: *mut Tracker, step: usize);
    pub fn ss_tracker_save(tracker: *const Tracker, room: usize, values: *mut f64) -> usize;
    pub fn ss_tracker_restore(
        tracker: *mut Tracker,
        count: usize,
        values: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_tracker_destroy(tracker: *mut Tracker);
    pub fn ss_planner_create(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        ws: *mut Workspace,
        out: *mut *mut Planner,
    ) -> c_int;
    pub fn ss_planner_solve(
        planner: *mut Planner,
        x: *const f64,
        reference: *const f64,
        disturbance: *const f64,
        ws: *mut Workspace,
        inputs: *mut f64,
        cost: *mut f64,
    ) -> c_int;
    pub fn ss_planner_forecast(
        planner: *mut Planner,
        name: *const c_char,
        rows: usize,
        columns: usize,
        values: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_planner_advance(planner: *mut Planner);
    pub fn ss_planner_applied(planner: *mut Planner, u: *const f64, ws: *mut Workspace) -> c_int;
    pub fn ss_planner_reset(planner: *mut Planner);
    pub fn ss_planner_step(planner: *const Planner) -> usize;
    pub fn ss_planner_set_step(planner: *mut Planner, step: usize);
    pub fn ss_planner_save(planner: *const Planner, room: usize, values: *mut f64) -> usize;
    pub fn ss_planner_restore(
        planner: *mut Planner,
        count: usize,
        values: *const f64,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_planner_horizon(planner: *const Planner) -> usize;
    pub fn ss_planner_work(planner: *const Planner) -> f64;
    pub fn ss_planner_stop_reason(planner: *const Planner) -> c_int;
    pub fn ss_planner_breach(
        planner: *const Planner,
        constraint: *mut usize,
        step: *mut usize,
    ) -> f64;
    pub fn ss_planner_replay_error(planner: *const Planner) -> f64;
    pub fn ss_planner_states(
        planner: *const Planner,
        ws: *mut Workspace,
        states: *mut f64,
    ) -> c_int;
    pub fn ss_planner_inputs(
        planner: *const Planner,
        ws: *mut Workspace,
        inputs: *mut f64,
    ) -> c_int;
    pub fn ss_planner_picks(planner: *const Planner, ws: *mut Workspace, on: *mut u8) -> c_int;
    pub fn ss_planner_bound(
        planner: *mut Planner,
        ws: *mut Workspace,
        lower_bound: *mut f64,
    ) -> c_int;
    pub fn ss_planner_simulate(
        planner: *mut Planner,
        steps: usize,
        x0: *const f64,
        reference: *const f64,
        disturbance: *const f64,
        options: *const Options,
        ws: *mut Workspace,
        states: *mut f64,
        inputs: *mut f64,
        cost: *mut f64,
    ) -> c_int;
    pub fn ss_planner_destroy(planner: *mut Planner);
    pub fn ss_horizon_to_reach(
        system: *const System,
        sparsity: usize,
        options: *const Options,
        x: *const f64,
        reference: *const f64,
        disturbance: *const f64,
        ws: *mut Workspace,
        horizon: *mut usize,
    ) -> c_int;
    pub fn ss_series_times(
        count: usize,
        texts: *const *const c_char,
        how: c_uint,
        ws: *mut Workspace,
        seconds: *mut f64,
        kind: *mut c_int,
        offset: *mut f64,
    ) -> c_int;
    pub fn ss_series_resample(
        rows: usize,
        columns: usize,
        times: *const f64,
        values: *const f64,
        start: f64,
        step: f64,
        how: c_uint,
        steps: usize,
        ws: *mut Workspace,
        out: *mut f64,
    ) -> c_int;
    pub fn ss_controller_export(
        controller: *const Controller,
        name: *const c_char,
        single: c_int,
        labels: *const *const c_char,
        origin: *const c_char,
        write: Option<WriteFn>,
        user: *mut c_void,
        ws: *mut Workspace,
        cost: *mut f64,
    ) -> c_int;
    pub fn ss_planner_export(
        planner: *const Planner,
        name: *const c_char,
        single: c_int,
        labels: *const *const c_char,
        origin: *const c_char,
        write: Option<WriteFn>,
        user: *mut c_void,
        ws: *mut Workspace,
    ) -> c_int;
    pub fn ss_controller_export_fmu(
        controller: *const Controller,
        name: *const c_char,
        single: c_int,
        labels: *const *const c_char,
        origin: *const c_char,
        write: Option<WriteFn>,
        user: *mut c_void,
        ws: *mut Workspace,
        cost: *mut f64,
    ) -> c_int;
    pub fn ss_planner_export_fmu(
        planner: *const Planner,
        name: *const c_char,
        single: c_int,
        labels: *const *const c_char,
        origin: *const c_char,
        write: Option<WriteFn>,
        user: *mut c_void,
        ws: *mut Workspace,
    ) -> c_int;
}
