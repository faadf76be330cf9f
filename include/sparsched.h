/* sparsched: sparse actuator scheduling for x(k+1) = A x(k) + B u(k).
 * SPDX-License-Identifier: GPL-3.0-or-later
 *
 * A system has n states and m actuators. Over a horizon of K steps, actuator j at step k moves the
 * final state along the column r = A^(K-1-k) b_j. A schedule keeps at most `sparsity` columns per
 * step; its Gramian is W = sum r r^T and its energy is Tr(W^-1). Steps and actuators count from 0,
 * and step 0 is applied first.
 *
 * A system with p outputs y = C x has the columns C r, so that W, its rank and steering's target
 * are in p dimensions. Without outputs, p is n.
 *
 * Rules that hold for every call:
 *  - Input is copied. Each handle outlives whatever made it, and destroying NULL does nothing.
 *  - A NULL `options` means the defaults. A NULL `ws` means a temporary workspace, whose message is
 *    lost. Any other pointer may be NULL only where its call says so.
 *  - On failure *out is NULL, nothing leaks, and ss_workspace_message() names the cause.
 *  - A getter given NULL returns 0, NULL or NaN.
 *  - Systems, schedules, feedbacks and (while nobody sets them) options may be shared between
 *    threads. Any other handle serves one thread at a time.
 *  - Nothing is printed, no global state is kept, and the floating-point mode is restored.
 */
#ifndef SPARSCHED_H
#define SPARSCHED_H

#include <stddef.h>
#include <stdint.h>

#include <gsl/gsl_matrix.h>
#include <gsl/gsl_spmatrix.h>

#ifdef __cplusplus
extern "C" {
#endif

/* On Windows, SS_STATIC is for a program that has the library's own objects inside it. */
#if defined(_WIN32) && defined(SS_BUILDING_LIBRARY)
#define SS_API __declspec(dllexport)
#elif defined(_WIN32) && defined(SS_STATIC)
#define SS_API
#elif defined(_WIN32)
#define SS_API __declspec(dllimport)
#elif defined(__GNUC__)
#define SS_API __attribute__((visibility("default")))
#else
#define SS_API
#endif

#define SS_VERSION_MAJOR 0
#define SS_VERSION_MINOR 4
#define SS_VERSION_PATCH 0

/* Larger sizes are refused with SS_ERROR_TOO_LARGE. */
#define SS_MAX_STATES 32768 /* of a dense system; and the outputs, or whole state, of any job */
#define SS_MAX_SPARSE_STATES 134217728
#define SS_MAX_ACTUATORS 1048576
#define SS_MAX_HORIZON 1048576
#define SS_MAX_COLUMNS 1073741824 /* horizon times actuators */
#define SS_MAX_THREADS 64
#define SS_MAX_SERIES_ROWS 8388608 /* about sixteen years of minutes */
/* A plan's steps times its actuators, bands, constraints and moves; activations under limits. */
#define SS_MAX_PLAN_VARIABLES 262144

typedef struct ss_system ss_system;
typedef struct ss_options ss_options;
typedef struct ss_workspace ss_workspace;
typedef struct ss_schedule ss_schedule;
typedef struct ss_steering ss_steering;
typedef struct ss_feedback ss_feedback;
typedef struct ss_tracker ss_tracker;
typedef struct ss_planner ss_planner;
typedef struct ss_controller ss_controller;
typedef struct ss_simulation ss_simulation;

/** Later releases may append values: treat an unknown one as a failure. */
typedef enum ss_status {
    SS_OK = 0,
    /* The call was wrong, or could not be given its memory. */
    SS_ERROR_ARGUMENT = 1,    /**< NULL, a wrong shape or a value out of range */
    SS_ERROR_NOT_FINITE = 2,  /**< an entry is NaN or infinite */
    SS_ERROR_TOO_LARGE = 3,   /**< a size is past an SS_MAX_ limit */
    SS_ERROR_NO_MEMORY = 4,   /**< the allocator failed, or the workspace's limit is too low */
    SS_ERROR_UNSUPPORTED = 5, /**< a combination of features that has no meaning */
    /* The call was right, and there is no schedule to give. */
    SS_ERROR_NOT_CONTROLLABLE = 6,  /**< not even with every actuator on */
    SS_ERROR_SPARSITY_TOO_LOW = 7,  /**< no horizon helps; more actuators per step do */
    SS_ERROR_HORIZON_TOO_SHORT = 8, /**< more steps help */
    SS_ERROR_BUDGET_TOO_TIGHT = 9,  /**< the budgets, the mask or other rules leave too little */
    SS_ERROR_PRECISION = 10,        /**< overflow, or a rank that rounding cannot settle */
    SS_ERROR_NONE_FOUND = 11, /**< no support, stable cycle or way to keep the rules; no proof */
    SS_ERROR_RANK_DEFICIENT = 12, /**< this schedule, drawn or given, is not controllable */
    /* The call was stopped before it had any controllable schedule. */
    SS_ERROR_CANCELLED = 13,
    SS_ERROR_TIME_LIMIT = 14,
    /* The call was right, and its answer is no. */
    SS_ERROR_RULE_BROKEN = 15, /**< this schedule breaks a rule of the options. @since 0.3 */
    SS_ERROR_OUT_OF_REACH = 16 /**< no inputs were found that end exactly. @since 0.3 */
} ss_status;

typedef enum ss_layout { SS_ROW_MAJOR = 0, SS_COL_MAJOR = 1 } ss_layout;

/** What a scheduler minimises. The first four are subject to controllability. For the last, see
 * "Feedback" below. */
typedef enum ss_metric {
    SS_METRIC_AVERAGE_ENERGY = 0, /**< Tr(W^-1) */
    SS_METRIC_LOG_DET = 1,        /**< -log det W */
    SS_METRIC_WORST_ENERGY = 2,   /**< 1 / (least eigenvalue of W) */
    SS_METRIC_INVERSE_TRACE = 3,  /**< 1 / Tr(W) */
    SS_METRIC_QUADRATIC_COST = 4  /**< the mean cost per step under feedback. @since 0.2 */
} ss_metric;

/** One value for each ss_schedule_ scheduler below. */
typedef enum ss_method {
    SS_METHOD_OPTIMIZE = 0,
    SS_METHOD_GREEDY = 1,
    SS_METHOD_TIME_INVARIANT = 2,
    SS_METHOD_RANDOM_WEIGHTED = 3,
    SS_METHOD_RANDOM_UNWEIGHTED = 4,
    SS_METHOD_DETERMINISTIC_WEIGHTED = 5,
    SS_METHOD_DETERMINISTIC_UNWEIGHTED = 6
} ss_method;

/** The running library's version, as "major.minor.patch". @since 0.1 */
SS_API const char *ss_version(void);

/** A short static text for any status, known or not. @since 0.1 */
SS_API const char *ss_status_string(ss_status status);

/* ---- Workspaces ----------------------------------------------------------------------------- */

/** Returns memory aligned as malloc's is, or NULL. Called only on the calling thread. */
typedef void *(*ss_allocate_fn)(void *user, size_t bytes);
/** Takes back one block; `bytes` is the size it was asked for with. */
typedef void (*ss_release_fn)(void *user, void *memory, size_t bytes);

/** A workspace on malloc and free. It keeps its scratch between calls. @since 0.1 */
SS_API ss_status ss_workspace_create(ss_workspace **out);

/** A workspace that takes itself, its scratch and every handle made through it from the hooks.
 * They and `user` must last until the last such handle is destroyed. @since 0.1 */
SS_API ss_status ss_workspace_create_with_allocator(ss_allocate_fn allocate, ss_release_fn release,
                                                    void *user, ss_workspace **out);

/** Caps the scratch that the workspace holds; 0, the default, is no cap. A scheduler whose
 * ss_memory_needed() is above the cap is refused before it starts. Handles do not count, but no
 * system or steering may by itself exceed the cap. @since 0.1 */
SS_API ss_status ss_workspace_set_limit(ss_workspace *ws, size_t bytes);

/** The most scratch in use at one time since the workspace was created or trimmed. @since 0.1 */
SS_API size_t ss_workspace_peak(const ss_workspace *ws);

/** Gives the kept scratch back to the allocator. @since 0.1 */
SS_API void ss_workspace_trim(ss_workspace *ws);

/** Why the last call with this workspace failed, or "". Valid until its next call. @since 0.1 */
SS_API const char *ss_workspace_message(const ss_workspace *ws);

/** What the last call with this workspace could not promise, though it succeeded: a line for each
 * such thing, or "". Look after creating a planner or a controller. Valid until its next call.
 * @since 0.4 */
SS_API const char *ss_workspace_warning(const ss_workspace *ws);

/** After a refusal: one of the changes that were tried on the same job and gave a schedule, each by
 * itself. Returns what to change, which is "sparsity", "period", "method" or the name of an option,
 * and writes its new value, which for an array is that of every entry or diagonal entry. NULL after
 * the last. The message lists the same changes. After SS_ERROR_OUT_OF_REACH it is "limits", with
 * the factor for each limit's end that is away from 0. @since 0.3 */
SS_API const char *ss_workspace_remedy(const ss_workspace *ws, size_t index, double *value);

/** @since 0.1 */
SS_API void ss_workspace_destroy(ss_workspace *ws);

/** Called often, on the calling thread, so keep it cheap; it must not use the call's workspace.
 * `fraction` rises from 0 to 1. `objective` is that of the best schedule so far (infinity before
 * the first). Return non-zero to stop the call. */
typedef int (*ss_progress_fn)(void *user, double fraction, double objective, double lower_bound);

/** A callback for every call on this workspace whose options have none of their own. That includes
 * calls that take no options, such as sampling a large plant or analysing it, which then end with
 * SS_ERROR_CANCELLED when it says so. The calls that run at each sample do not use it, but for a
 * plan that has already taken some hundredths of a second. NULL clears.
 * @since 0.3 */
SS_API ss_status ss_workspace_set_progress(ss_workspace *ws, ss_progress_fn progress, void *user);

/* ---- Systems -------------------------------------------------------------------------------- */

/** A is n by n and B is n by m; views with a stride are fine. Every constructor notices when a
 * matrix is mostly zeros and then stores it sparse. @since 0.1 */
SS_API ss_status ss_system_create(const gsl_matrix *a, const gsl_matrix *b, ss_workspace *ws,
                                  ss_system **out);
/** @since 0.1 */
SS_API ss_status ss_system_create_from_arrays(size_t n, size_t m, const double *a, const double *b,
                                              ss_layout layout, ss_workspace *ws, ss_system **out);

/** From GSL sparse matrices in COO, CSC or CSR form. This and the next take memory in proportion to
 * the entries. @since 0.1 */
SS_API ss_status ss_system_create_sparse(const gsl_spmatrix *a, const gsl_spmatrix *b,
                                         ss_workspace *ws, ss_system **out);
/** Row i holds entries starts[i] .. starts[i+1]-1, so each `starts` has n + 1 values, from 0.
 * Columns may come in any order, and repeated entries add up. @since 0.1 */
SS_API ss_status ss_system_create_from_csr(size_t n, size_t m, const size_t *a_starts,
                                           const size_t *a_columns, const double *a_values,
                                           const size_t *b_starts, const size_t *b_columns,
                                           const double *b_values, ss_workspace *ws,
                                           ss_system **out);

/** Samples dx/dt = A x + B u every `period`, with a zero-order hold on u. Whether it is
 * controllable is decided before sampling. @since 0.1 */
SS_API ss_status ss_system_create_continuous(const gsl_matrix *a, const gsl_matrix *b,
                                             double period, ss_workspace *ws, ss_system **out);
/** @since 0.1 */
SS_API ss_status ss_system_create_continuous_from_arrays(size_t n, size_t m, const double *a,
                                                         const double *b, ss_layout layout,
                                                         double period, ss_workspace *ws,
                                                         ss_system **out);

/** x(k+1) = A(k) x(k) + B(k) u(k) for k < steps. The horizon defaults to `steps`; a shorter one
 * uses the first steps. @since 0.1 */
SS_API ss_status ss_system_create_time_varying(size_t steps, const gsl_matrix *const *a,
                                               const gsl_matrix *const *b, ss_workspace *ws,
                                               ss_system **out);
/** `a` and `b` each hold `steps` matrices, one after another. @since 0.1 */
SS_API ss_status ss_system_create_time_varying_from_arrays(size_t steps, size_t n, size_t m,
                                                           const double *a, const double *b,
                                                           ss_layout layout, ss_workspace *ws,
                                                           ss_system **out);

/** Sensor scheduling for x(k+1) = A x(k), y(k) = C x(k), with C of m rows. Read "sensor" for
 * "actuator" and "observable" for "controllable" throughout. Step k is the reading y(k), W is the
 * observability Gramian, and a cost is the variance of a sensor's noise. @since 0.1 */
SS_API ss_status ss_system_create_sensors(const gsl_matrix *a, const gsl_matrix *c,
                                          ss_workspace *ws, ss_system **out);
/** @since 0.1 */
SS_API ss_status ss_system_create_sensors_from_arrays(size_t n, size_t m, const double *a,
                                                      const double *c, ss_layout layout,
                                                      ss_workspace *ws, ss_system **out);

/** The same for dx/dt = A x, read every `period`. @since 0.2 */
SS_API ss_status ss_system_create_continuous_sensors(const gsl_matrix *a, const gsl_matrix *c,
                                                     double period, ss_workspace *ws,
                                                     ss_system **out);
/** @since 0.2 */
SS_API ss_status ss_system_create_continuous_sensors_from_arrays(size_t n, size_t m,
                                                                 const double *a, const double *c,
                                                                 ss_layout layout, double period,
                                                                 ss_workspace *ws, ss_system **out);

/** E dx/dt = A x + B u, sampled every `period`; or with a period of 0, E x(k+1) = A x(k) + B u(k).
 * The mass matrix E must not be singular. @since 0.2 */
SS_API ss_status ss_system_create_with_mass(const gsl_matrix *e, const gsl_matrix *a,
                                            const gsl_matrix *b, double period, ss_workspace *ws,
                                            ss_system **out);
/** @since 0.2 */
SS_API ss_status ss_system_create_with_mass_from_arrays(size_t n, size_t m, const double *e,
                                                        const double *a, const double *b,
                                                        ss_layout layout, double period,
                                                        ss_workspace *ws, ss_system **out);

/** A copy of any system, in which only y = C x at the last step matters. C is p by n,
 * with independent rows, and replaces any that `system` had. A job on it stores p values for each
 * step and actuator, and nothing of size n^2.
 *
 * For a system of sensors, C says what is to be estimated: the average energy and the quadratic
 * cost count only the error of C x. The state must still be observable, or detectable for a cycle,
 * or have a prior, and p stays n in every other call. @since 0.2 */
SS_API ss_status ss_system_create_with_outputs(const ss_system *system, const gsl_matrix *c,
                                               ss_workspace *ws, ss_system **out);
/** @since 0.2 */
SS_API ss_status ss_system_create_with_outputs_from_arrays(const ss_system *system, size_t p,
                                                           const double *c, ss_layout layout,
                                                           ss_workspace *ws, ss_system **out);
/** C's rows as in ss_system_create_from_csr(). @since 0.2 */
SS_API ss_status ss_system_create_with_outputs_from_csr(const ss_system *system, size_t p,
                                                        const size_t *starts, const size_t *columns,
                                                        const double *values, ss_workspace *ws,
                                                        ss_system **out);
/** The outputs are these p distinct states. @since 0.2 */
SS_API ss_status ss_system_create_with_target_states(const ss_system *system, size_t p,
                                                     const size_t *states, ss_workspace *ws,
                                                     ss_system **out);

/** A copy of a system of actuators, with hardware between the controller and the plant. Where
 * holds[j] is not 0 (NULL: everywhere), an actuator that is not served keeps its last value, and
 * still pays its cost; one that is never served stays at 0. A command takes effect `delay` steps
 * late. These replace any that `system` had. Q, V, the costs and the state stay as they were. It is
 * for cycles and the planner, and the Gramian's metrics refuse it. @since 0.3 */
SS_API ss_status ss_system_create_with_hold(const ss_system *system, const unsigned char *holds,
                                            size_t delay, ss_workspace *ws, ss_system **out);

/** A copy of a system of actuators whose state is known only through the sensors y = C x + noise,
 * which share the slots of a cycle. C is q by n. `noise` is their q by q covariance, or NULL for I.
 *
 * The sensors are choices m to m + q - 1. So a schedule, a start and every rule has m + q entries
 * where it would have m, while the costs and the inputs keep m. A step reads its sensors, and then
 * commands. The objective is the cost of the whole loop with its Kalman filter. @since 0.3 */
SS_API ss_status ss_system_create_with_sensors(const ss_system *system, const gsl_matrix *c,
                                               const gsl_matrix *noise, ss_workspace *ws,
                                               ss_system **out);

/** @since 0.3 */
SS_API ss_status ss_system_create_with_sensors_from_arrays(const ss_system *system, size_t q,
                                                           const double *c, ss_layout layout,
                                                           const double *noise, ss_workspace *ws,
                                                           ss_system **out);

typedef enum ss_aggregate { SS_AGGREGATE_MEAN = 0, SS_AGGREGATE_WORST = 1 } ss_aggregate;

/** One schedule for several plants of the same sizes and kind: the objective is the mean, or the
 * worst, of theirs, under any metric and any rules. The members are copied. The optimizing, greedy
 * and time-invariant schedulers take an ensemble, as do ss_lower_bound(), ss_schedule_create() and
 * the studies. Each member has its own inputs or gains, so give a member, and not the ensemble, to
 * any other call. @since 0.3 */
SS_API ss_status ss_system_create_ensemble(size_t count, const ss_system *const *members,
                                           ss_aggregate aggregate, ss_workspace *ws,
                                           ss_system **out);

/** The ensemble in which each actuator in turn is dead, or each sensor of a system of sensors. Its
 * inputs or gains are taken to be chosen with the failure known. `system` may be an ensemble of the
 * same aggregate. The plant is held once. @since 0.3 */
SS_API ss_status ss_system_create_with_failures(const ss_system *system, ss_aggregate aggregate,
                                                ss_workspace *ws, ss_system **out);

/** The time between samples, or 0 for a plant that was given as discrete. An energy times the
 * period is the integral of the squared inputs, which hardly changes with the period. @since 0.3 */
SS_API double ss_system_period(const ss_system *system);

/** q, or 0 if no sensors share the actuators' bus. @since 0.3 */
SS_API size_t ss_system_sensors(const ss_system *system);

/** p, or n without outputs. @since 0.2 */
SS_API size_t ss_system_outputs(const ss_system *system);
/** n. @since 0.1 */
SS_API size_t ss_system_states(const ss_system *system);
/** m. @since 0.1 */
SS_API size_t ss_system_actuators(const ss_system *system);

/** Copies out the discrete A and B (or C) of `step`, which only a time-varying system looks at.
 * `a` has room for n*n values and `b` for n*m; either may be NULL. @since 0.1 */
SS_API ss_status ss_system_matrices(const ss_system *system, size_t step, ss_layout layout,
                                    ss_workspace *ws, double *a, double *b);

/** Copies out the p*n values of the outputs' C, which is I without outputs. @since 0.2 */
SS_API ss_status ss_system_output_matrix(const ss_system *system, ss_layout layout,
                                         ss_workspace *ws, double *c);

/** Runs a system of actuators from x0 under inputs[k * m + j], or none if that is NULL. They are
 * the commands in force, and act after the delay. Writes y(0) to y(horizon), which are (horizon +
 * 1) * p values. @since 0.2 */
SS_API ss_status ss_system_simulate(const ss_system *system, size_t horizon, const double *x0,
                                    const double *inputs, ss_workspace *ws, double *outputs);

/** Writes the state that has these p outputs, and that a constant input comes nearest to holding.
 * It turns a set point of the outputs into a planner's reference. @since 0.3 */
SS_API ss_status ss_system_steady_state(const ss_system *system, const double *outputs,
                                        ss_workspace *ws, double *x);

/** The largest magnitude of an eigenvalue of the discrete A; above 1 it is unstable. Past 600
 * states it is found by iteration, and can be low where many eigenvalues crowd at that magnitude.
 * Refuses a time-varying system. @since 0.2 */
SS_API ss_status ss_system_spectral_radius(const ss_system *system, ss_workspace *ws,
                                           double *radius);

/** @since 0.1 */
SS_API void ss_system_destroy(ss_system *system);

/* ---- Options -------------------------------------------------------------------------------- */

/** Options live on malloc. A setter that fails leaves them as they were. @since 0.1 */
SS_API ss_status ss_options_create(ss_options **out);

/** Options that live on the workspace's hooks, as all that they copy does. @since 0.2 */
SS_API ss_status ss_options_create_with_workspace(ss_workspace *ws, ss_options **out);

/** Why the last setter failed, or "". @since 0.1 */
SS_API const char *ss_options_message(const ss_options *options);

/** K, at least 1. Unset, it is the length of the budgets, the mask, the start or a time-varying
 * system, and otherwise n. @since 0.1 */
SS_API ss_status ss_options_set_horizon(ss_options *options, size_t steps);

/** Makes the greedy schedulers the paper's Algorithm 1: minimise Tr(W + eI)^-1 from e = `initial`
 * (> 0), dividing e by `divisor` (> 1) until W has full rank, for at most 100 passes. Unset, they
 * try a few values that suit the system and keep the best. @since 0.1 */
SS_API ss_status ss_options_set_epsilon(ss_options *options, double initial, double divisor);

/** Default SS_METRIC_AVERAGE_ENERGY. @since 0.1 */
SS_API ss_status ss_options_set_metric(ss_options *options, ss_metric metric);

/** Step k gets at most min(sparsity, budgets[k]) actuators. NULL clears. @since 0.1 */
SS_API ss_status ss_options_set_budgets(ss_options *options, size_t steps, const size_t *budgets);

/** Actuator j may act at step k only if available[k * actuators + j] is not 0. With a horizon, a
 * single row holds at every step. NULL clears. @since 0.1 */
SS_API ss_status ss_options_set_mask(ss_options *options, size_t steps, size_t actuators,
                                     const unsigned char *available);

/** At most this many activations over the whole horizon; 0, the default, is no cap. With
 * sparsity m this is the average-sparsity problem. @since 0.1 */
SS_API ss_status ss_options_set_max_activations(ss_options *options, size_t activations);

/* The next seven are duty rules. They combine with each other and with the three above, and are for
 * the optimizing, greedy and time-invariant schedulers and the planner. A NULL array clears its
 * rule.
 *
 * Over a finite horizon everything rests before the first step and after the last. So a run that
 * the end cuts short breaks a least on-time, a least off-time binds only between two runs, and the
 * longest rest counts the first and the last. A cycle wraps round. A planner goes on from what it
 * has applied, and its runs may pass the end of its horizon; uses, like the cap, count within each
 * plan.
 *
 * Rules that are proved to contradict each other get SS_ERROR_BUDGET_TOO_TIGHT, and the message
 * names them. SS_ERROR_NONE_FOUND is no proof that there is no schedule. */

/** Actuators with the same number act together, and take one slot. The sparsity, the budgets and
 * the cap then count groups. A group rests wherever a member is masked. @since 0.3 */
SS_API ss_status ss_options_set_groups(ss_options *options, size_t m, const size_t *group);

/** Actuator j is on at step k if required[k * m + j] is not 0. A single row holds at every step.
 * @since 0.3 */
SS_API ss_status ss_options_set_required(ss_options *options, size_t steps, size_t m,
                                         const unsigned char *required);

/** Adds a quota: at each step, the loads of those that are on add up to between `least` and `most`,
 * which may be infinite. NULL loads clear all quotas. @since 0.3 */
SS_API ss_status ss_options_add_quota(ss_options *options, size_t m, const double *loads,
                                      double least, double most);

/** Each actuator is on at between least[j] and most[j] steps; SIZE_MAX is no limit. @since 0.3 */
SS_API ss_status ss_options_set_uses(ss_options *options, size_t m, const size_t *least,
                                     const size_t *most);

/** Each run lasts at least on[j] steps, and each rest between two runs at least off[j]. @since 0.3
 */
SS_API ss_status ss_options_set_dwell(ss_options *options, size_t m, const size_t *on,
                                      const size_t *off);

/** No actuator rests for more than steps[j] in a row. So 0 is always on, and SIZE_MAX is no limit.
 * @since 0.3 */
SS_API ss_status ss_options_set_longest_rest(ss_options *options, size_t m, const size_t *steps);

/** At most this many actuators are ever used; 0, the default, is no cap. @since 0.3 */
SS_API ss_status ss_options_set_max_distinct(ss_options *options, size_t actuators);

/** Energy becomes sum costs[j] * u_j^2, each cost positive. A cycle and the planner also take costs
 * of 0. NULL clears. @since 0.1 */
SS_API ss_status ss_options_set_costs(ss_options *options, size_t actuators, const double *costs);

/** A miss of tolerances[i] in output i costs as much as one unit of input energy, so W + diag(t^2)
 * takes W's place in the energy, the rank and every metric. An output then needs no rank, unless
 * its tolerance is 0. The schedule remembers them for steering. NULL clears. @since 0.2 */
SS_API ss_status ss_options_set_tolerances(ss_options *options, size_t p, const double *tolerances);

/** The dual for sensors: x(0) has mean 0 and this symmetric, positive definite covariance P of n*n
 * values. W + P^-1 takes W's place, so the energy is the total posterior variance. The schedule
 * remembers it for ss_steering_estimate(). NULL clears. @since 0.2 */
SS_API ss_status ss_options_set_prior(ss_options *options, size_t n, const double *covariance);

/** The objective becomes the total energy of these transitions, the sum of d^T W^-1 d with
 * d = end - C A^K start. `starts` has count * n values, or is NULL for zeros; `ends` has count * p.
 * The schedule must still be controllable. Only for SS_METRIC_AVERAGE_ENERGY. Two NULLs clear.
 * @since 0.2 */
SS_API ss_status ss_options_set_transitions(ss_options *options, size_t count, size_t n, size_t p,
                                            const double *starts, const double *ends);

/** Q, for the quadratic cost: n*n values, symmetric and positive semidefinite. The default is I, or
 * C^T C with outputs. The schedule remembers it for ss_feedback_create(). Setting it does not
 * choose the metric, as it does in the command, Python and Octave: set SS_METRIC_QUADRATIC_COST
 * too, or the schedule is chosen for its energy. NULL clears. @since 0.2 */
SS_API ss_status ss_options_set_state_weight(ss_options *options, size_t n, const double *q);

/** The same for V, the covariance of the noise that each step adds to the state. The default is I.
 * @since 0.2 */
SS_API ss_status ss_options_set_process_noise(ss_options *options, size_t n,
                                              const double *covariance);

/** A full R in place of the costs, for a cycle or the planner: m*m values, symmetric and positive
 * semidefinite. For a system of sensors it is the covariance of their noise. NULL clears. @since
 * 0.3 */
SS_API ss_status ss_options_set_input_weight(ss_options *options, size_t m, const double *r);

/** N, of n*m values row after row, for a cycle whose cost is x^T Q x + 2 x^T N u + u^T R u. That
 * must never be negative. NULL clears. @since 0.3 */
SS_API ss_status ss_options_set_cross_weight(ss_options *options, size_t n, size_t m,
                                             const double *weight);

/** Non-zero, for a cycle of a continuous plant, takes Q, N and R as a cost per unit of time, and V
 * and the sensors' noise as intensities. They are sampled exactly, and the objective is the
 * integral of the cost over one sample. For sensors alone, Q still weighs the error at the samples.
 * @since 0.3 */
SS_API ss_status ss_options_set_continuous_weights(ss_options *options, int continuous);

/** While an actuator is on, lower <= u <= upper, and at rest u is 0. So 0 to 1 is one-way, 0.3 to 1
 * has a least level, and 1 to 1 is on or off. Ends may be infinite, as those of a NULL array are.
 *
 * The planner and the tracker choose their actuators to suit the limits. A scheduler chooses as
 * though there were none, and its schedule remembers them for steering. With transitions, the
 * objective is their energy within the limits. Without, schedulers refuse one-way actuators. The
 * quadratic cost and ss_feedback_create() refuse any limits. @since 0.3 */
SS_API ss_status ss_options_set_input_limits(ss_options *options, size_t m, const double *lower,
                                             const double *upper);

/** A plan also costs prices[j] * |u_j| at each step. NULL clears. @since 0.3 */
SS_API ss_status ss_options_set_fuel(ss_options *options, size_t m, const double *prices);

/** At each step, a plan also costs weights[i] times the square of how far output i's error is
 * outside lower[i] to upper[i]. NULL ends are infinite, and NULL weights are 1. @since 0.3 */
SS_API ss_status ss_options_set_bands(ss_options *options, size_t p, const double *lower,
                                      const double *upper, const double *weights);

/* The next five are for the planner alone. */

/** Adds a constraint, lower <= on_state . x(k) + on_inputs . u(k) <= upper, in absolute values and
 * not as an error. With NULL `on_inputs` it holds at steps 1 to K, and otherwise at 0 to K - 1. A
 * finite weight makes it soft: it costs weight times the square of the breach. INFINITY makes it
 * hard, and it then holds to 1e-9 of the sizes that make it up. Constraints may depend on each
 * other. They count from 0 in the order in which they were added. NULL `on_state` is zeros, and two
 * NULLs clear all constraints.
 * @since 0.4 */
SS_API ss_status ss_options_add_constraint(ss_options *options, size_t n, size_t m,
                                           const double *on_state, const double *on_inputs,
                                           double lower, double upper, double weight);

/** Reads a constraint that is written in the plant's own names, such as "speed<=0.1", "|a -
 * 2*b|<=1" or "comfort: 20<=hall<=23 ~5". A weight after ~ makes it soft, and a name before a colon
 * is passed over. A name that is a number goes in single quotes.
 *
 * `labels` has the names of the n states, the m actuators and any outputs. Where it or one of them
 * is NULL they are x0, u0, y0 and so on. `row` gets n + m + 3 values: on_state, on_inputs, lower,
 * upper and weight, as the call above takes them. @since 0.4 */
SS_API ss_status ss_constraint_read(const ss_system *system, const char *const *labels,
                                    const char *text, ss_workspace *ws, double *row);

/** With d = u(k) - u(k-1), a plan also costs costs[j] d^2, and |d| <= rates[j]. u(-1) is what was
 * last applied, at first 0. A start or a stop may always jump between 0 and that step's least
 * level, and a stop that the mask forces may jump. Either array may be NULL, and a rate may be
 * infinite. @since 0.4 */
SS_API ss_status ss_options_set_moves(ss_options *options, size_t m, const double *costs,
                                      const double *rates);

/** Paid at each step at which the actuator is on and was not on before. NULL clears. @since 0.4 */
SS_API ss_status ss_options_set_start_costs(ss_options *options, size_t m, const double *costs);

/** A duty rule: actuator j starts at most starts[j] times in any window[j] steps in a row, those
 * that were applied included. SIZE_MAX is no limit. Two NULLs clear. @since 0.4 */
SS_API ss_status ss_options_set_most_starts(ss_options *options, size_t m, const size_t *starts,
                                            const size_t *window);

/** An input costs cost * (u - reference)^2, whether it is on or not. NULL clears. @since 0.4 */
SS_API ss_status ss_options_set_input_reference(ss_options *options, size_t m,
                                                const double *reference);

/** For a cycle or the planner: the mean of each output settles on that of the reference, despite a
 * constant load or a wrong gain, wherever the limits allow. `rate` in (0, 1] is about the share of
 * such an error that a step removes. 0, the default, is off. The outputs are the system's, or else
 * all the states.
 *
 * The loop estimates the load, and aims at the steady state and input that hold the set point under
 * it. What sparsity, least levels or fuel leave is removed by slowly shifting the set point, and
 * the bands with it. That shift rests while the set point is out of reach, or too few actuators
 * follow their commands. Creating the controller or the planner refuses more outputs than the
 * actuators or the sensors allow. @since 0.4 */
SS_API ss_status ss_options_set_offset_free(ss_options *options, double rate);

/** For a cycle: the chance in [0, 1) that each choice's frame is lost, independently. `count` is m,
 * or m + q with sensors on the bus. A lost command leaves the actuator as if it were not served,
 * and the controller must learn of it, by ss_controller_applied(). The search, the gains, the cost
 * and the bound all allow for the losses.
 *
 * The cost is that of fixed gains. While a sensor has missed more readings in a row than chance
 * would explain, and at least three, the controller's filter runs its covariance instead. NULL
 * clears. @since 0.4 */
SS_API ss_status ss_options_set_loss(ss_options *options, size_t count, const double *chances);

/** Non-zero makes the Kalman filter of a cycle's controller run its covariance at every step, as it
 * also does for control with no offset. That takes O((n + q)^3) a step. It is better than fixed
 * gains whenever readings are lost, and it survives a sensor that stays dead. @since 0.4 */
SS_API ss_status ss_options_set_running_filter(ss_options *options, int running);

/** The weight on a plan's last error: n*n values, symmetric and positive semidefinite. NULL clears.
 * @since 0.3 */
SS_API ss_status ss_options_set_terminal_weight(ss_options *options, size_t n,
                                                const double *weight);

/** Multiplies the work that ss_schedule_optimize() and ss_lower_bound() put into the schedule and
 * its proof, in (0, 1e6]; 30 is a high effort. Work is counted, not timed. The default is 1, or 0.1
 * when there is a start; with both a gap and a time limit, the call goes on until it meets one.
 * @since 0.1 */
SS_API ss_status ss_options_set_effort(ss_options *options, double effort);

/** Seeds ss_schedule_optimize() and the random schedulers. Default 0. @since 0.1 */
SS_API ss_status ss_options_set_seed(ss_options *options, uint64_t seed);

/** ss_schedule_optimize() ends once ss_schedule_gap() is at most this. Default 0. @since 0.1 */
SS_API ss_status ss_options_set_gap(ss_options *options, double gap);

/** ss_schedule_optimize() starts from this schedule, less whatever the mask and the budgets now
 * forbid; its weights are ignored. NULL clears. @since 0.1 */
SS_API ss_status ss_options_set_start(ss_options *options, const ss_schedule *start);

/** Non-zero makes ss_schedule_optimize() and ss_lower_bound() keep the same actuators at every
 * step. @since 0.1 */
SS_API ss_status ss_options_set_fixed_support(ss_options *options, int fixed);

/** Non-zero lets ss_schedule_optimize() give its activations weights, whose squares sum to the
 * number of slots, and makes its bound and ss_lower_bound() hold for all such schedules. Refused
 * for SS_METRIC_INVERSE_TRACE and SS_METRIC_QUADRATIC_COST. @since 0.2 */
SS_API ss_status ss_options_set_weighted(ss_options *options, int weighted);

/** Threads that a call may use, the caller's included: 1 (the default) to SS_MAX_THREADS. They end
 * with the call, and the result does not depend on their number. @since 0.1 */
SS_API ss_status ss_options_set_threads(ss_options *options, size_t threads);

/** Stops a call after this many seconds; infinity, the default, is no limit. @since 0.1 */
SS_API ss_status ss_options_set_time_limit(ss_options *options, double seconds);

/** NULL clears. @since 0.1 */
SS_API ss_status ss_options_set_progress(ss_options *options, ss_progress_fn progress, void *user);

/** @since 0.1 */
SS_API void ss_options_destroy(ss_options *options);

/* ---- The table of options ------------------------------------------------------------------- */
/* For programs that pass on whatever options their users give, as the command does. */

typedef enum ss_option_type {
    SS_OPTION_SWITCH = 0, /**< 0 or not */
    SS_OPTION_COUNT = 1,  /**< a whole number from 0 */
    SS_OPTION_REAL = 2,
    SS_OPTION_WORD = 3 /**< a place in `words` */
} ss_option_type;

/** What the rows or the columns of an array stand for. */
typedef enum ss_axis {
    SS_AXIS_NONE = 0,
    SS_AXIS_STEPS = 1,
    SS_AXIS_ACTUATORS = 2, /**< for a rule or a start, the sensors on their bus follow them */
    SS_AXIS_STATES = 3,
    SS_AXIS_OUTPUTS = 4,
    SS_AXIS_CASES = 5 /**< any number of rows, such as one for each transition */
} ss_axis;

/** The bits of ss_option.applies. An option applies to a job if it has the bit of the job's task
 * and that of its kind of system. */
typedef enum ss_applies {
    SS_FOR_ENERGY = 1,   /**< schedules under the Gramian's four metrics */
    SS_FOR_FEEDBACK = 2, /**< schedules under the quadratic cost */
    SS_FOR_TRACKER = 4,
    SS_FOR_PLANNER = 8,
    SS_FOR_ACTUATORS = 256,
    SS_FOR_SENSORS = 512
} ss_applies;

/** One row of the table, which the library owns. Later releases may append rows and fields. */
typedef struct ss_option {
    const char *name;
    const char *summary; /**< a line for a help text */
    ss_option_type type;
    ss_axis rows, columns;    /**< a single value has neither, and a list has only rows */
    const char *const *words; /**< ends with NULL */
    unsigned applies;
    int saved;      /**< 1 if it is part of what a schedule is judged by, and is saved with one */
    int rule;       /**< 1 if it says which schedules are allowed */
    double neutral; /**< the entry that has no effect; NaN if every entry must be given */
} ss_option;

/** The table's rows in turn; NULL after the last. @since 0.3 */
SS_API const ss_option *ss_option_at(size_t index);

/** Sets any option by its name, as its own setter would. `values` has rows * columns of them, row
 * after row; a list has one column. Here `start` is a table like the mask. NULL clears. @since 0.3
 */
SS_API ss_status ss_options_set(ss_options *options, const char *name, size_t rows, size_t columns,
                                const double *values);

/* ---- Analysis ------------------------------------------------------------------------------- */
/* The first four describe a fixed pair (A, B) as it was given, before any sampling, and refuse a
 * time-varying system. Each is O(n^3). */

/** The dimension of the outputs that can be reached: p when the system is controllable. @since 0.1
 */
SS_API ss_status ss_reachable_dimension(const ss_system *system, ss_workspace *ws,
                                        size_t *dimension);

/** Writes *count orthonormal vectors of p values, one after another, that span the directions no
 * input moves. `basis` has room for p*p values. @since 0.1 */
SS_API ss_status ss_unreachable_basis(const ss_system *system, ss_workspace *ws, double *basis,
                                      size_t *count);

/** max(1, n - rank A): the least sparsity at which a controllable system has a schedule, given
 * enough steps. With outputs it is searched for, and they must be controllable. @since 0.1 */
SS_API ss_status ss_least_sparsity(const ss_system *system, ss_workspace *ws, size_t *sparsity);

/** The paper's bounds on the shortest horizon, with t = min(sparsity, rank B) and q the degree of
 * A's minimal polynomial: ceil(n / t) and min(q * ceil(rank B / t), n - t + 1). Refuses outputs.
 * @since 0.1 */
SS_API ss_status ss_horizon_bounds(const ss_system *system, size_t sparsity, ss_workspace *ws,
                                   size_t *lower, size_t *upper);

/** The shortest horizon that has a schedule. It ignores the options' horizon, and refuses budgets
 * and masks, which fix one. @since 0.1 */
SS_API ss_status ss_shortest_horizon(const ss_system *system, size_t sparsity,
                                     const ss_options *options, ss_workspace *ws, size_t *horizon);

/** The least sparsity that has a schedule under the options' horizon and budgets. @since 0.1 */
SS_API ss_status ss_least_sparsity_for_horizon(const ss_system *system, const ss_options *options,
                                               ss_workspace *ws, size_t *sparsity);

/** Tr(W^-1) with every available actuator on at every step. @since 0.1 */
SS_API ss_status ss_fully_actuated_energy(const ss_system *system, const ss_options *options,
                                          ss_workspace *ws, double *energy);

/** A value of the options' metric that no schedule they allow is below: the bound of
 * ss_schedule_optimize() without its search. It does not prove that a schedule exists, and is 0
 * (-infinity for SS_METRIC_LOG_DET) where double precision can give none.
 * @since 0.1 */
SS_API ss_status ss_lower_bound(const ss_system *system, size_t sparsity, const ss_options *options,
                                ss_workspace *ws, double *bound);

/** The paper's guarantee for one greedy pass at `epsilon`: *alpha = e / (e + largest eigenvalue of
 * the full Gramian), *beta = min(alpha / 2, alpha / (1 + alpha)), and the pass ends with
 * Tr(W + eI)^-1 below *bound = (1 - beta) n / e + beta * optimal_energy. Where the optimum is not
 * known, pass the energy of any schedule. Each output may be NULL. @since 0.1 */
SS_API ss_status ss_greedy_guarantee(const ss_system *system, const ss_options *options,
                                     double epsilon, double optimal_energy, ss_workspace *ws,
                                     double *alpha, double *beta, double *bound);

/** Whether one-way actuators can push in every direction, over the options' horizon and with all
 * that their mask allows on. If not, *found is 1 and `direction` gets a unit vector of p values,
 * along which no input within the limits moves the last outputs. @since 0.3 */
SS_API ss_status ss_blocked_direction(const ss_system *system, const ss_options *options,
                                      ss_workspace *ws, int *found, double *direction);

/** Scratch that is enough for this job, whatever path it takes. @since 0.1 */
SS_API ss_status ss_memory_needed(const ss_system *system, ss_method method, size_t sparsity,
                                  const ss_options *options, ss_workspace *ws, size_t *bytes);

/* ---- Schedulers ----------------------------------------------------------------------------- */
/* SS_OK from a scheduler means a controllable schedule whose energy is right to 1e-6. A sparsity
 * above m counts as m. A call that is cancelled or out of time returns SS_OK with the best schedule
 * it has (see ss_schedule_stop_reason), and fails only if it has none. Except in Algorithm 1, a
 * column that is zero is not scheduled, and early steps rest that an unstable plant drowns in
 * rounding or, in a large job, that a stable one has forgotten by the end.
 *
 * A refusal's message says that a change "works" only after trying it on the same job, which may
 * take up to three seconds. A job with too few slots is refused at once, whatever the time limit.
 */

/** The least objective that the effort finds, never above ss_schedule_greedy()'s (with a fixed
 * support, ss_schedule_time_invariant()'s), and a lower bound on the optimum. @since 0.1 */
SS_API ss_status ss_schedule_optimize(const ss_system *system, size_t sparsity,
                                      const ss_options *options, ss_workspace *ws,
                                      ss_schedule **out);

/** The paper's greedy scheduler, repaired by matroid intersection where it ends short of full rank,
 * so it finds a schedule whenever one exists. A pass is O(n K^2 m sparsity). A large job also tries
 * passes that fill the steps in order. @since 0.1 */
SS_API ss_status ss_schedule_greedy(const ss_system *system, size_t sparsity,
                                    const ss_options *options, ss_workspace *ws, ss_schedule **out);

/** The paper's greedy with the same actuators at every step, each resting where it is masked or
 * the budget is 0. Other budgets below the sparsity, and a cap, are refused. @since 0.1 */
SS_API ss_status ss_schedule_time_invariant(const ss_system *system, size_t sparsity,
                                            const ss_options *options, ss_workspace *ws,
                                            ss_schedule **out);

/* The paper's comparison schedulers: leverage-score sampling and two-sided barrier sparsification
 * (which needs sparsity * K > n). They promise no controllability: SS_ERROR_RANK_DEFICIENT reports
 * a miss. Squared weights sum to the number of slots, sparsity * K. */

/** @since 0.1 */
SS_API ss_status ss_schedule_random_weighted(const ss_system *system, size_t sparsity,
                                             const ss_options *options, ss_workspace *ws,
                                             ss_schedule **out);
/** @since 0.1 */
SS_API ss_status ss_schedule_random_unweighted(const ss_system *system, size_t sparsity,
                                               const ss_options *options, ss_workspace *ws,
                                               ss_schedule **out);
/** @since 0.1 */
SS_API ss_status ss_schedule_deterministic_weighted(const ss_system *system, size_t sparsity,
                                                    const ss_options *options, ss_workspace *ws,
                                                    ss_schedule **out);
/** @since 0.1 */
SS_API ss_status ss_schedule_deterministic_unweighted(const ss_system *system, size_t sparsity,
                                                      const ss_options *options, ss_workspace *ws,
                                                      ss_schedule **out);

/** Runs the scheduler that `method` names. @since 0.1 */
SS_API ss_status ss_schedule_by_method(const ss_system *system, ss_method method, size_t sparsity,
                                       const ss_options *options, ss_workspace *ws,
                                       ss_schedule **out);

/** The same at the least sparsity for which that scheduler finds a schedule, which it writes. With
 * budgets or a cap, those are the only limits, and the sparsity is m. @since 0.3 */
SS_API ss_status ss_schedule_at_least_sparsity(const ss_system *system, ss_method method,
                                               const ss_options *options, ss_workspace *ws,
                                               size_t *sparsity, ss_schedule **out);

/** The actuators take turns in their order, as far as the options' rules let them. It is the usual
 * baseline, and is evaluated as by ss_schedule_create(), so its objective may be infinite.
 * @since 0.3 */
SS_API ss_status ss_schedule_round_robin(const ss_system *system, size_t sparsity,
                                         const ss_options *options, ss_workspace *ws,
                                         ss_schedule **out);

/* ---- Schedules ------------------------------------------------------------------------------ */

/** Evaluates your own schedule. Step k has counts[k] distinct actuators, and `actuators` lists them
 * step after step, in any order within a step. `weights` has a positive value for each, or is NULL
 * for ones. The options give the costs, the metric, the tolerances or prior and the transitions;
 * their horizon and rules are left to ss_schedule_check_rules(). A schedule that is not
 * controllable is still SS_OK: its rank is below p and its energy is infinite. @since 0.1 */
SS_API ss_status ss_schedule_create(const ss_system *system, size_t horizon, const size_t *counts,
                                    const size_t *actuators, const double *weights,
                                    const ss_options *options, ss_workspace *ws, ss_schedule **out);

/** SS_OK if the schedule keeps this sparsity and every rule of the options. Otherwise the status is
 * SS_ERROR_RULE_BROKEN, and the message has a clause for each rule that it breaks, with "; "
 * between them. @since 0.3 */
SS_API ss_status ss_schedule_check_rules(const ss_schedule *schedule, const ss_system *system,
                                         size_t sparsity, const ss_options *options,
                                         ss_workspace *ws);

/** @since 0.1 */
SS_API size_t ss_schedule_horizon(const ss_schedule *schedule);

/** The step's actuators, ascending, owned by the schedule. Past the horizon: NULL and a count of 0.
 * `count` may be NULL. @since 0.1 */
SS_API const size_t *ss_schedule_step(const ss_schedule *schedule, size_t step, size_t *count);

/** The weights of ss_schedule_step()'s actuators. A weight w multiplies the column, so the input
 * u costs (u / w)^2. They are 1 unless the schedule is a weighted one. @since 0.1 */
SS_API const double *ss_schedule_weights(const ss_schedule *schedule, size_t step, size_t *count);

/** Tr(W^-1), with the weights, costs and tolerances, whatever the metric or transitions. @since 0.1
 */
SS_API double ss_schedule_energy(const ss_schedule *schedule);

/** An estimate, on the high side, of the energy's relative error. @since 0.1 */
SS_API double ss_schedule_energy_error(const ss_schedule *schedule);

/** The value of the metric or transitions that the schedule was made with; by default the energy.
 * @since 0.1 */
SS_API double ss_schedule_objective(const ss_schedule *schedule);

/** For a schedule of an ensemble, each member's own objective, and otherwise NULL. With failures,
 * member i without actuator j is at i * m + j. The array lives as long as the schedule. `count` may
 * be NULL. @since 0.3 */
SS_API const double *ss_schedule_members(const ss_schedule *schedule, size_t *count);

/** No unweighted schedule has a lower objective, nor after ss_options_set_weighted() any weighted
 * one. Except from ss_schedule_optimize(), it is that of the fully actuated system, or 0 (-infinity
 * for SS_METRIC_LOG_DET) if that is beyond double precision. @since 0.1 */
SS_API double ss_schedule_lower_bound(const ss_schedule *schedule);

/** objective / lower bound - 1, so 0.012 reads "within 1.2% of the optimum". For
 * SS_METRIC_LOG_DET the ratio is that of det(W)^(-1/n). @since 0.1 */
SS_API double ss_schedule_gap(const ss_schedule *schedule);

/** The rank of W, as far as rounding lets it be told. @since 0.1 */
SS_API size_t ss_schedule_rank(const ss_schedule *schedule);

/** 1 if the schedule is proved optimal, by a search of all choices or by the bound. @since 0.1 */
SS_API int ss_schedule_is_optimal(const ss_schedule *schedule);

/** 1 if matroid intersection had to complete the rank of the schedule or its start. @since 0.1 */
SS_API int ss_schedule_was_repaired(const ss_schedule *schedule);

/** SS_ERROR_CANCELLED or SS_ERROR_TIME_LIMIT if the call was cut short, or SS_OK. @since 0.1 */
SS_API ss_status ss_schedule_stop_reason(const ss_schedule *schedule);

/** Writes the p*p values of the symmetric W that the schedule has on `system`, without the
 * tolerances or prior. @since 0.1 */
SS_API ss_status ss_schedule_gramian(const ss_schedule *schedule, const ss_system *system,
                                     ss_workspace *ws, double *gramian);

/** @since 0.1 */
SS_API void ss_schedule_destroy(ss_schedule *schedule);

/* ---- Studies -------------------------------------------------------------------------------- */

/** The room for one reason of ss_schedule_sweep(). */
#define SS_REASON_SIZE 1024

/** Optimizes at each of these sparsities and horizons, which may come in any order. The point for
 * sparsity i and horizon j is at i * horizon_count + j. It gets a schedule, which the caller
 * destroys, or else NULL, with its status and the reason in SS_REASON_SIZE characters. `statuses`
 * and `reasons` may be NULL. A horizon of 0 is the options' own.
 *
 * Each point starts from the best of those with no more sparsity or steps, at a share of the
 * effort. So the objective never rises with the sparsity, nor with the horizon wherever the shorter
 * schedule can be kept: in the last steps, or for a cycle by repeating it. The progress is for the
 * whole sweep. So is the time limit: each point gets an equal share of what is left, or as long as
 * it needs for a first schedule. A failure that is not one point's leaves no schedules.
 * @since 0.3 */
SS_API ss_status ss_schedule_sweep(const ss_system *system, size_t sparsity_count,
                                   const size_t *sparsities, size_t horizon_count,
                                   const size_t *horizons, const ss_options *options,
                                   ss_workspace *ws, ss_schedule **schedules, ss_status *statuses,
                                   char *reasons);

/** What it costs to lose each actuator, or sensor: the objective of the schedule without it as it
 * stands, and that of the best schedule found without it at this sparsity. Each has a value for
 * every choice, which is infinite where nothing works. `replanned` may be NULL, which saves a
 * search for each one in use. The options should be those that the schedule was made with; NULL
 * takes those that it remembers. A lost actuator is released from its own rules. The searches share
 * a time limit as a sweep's do, and the call fails if they cannot all have their turn.
 * @since 0.3 */
SS_API ss_status ss_schedule_importance(const ss_schedule *schedule, const ss_system *system,
                                        size_t sparsity, const ss_options *options,
                                        ss_workspace *ws, double *as_it_stands, double *replanned);

/* ---- Steering ------------------------------------------------------------------------------- */

/** Factors a controllable schedule once, in O(n^2 * activations). @since 0.1 */
SS_API ss_status ss_steering_create(const ss_system *system, const ss_schedule *schedule,
                                    ss_workspace *ws, ss_steering **out);

/** The least-energy inputs that follow the schedule from x0 (n values) to the outputs xf (p
 * values). u_j(k) goes to inputs[k * m + j], in the system's own units and 0 where the actuator
 * rests. *energy is sum cost * (u / weight)^2, and *residual the distance from xf at which a
 * simulation of these inputs ends; either may be NULL. With tolerances the inputs minimise *energy
 * + sum (miss_i / t_i)^2. It allocates nothing, even with a NULL `ws`, which only carries the
 * message. Refuses a system of sensors.
 *
 * Each scheduled input keeps the limits that the schedule remembers. If xf is then out of reach,
 * the status is SS_ERROR_OUT_OF_REACH, the results are those of the nearest inputs, and the message
 * says how much larger the limits would have to be. @since 0.1 */
SS_API ss_status ss_steering_solve(ss_steering *steering, const double *x0, const double *xf,
                                   ss_workspace *ws, double *inputs, double *energy,
                                   double *residual);

/** Splits the energy of those inputs among the m actuators. It allocates nothing. @since 0.2 */
SS_API ss_status ss_steering_energies(const ss_steering *steering, const double *inputs,
                                      ss_workspace *ws, double *energies);

/** The dual of ss_steering_solve(), for a system of sensors only: the weighted least-squares (with
 * a prior, the posterior mean) x(0) from the readings y_j(k) = readings[k * m + j], of which only
 * the scheduled ones are read. It allocates nothing. @since 0.1 */
SS_API ss_status ss_steering_estimate(ss_steering *steering, const double *readings,
                                      ss_workspace *ws, double *x0);

/** @since 0.1 */
SS_API void ss_steering_destroy(ss_steering *steering);

/* ---- Feedback ------------------------------------------------------------------------------- */
/* Under SS_METRIC_QUADRATIC_COST the horizon is a period that repeats for ever, of the plant
 * x(k+1) = A x(k) + B u(k) + w(k), where w has covariance V. The objective is the mean of
 * x^T Q x + sum cost * u^2 per step under the best feedback, right to 1e-6. The plant need only be
 * stabilisable (else SS_ERROR_NOT_CONTROLLABLE), and a schedule that cannot stabilise it has an
 * infinite objective. The energy and the rank are those of one period, which need not be
 * controllable. A time-varying system is one whole period of a periodic one. An actuator that rests
 * applies zero, unless ss_system_create_with_hold() says that it holds. With hold, delay, a bus or
 * a general R, there is no energy (it is infinite) and no rank (it is 0).
 *
 * For sensors the objective is the mean of e^T Q e, where e is the error of the Kalman filter's
 * prediction of x(k) from the readings before step k.
 *
 * The optimizing, greedy and time-invariant schedulers take it, as do ss_lower_bound() and
 * ss_schedule_create(). It needs memory for a few n^2 at each step.
 *
 * Below, `step` counts on past the period, a result may not overlap what it is made from, and only
 * ss_feedback_create() allocates, even with a NULL `ws`. */

/** The best periodic gains for a schedule of any metric, with the Q, V and costs that it remembers.
 * SS_ERROR_RANK_DEFICIENT if none are stable. Hold, delay and a shared bus need
 * ss_controller_create(). O(K n^3). @since 0.2 */
SS_API ss_status ss_feedback_create(const ss_system *system, const ss_schedule *schedule,
                                    ss_workspace *ws, ss_feedback **out);

/** The mean cost per step of these gains. @since 0.2 */
SS_API double ss_feedback_cost(const ss_feedback *feedback);

/** u = -K x, of m values, 0 where an actuator rests. O(sparsity * n + m). @since 0.2 */
SS_API ss_status ss_feedback_input(const ss_feedback *feedback, size_t step, const double *x,
                                   ss_workspace *ws, double *u);

/** For sensors, the filter's update of the prediction x: estimate = x + L (readings - C x). Of the
 * m readings only the scheduled ones are read. O(sparsity * n). @since 0.2 */
SS_API ss_status ss_feedback_estimate(const ss_feedback *feedback, size_t step, const double *x,
                                      const double *readings, ss_workspace *ws, double *estimate);

/** The filter's prediction, next = A x + B u. `u` may be NULL, and must be for sensors, which have
 * no B. @since 0.2 */
SS_API ss_status ss_feedback_predict(const ss_feedback *feedback, size_t step, const double *x,
                                     const double *u, ss_workspace *ws, double *next);

/** Copies out the step's m by n K, or for sensors its n by m L, with zeros for those that rest.
 * @since 0.2 */
SS_API ss_status ss_feedback_gains(const ss_feedback *feedback, size_t step, ss_layout layout,
                                   ss_workspace *ws, double *gains);

/** @since 0.2 */
SS_API void ss_feedback_destroy(ss_feedback *feedback);

/** For a cycle with sensors, the variance of the Kalman filter's error in each state at each step:
 * before that step's readings, and after them. Each is K * n values, and may be NULL. O(K n^3).
 * @since 0.3 */
SS_API ss_status ss_schedule_filter_error(const ss_schedule *schedule, const ss_system *system,
                                          ss_workspace *ws, double *predicted, double *updated);

/* ---- Controllers ---------------------------------------------------------------------------- */
/* A controller runs a whole loop in one call a sample: the Kalman filter if there are sensors, a
 * cycle's gains or the planner, the held values and the delay line. Only its creation and
 * ss_controller_state_space() allocate, even with a NULL `ws`. */

/** For a system of actuators, with the weights that the cycle remembers. It starts at the cycle's
 * first step, with every command and the estimate at 0. SS_ERROR_RANK_DEFICIENT if no gains are
 * stable. O(K n^3). @since 0.3 */
SS_API ss_status ss_controller_create(const ss_system *system, const ss_schedule *cycle,
                                      ss_workspace *ws, ss_controller **out);

/** A controller that plans at each step, with the options of ss_planner_create(). The system's
 * sensors, if it has any, take no slots: all are read, and NaN is a reading that did not come. Its
 * filter is the Kalman filter of the options' process noise, for just those that came. It starts
 * from its steady covariance, or from the options' prior. With no constraint that binds, the
 * controller is the LQG regulator.
 *
 * SS_ERROR_NOT_CONTROLLABLE also means that no sensor sees a mode that does not decay. @since 0.4
 */
SS_API ss_status ss_controller_create_predictive(const ss_system *system, size_t sparsity,
                                                 const ss_options *options, ss_workspace *ws,
                                                 ss_controller **out);

/** Its planner, for forecasts and the last step's plan; NULL for a cycle. The controller owns it,
 * so it cannot be solved, advanced or destroyed by itself. @since 0.4 */
SS_API ss_planner *ss_controller_planner(ss_controller *controller);

/** `measured` is the state, or the q readings, of which only this step's are read. One that is NaN
 * was lost, and its prediction stands in for it. u gets all m commands in force: send those of the
 * actuators that this step serves. They take effect after the delay.
 *
 * `reference` is a set point for the state, and `disturbance` is known to be added to the state at
 * each step. Each has n values, is taken to stay as it is, and may be NULL for zeros. A cycle
 * settles on the periodic motion that is nearest to the set point under Q, so one that the
 * actuators can hold is reached with no offset.
 *
 * Any other value that is not finite gives SS_ERROR_NOT_FINITE, and the step is still made: the
 * prediction or the last good value stands in, and u is to be applied. The same goes for a
 * predictive controller's statuses, which are those of ss_planner_solve(). With fixed gains a step
 * takes O(n (n + m) + s m delay).
 * @since 0.3 */
SS_API ss_status ss_controller_step(ss_controller *controller, const double *measured,
                                    const double *reference, const double *disturbance,
                                    ss_workspace *ws, double *u);

/** The same step, with a row of each for the steps to come: references from step 1, and
 * disturbances from step 0. The last row holds. Rows past the horizon are not read, and a cycle
 * reads only the first. @since 0.4 */
SS_API ss_status ss_controller_preview(ss_controller *controller, const double *measured,
                                       size_t rows, const double *references,
                                       const double *disturbances, ss_workspace *ws, double *u);

/** After a step of any controller: the m inputs that were really in force. Without it, those
 * commanded are assumed. With a delay, they are those that the actuators received at this step.
 * They may break any limit or rule. For the duty rules, an actuator whose value differs from its
 * command was on unless that value is 0. For an entry that is not finite the command stands, and
 * the status is SS_ERROR_NOT_FINITE. @since 0.4 */
SS_API ss_status ss_controller_applied(ss_controller *controller, const double *u,
                                       ss_workspace *ws);

/** Returns the number of values in all that the controller remembers, and writes them if there is
 * room. `values` may be NULL. @since 0.4 */
SS_API size_t ss_controller_save(const ss_controller *controller, size_t room, double *values);

/** Gives those values to this controller, or to another of the same kind and sizes, which then goes
 * on as the first would have. Values that were changed or rounded are refused. @since 0.4 */
SS_API ss_status ss_controller_restore(ss_controller *controller, size_t count,
                                       const double *values, ss_workspace *ws);

/** As it was created, but with x as the estimate of the first state, unless that is NULL. @since
 * 0.3 */
SS_API ss_status ss_controller_reset(ss_controller *controller, const double *x, ss_workspace *ws);

/** Copies out the estimate of the state after the last step's readings. @since 0.3 */
SS_API ss_status ss_controller_estimate(const ss_controller *controller, ss_workspace *ws,
                                        double *x);

/** Copies out what the controller expects the next state to be, before its readings. @since 0.4 */
SS_API ss_status ss_controller_prediction(const ss_controller *controller, ss_workspace *ws,
                                          double *x);

/** Replaces that, as after a jump of the state that is known. All else stays. @since 0.4 */
SS_API ss_status ss_controller_set_prediction(ss_controller *controller, const double *x,
                                              ss_workspace *ws);

/** The mean cost per step of a cycle's fixed gains, with no set point. NaN for a predictive
 * controller. @since 0.3 */
SS_API double ss_controller_cost(const ss_controller *controller);

/** 3 n + L m, where L is the delay, or 1 if there is only hold. @since 0.3 */
SS_API size_t ss_controller_gain_width(const ss_controller *controller);

/** Copies out a step's gains, row after row, with zeros for those that it does not serve. Either
 * array may be NULL. `commands` has a row [K R D] of that width for each actuator, whose command is
 * -K z + R reference + D disturbance. Here z is the estimate and then the commands of the last L
 * steps, newest first. `readings` has n values for each sensor, which are added to the prediction x
 * times that sensor's y - c x. @since 0.3 */
SS_API ss_status ss_controller_gains(const ss_controller *controller, size_t step, ss_workspace *ws,
                                     double *commands, double *readings);

/** The length of the state of ss_controller_state_space(). @since 0.4 */
SS_API size_t ss_controller_order(const ss_controller *controller);

/** A cycle's controller as a linear system, while no frame is lost, over `steps` steps from this
 * one. One step gives the periodic system's matrices, and a whole period the lifted system, which
 * does not vary in time.
 *
 * A step's inputs are its w measurements (the q readings, or else the state) and then the n values
 * of the reference, and its outputs are the m commands. Those of the steps are stacked. `blocks`
 * gets [A B; C D] row after row, with order + steps m rows and order + steps (w + n) columns.
 * @since 0.4 */
SS_API ss_status ss_controller_state_space(const ss_controller *controller, size_t step,
                                           size_t steps, ss_workspace *ws, double *blocks);

/** @since 0.3 */
SS_API void ss_controller_destroy(ss_controller *controller);

/* ---- Simulation ----------------------------------------------------------------------------- */

/** A run of so many steps against this true plant, or with NULL against the controller's own model.
 * It must have the model's sizes. It has the model's hold, delay and sensors, unless it has any of
 * its own. @since 0.4 */
SS_API ss_status ss_simulation_create(const ss_system *truth, size_t steps, ss_workspace *ws,
                                      ss_simulation **out);

/** Sets one of the run's conditions, row after row. NULL clears it. With w as for
 * ss_controller_state_space():
 *
 *   "x0": the first state, one row of n. The default is 0.
 *   "estimate": what the controller first takes it to be. The default is x0.
 *   "process_noise", "sensor_noise": covariances, n by n and w by w. The default is no noise.
 *   "fails_at": one row of m, or m + w, with the step from which each actuator does nothing, or
 * each sensor gives NaN. Infinity is never. The controller is not told.
 *
 * The others have a row for each step, of which the last holds:
 *
 *   "reference" (for the state after the step) and "disturbance", of n. The controller sees them
 * ahead. "load": n values that are added to the state, of which the controller knows nothing.
 *   "loss": m, or m + w, chances that a frame is lost. The controller learns of a lost command.
 *   Any name of ss_planner_forecast(), for a predictive controller. @since 0.4 */
SS_API ss_status ss_simulation_set(ss_simulation *simulation, const char *name, size_t rows,
                                   size_t columns, const double *values, ss_workspace *ws);

/** Runs the controller from its first step, with any forecasts that its planner has, and then puts
 * it back as it was. Of the options it takes the seed, the time limit and the progress.
 *
 * There are results after three failures too. SS_ERROR_OUT_OF_REACH and SS_ERROR_NONE_FOUND mean
 * that some steps had that status. SS_ERROR_PRECISION means that the loop diverged, and its later
 * rows are NaN. @since 0.4 */
SS_API ss_status ss_simulation_run(ss_simulation *simulation, ss_controller *controller,
                                   const ss_options *options, ss_workspace *ws);

/** A table of the last run, which lives until the next; NULL if there is none. `rows` and `columns`
 * may be NULL.
 *
 *   "states", "outputs": from step 0 to the last, so a row more than the steps.
 *   "set_points": the outputs' reference, from step 1.
 *   "commands", "inputs": what the controller sent, and what was really in force.
 *   "estimates", "statuses": the controller's, at each step.
 *   "costs": each step's, by the true states and inputs. "cost": their mean.
 *   "breaches": how far each constraint was above its upper end, or as a negative number below its
 * lower one. "offset": each output's mean error, over the second half of the run. @since 0.4 */
SS_API const double *ss_simulation_result(const ss_simulation *simulation, const char *name,
                                          size_t *rows, size_t *columns);

/** @since 0.4 */
SS_API void ss_simulation_destroy(ss_simulation *simulation);

/* ---- Tracking ------------------------------------------------------------------------------- */

/** A tracker chooses the actuators afresh at each step. The options give the costs, the limits, the
 * mask and the budgets. The last two repeat, so one step of them holds at every step; a
 * time-varying system repeats too, and sets their length. A cap, a fixed support, tolerances and a
 * state weight are refused.
 * @since 0.2 */
SS_API ss_status ss_tracker_create(const ss_system *system, size_t sparsity,
                                   const ss_options *options, ss_workspace *ws, ss_tracker **out);

/** Seeks the u, of m values with at most s non-zeros, with the least |C (A x + B u) - reference|^2
 * + sum cost * u^2, where costs that were not set are 0. It is a local optimum, and looking one
 * step ahead promises no stability. It allocates nothing, and makes at most 5 s changes to the
 * chosen set, each in O(s m + n + the entries of B and C), and one solve in O(p s^2). If that u
 * breaks a limit, a planner of one step chooses afresh. It moves the tracker on a step, even if a
 * value is not finite: the status is then SS_ERROR_NOT_FINITE, and u is made from the prediction or
 * the last good reference.
 * @since 0.2 */
SS_API ss_status ss_tracker_input(ss_tracker *tracker, const double *x, const double *reference,
                                  ss_workspace *ws, double *u);

/** Sets the step of the next input, which starts at 0. @since 0.2 */
SS_API void ss_tracker_set_step(ss_tracker *tracker, size_t step);

/** As ss_controller_save() and ss_controller_restore(). @since 0.4 */
SS_API size_t ss_tracker_save(const ss_tracker *tracker, size_t room, double *values);
/** @since 0.4 */
SS_API ss_status ss_tracker_restore(ss_tracker *tracker, size_t count, const double *values,
                                    ss_workspace *ws);

/** @since 0.2 */
SS_API void ss_tracker_destroy(ss_tracker *tracker);

/* ---- Plans ---------------------------------------------------------------------------------- */
/* A planner chooses the actuators and their inputs together, over a horizon of K steps, from the
 * state as it is. Solved once it gives a manoeuvre, and solved at each sample it is predictive
 * control. With e the state less the reference, a plan costs
 *
 *   the sum of e^T Q e over steps 1 to K - 1, and the terminal weight's form at step K,
 *   plus the sum of cost * u^2 + price * |u|, plus the bands' costs at steps 1 to K.
 *
 * Q and the costs default as under feedback. Tolerances add (miss / t)^2 for each output to the
 * terminal weight, and a tolerance of 0 asks for an exact end. With neither, the terminal weight is
 * the Riccati solution: that of the start, if it was made for the quadratic cost, and otherwise
 * that of full actuation.
 *
 * With hold, an input is the command in force, which an actuator that is not served keeps and pays
 * for. With a delay it is the command as it is sent. The planner remembers those of the steps that
 * it has advanced over.
 *
 * Dead ends. Under duty rules, a plan's first step is one from which the rules were seen to allow a
 * way on, for four times the longest of them, if any step is. The option "once" lifts that, for a
 * plan that is applied whole.
 *
 * Stability. From such a cycle, while no limit or constraint binds and with no other costs, the
 * loop without noise is stable. Each plan then ends where the cycle can take over under the duty
 * rules, and leaves alone an actuator that holds and that the cycle never serves. If the rules let
 * the cycle begin from rest, the loop's total cost is at most the cycle's, and at a horizon of 1 so
 * is its mean cost under noise. The promise does not hold under the least uses, the most uses or
 * the cap on activations, which count within each plan, or if the cycle breaks one of the planner's
 * rules; ss_workspace_warning() then says so. Nothing is promised otherwise: the default terminal
 * weight assumes actuators that the plan does not have, and no controller holds an unstable plant
 * once its limits are too small. */

/** The options also give the limits, the effort and the seed, and the time limit and the progress
 * callback of each solve. The mask, the budgets, a cycle and a time-varying system each repeat as
 * the planner advances, and may have any number of steps. The cap holds for each plan. The plant
 * may grow at any rate.
 *
 * Memory grows in proportion to K. With r and N as below, it is at most
 * 8 K ((n + m + r)^2 + 40 (n + m + r)) + 32 N^2 bytes, and 100 kB. @since 0.3 */
SS_API ss_status ss_planner_create(const ss_system *system, size_t sparsity,
                                   const ss_options *options, ss_workspace *ws, ss_planner **out);

/** `reference` (K * n values) is for steps 1 to K, and `disturbance` (K * n values) is added at
 * steps 0 to K - 1; NULL is zeros. u_j(k) goes to inputs[k * m + j], and keeps every limit and rule
 * exactly. `cost` may be NULL. It starts from the last plan, and allocates nothing. Without a time
 * limit or a progress callback it makes no system call. A solve that one of those stops gives the
 * best plan that it has; see ss_planner_stop_reason().
 *
 * These three failures still write inputs that can be applied, and the planner can advance:
 *  - SS_ERROR_OUT_OF_REACH: no plan was found that keeps the hard constraints and the exact end.
 * The results are those of the plan that breaks them least, in the sum of squares; the end gives
 * way first. The message names the first that is broken. It says that there is no such plan only
 * where that is certain, and for an end it says how much larger the limits would have to be.
 *  - SS_ERROR_NOT_FINITE: a value was not finite. The prediction stood in for that entry of x, or
 * the last good value for one of the reference or the disturbance.
 *  - SS_ERROR_NONE_FOUND: no plan was found that goes on from the applied steps and keeps every
 * duty rule. The inputs keep the limits, the sparsity, the budgets and the mask.
 *
 * Work is counted in multiply-adds, and grows in proportion to K. Let n count the past commands
 * too, under hold, delay or moves. Let r be the rows of a step: the bands, the constraints, the
 * exact ends, and m each for hold or rates, for the costs of moves and for a full R. Then with
 *
 *   N = max(5 (n + m), 4 (m + r), 64),
 *   S = 200 K m (N^2 + 20000 + 140000 / m),   P = 2 K (n + r + 30) (n + m + 20)^2,
 *
 * a solve takes at most effort S + (7000 + N) P, and after ss_planner_advance() S is a seventh as
 * large. The fixed part is a reserve, of which about a hundredth is used. A job of up to 32 choices
 * may take 2e8 effort more, to prove its optimum. One whose hard rows cannot be kept can take
 * twenty times as much. @since 0.3 */
SS_API ss_status ss_planner_solve(ss_planner *planner, const double *x, const double *reference,
                                  const double *disturbance, ss_workspace *ws, double *inputs,
                                  double *cost);

/** Values for each step of the coming plans, row after row: 1 to K rows, of which the last holds.
 * An advance drops the first. NULL goes back to the options. Any may be given, whatever the options
 * had, and none allocates.
 *
 *   "fuel", "lower_limits", "upper_limits", "mask", "input_reference": a column for each actuator.
 *   "constraint_lower", "constraint_upper": a column for each constraint, and a row for each of its
 * K steps.
 *
 * A price may be negative where the actuator is one-way, under the limits as they are then. A
 * forecast that is refused leaves the last one in place. A pair of ends is checked against each
 * other at the solve, which then fails with SS_ERROR_ARGUMENT, and plans as though the upper end
 * were both. @since 0.4 */
SS_API ss_status ss_planner_forecast(ss_planner *planner, const char *name, size_t rows,
                                     size_t columns, const double *values, ss_workspace *ws);

/** The first step was applied; the rest starts the next solve. @since 0.3 */
SS_API void ss_planner_advance(ss_planner *planner);

/** After an advance, as ss_controller_applied(). @since 0.4 */
SS_API ss_status ss_planner_applied(ss_planner *planner, const double *u, ss_workspace *ws);

/** As it was created: at step 0, with no history and no forecasts. @since 0.3 */
SS_API void ss_planner_reset(ss_planner *planner);

/** The step of the next solve, within the period of the mask and of all else that repeats. @since
 * 0.4 */
SS_API size_t ss_planner_step(const ss_planner *planner);

/** Sets that step, as after a reset in mid-run. The history and the forecasts stay. @since 0.4 */
SS_API void ss_planner_set_step(ss_planner *planner, size_t step);

/** As ss_controller_save() and ss_controller_restore(). The forecasts are part of it. @since 0.4 */
SS_API size_t ss_planner_save(const ss_planner *planner, size_t room, double *values);
/** @since 0.4 */
SS_API ss_status ss_planner_restore(ss_planner *planner, size_t count, const double *values,
                                    ss_workspace *ws);

/** K. @since 0.3 */
SS_API size_t ss_planner_horizon(const ss_planner *planner);

/** The multiply-adds that the last solve counted. @since 0.3 */
SS_API double ss_planner_work(const ss_planner *planner);

/** SS_ERROR_CANCELLED or SS_ERROR_TIME_LIMIT if the last solve was cut short, or SS_OK. @since 0.4
 */
SS_API ss_status ss_planner_stop_reason(const ss_planner *planner);

/** By how much the last plan breaks the first hard constraint that it breaks: negative below the
 * lower end, and 0 if it breaks none. It then also writes that constraint and the step, where they
 * are not NULL.
 * @since 0.4 */
SS_API double ss_planner_breach(const ss_planner *planner, size_t *constraint, size_t *step);

/** How far rounding alone would take the plant from the last plan's states, if its inputs were
 * applied in open loop, as a share of those states' size. Above about 1e-6 an unstable plant must
 * be planned again at each sample, or follow the plan under feedback. NaN if there is no plan.
 * @since 0.4 */
SS_API double ss_planner_replay_error(const ss_planner *planner);

/** Copies out x(0) to x(K) of the last plan, which are (K + 1) * n values. Like the next two calls,
 * it comes between a solve and the next advance. @since 0.3 */
SS_API ss_status ss_planner_states(const ss_planner *planner, ss_workspace *ws, double *states);

/** Copies out its K * m inputs. @since 0.4 */
SS_API ss_status ss_planner_inputs(const ss_planner *planner, ss_workspace *ws, double *inputs);

/** Copies out which actuators the last plan has on, as K * m values of 0 or 1. One that is on may
 * have an input of 0, where its limits allow that, and the duty rules count it as on. @since 0.3 */
SS_API ss_status ss_planner_picks(const ss_planner *planner, ss_workspace *ws, unsigned char *on);

/** A cost that no plan for the last solve's arguments is below. It is checked in twice the
 * precision, by code that shares nothing with the solver. It equals that plan's cost if the plan is
 * proved optimal, as small jobs and convex ones are. It takes scratch and about as long as some
 * solves, so it is not for real time. @since 0.3 */
SS_API ss_status ss_planner_bound(ss_planner *planner, ss_workspace *ws, double *lower_bound);

/** Runs the closed loop on the planner's own model, through any forecasts that it has, and resets
 * the planner before and after. See ss_simulation_run() for more. `reference` and `disturbance` are
 * as for a solve, with a row for each of the `steps`; their last rows hold beyond. If `options` has
 * a process noise, each step adds normal noise of that covariance, from its seed, which the planner
 * does not foresee. They also give the time limit and the progress.
 *
 * It writes (steps + 1) * n states and steps * m inputs, and unless that is NULL the mean cost per
 * step, with Q on every error. SS_ERROR_OUT_OF_REACH, with all of those written, means that some
 * plans missed an exact end. @since 0.3 */
SS_API ss_status ss_planner_simulate(ss_planner *planner, size_t steps, const double *x0,
                                     const double *reference, const double *disturbance,
                                     const ss_options *options, ss_workspace *ws, double *states,
                                     double *inputs, double *cost);

/** @since 0.3 */
SS_API void ss_planner_destroy(ss_planner *planner);

/** For an exact end that is out of reach: a horizon, from the options' own up, at which a new
 * planner was seen to reach it, when at one step fewer it did not. Here `reference` and
 * `disturbance` have n values, which hold at every step. It tries up to 64 times the horizon, while
 * K m is at most 600.
 * @since 0.3 */
SS_API ss_status ss_horizon_to_reach(const ss_system *system, size_t sparsity,
                                     const ss_options *options, const double *x,
                                     const double *reference, const double *disturbance,
                                     ss_workspace *ws, size_t *horizon);

/* ---- Time series ---------------------------------------------------------------------------- */
/* The one rule by which the command, Python and Octave turn a table with times into a row for each
 * step. */

typedef enum ss_time_kind {
    SS_TIME_DATE = 0,   /**< in seconds from 1970, in UTC if it has a time zone */
    SS_TIME_CLOCK = 1,  /**< from the midnight before the earliest */
    SS_TIME_ELAPSED = 2 /**< a length of time, such as "30min", "1.5 h" or "2 days 06:00:00" */
} ss_time_kind;

/** The bits of `how`. Each call passes over those that are the other's. */
typedef enum ss_series_rule {
    SS_SERIES_DAY_FIRST = 1, /**< in a date such as 01/02/2026 */
    SS_SERIES_MONTH_FIRST = 2,
    SS_SERIES_INTERPOLATE = 4, /**< in straight lines between the rows, in place of holding */
    SS_SERIES_SWITCHES = 8,    /**< the least value of a step stands for it, as a mask needs */
    SS_SERIES_KEEP_FIRST = 16, /**< of rows that have the same time */
    SS_SERIES_KEEP_LAST = 32,
    SS_SERIES_KEEP_MEAN = 64
} ss_series_rule;

/** Reads a column of times into seconds. They may be in ISO 8601, with or without an offset, or as
 * the countries of Europe, America and East Asia write them. Clock times may run past midnight.
 * *offset gets the earliest one's from UTC, or NaN if they have none. `kind` and `offset` may be
 * NULL.
 *
 * SS_ERROR_ARGUMENT names a text that is no time. SS_ERROR_UNSUPPORTED means that the day and the
 * month cannot be told apart; for the times of a single day that is only a warning. @since 0.4 */
SS_API ss_status ss_series_times(size_t count, const char *const *texts, unsigned how,
                                 ss_workspace *ws, double *seconds, ss_time_kind *kind,
                                 double *offset);

/** Writes a row for each of `steps`, from rows that come in any order and at any spacing. A row
 * holds from its time on, and the earliest before that too. Step k takes what holds at start + k
 * step. Where the rows are finer than the steps, it takes their mean from then until the next step.
 * Times, `start` and `step` are in any one unit.
 *
 * SS_ERROR_UNSUPPORTED means that a time is given twice with other values, and `how` does not say
 * which to keep.
 * @since 0.4 */
SS_API ss_status ss_series_resample(size_t rows, size_t columns, const double *times,
                                    const double *values, double start, double step, unsigned how,
                                    size_t steps, ss_workspace *ws, double *out);

/* ---- Export --------------------------------------------------------------------------------- */
/* A controller or a planner can be written as freestanding C99 under the licence 0BSD: a header
 * NAME.h with NAME_init() and NAME_step(), and a source NAME.c. The source is the files that
 * the library itself runs at each sample, and then its tables. */

typedef enum ss_export_file {
    SS_EXPORT_HEADER = 0,
    SS_EXPORT_SOURCE = 1,
    SS_EXPORT_UNIT = 2 /**< only from the calls that write an FMI unit. @since 0.4 */
} ss_export_file;

/** Gets the next piece of one of the two files, which is not terminated. The header comes first. A
 * result other than 0 stops the export with SS_ERROR_CANCELLED. */
typedef int (*ss_write_fn)(void *user, ss_export_file file, const char *text, size_t length);

/** `name` is that of the files without their ending, such as "loop". `labels` has the names of the
 * n states, the m actuators and the q sensors, and `origin` says what the controller was made from.
 * Either may be NULL, as may any label.
 *
 * If `single` is not 0 the code is in float. SS_ERROR_PRECISION, with nothing written, then means
 * that the rounded gains do not make the loop stable. `cost`, which may be NULL, gets the mean cost
 * per step of the gains as they are written. @since 0.3 */
SS_API ss_status ss_controller_export(const ss_controller *controller, const char *name, int single,
                                      const char *const *labels, const char *origin,
                                      ss_write_fn write, void *user, ss_workspace *ws,
                                      double *cost);

/** The same for a planner as it was created, with its limits, rules, effort and seed. In float,
 * hard constraints and an exact end hold to about 2e-5 of their sizes, and SS_ERROR_PRECISION means
 * that the units are too near the end of float's range. @since 0.3 */
SS_API ss_status ss_planner_export(const ss_planner *planner, const char *name, int single,
                                   const char *const *labels, const char *origin, ss_write_fn write,
                                   void *user, ss_workspace *ws);

/** These two write the same code as an FMI 2.0 co-simulation unit, for Simulink, Modelica and PLC
 * tools. `write` gets the bytes of NAME.fmu, as SS_EXPORT_UNIT. The unit holds sources, which the
 * tool compiles. Its ports have the names in `labels`, which here goes on with the names of the
 * outputs if the system has any. A planner's forecasts are not ports. @since 0.4 */
SS_API ss_status ss_controller_export_fmu(const ss_controller *controller, const char *name,
                                          int single, const char *const *labels, const char *origin,
                                          ss_write_fn write, void *user, ss_workspace *ws,
                                          double *cost);
/** @since 0.4 */
SS_API ss_status ss_planner_export_fmu(const ss_planner *planner, const char *name, int single,
                                       const char *const *labels, const char *origin,
                                       ss_write_fn write, void *user, ss_workspace *ws);

#ifdef __cplusplus
}
#endif

#endif
