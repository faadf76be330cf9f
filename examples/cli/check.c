/* --check: what the system can do. A finding that does not apply, or does not exist, is left out of
 * the chart and is null in JSON. */
#include <math.h>
#include <stdlib.h>

#include "write/write.h"

/* With outputs, a larger plant is checked without the n^3 of its reachable subspace. */
enum { MOST_ANALYSED_STATES = 3000 };

/* An entry of a unit vector below this is rounding. A larger one may be a state in large units. */
static const double ROUNDING_OF_A_DIRECTION = 1e-12;

static const double ROUNDING_OF_A_SOLVE = 1e-6; /* for a direction that is found by least squares */

/* What --check has found out. */
typedef struct findings {
    size_t reachable;         /* the dimension that the inputs reach */
    size_t least;             /* the least sparsity that can control the system */
    size_t sparsity;          /* the one that the horizons are for */
    size_t lower, upper;      /* bounds on the horizon that it needs */
    size_t shortest;          /* the shortest horizon that works */
    size_t least_for_horizon; /* the least sparsity at the given horizon */
    bool analysed;            /* the library has answered */
    bool controllable;        /* with every actuator on */
    double full_energy;       /* the energy with every actuator on */
    double *unreachable;      /* the directions that no input reaches */
    size_t directions;        /* their number */
    bool one_way;             /* some actuators push one way, and that was looked into */
    double *blocked;          /* a direction in which they cannot; NULL if there is none */
    exit_code code;           /* of the first refusal, which the session's failure explains */
} findings;

static bool note(session *run, findings *found, ss_status status) {
    if (found->code == EXIT_DONE && status != SS_ERROR_UNSUPPORTED)
        found->code = session_check(run, status);
    return status == SS_OK;
}

/* Finds the directions that no input reaches and, if there are none, the least sparsity. */
static void analyse_pair(session *run, findings *found) {
    found->unreachable = calloc(run->p * run->p, sizeof(double));
    if (!found->unreachable) {
        found->code = session_no_memory(run);
        return;
    }
    found->analysed =
        note(run, found,
             ss_unreachable_basis(run->system, run->ws, found->unreachable, &found->directions));
    found->reachable = run->p - found->directions;
    if (found->analysed && found->directions == 0)
        note(run, found, ss_least_sparsity(run->system, run->ws, &found->least));
}

/* Asks the library each question that applies to this system. */
static void analyse(session *run, findings *found) {
    if (!run->asked.time_varying && run->n <= (run->c.rows ? MOST_ANALYSED_STATES : SS_MAX_STATES))
        analyse_pair(run, found);
    if (note(run, found,
             ss_least_sparsity_for_horizon(run->system, run->options, run->ws,
                                           &found->least_for_horizon)))
        note(run, found,
             ss_fully_actuated_energy(run->system, run->options, run->ws, &found->full_energy));
    found->controllable = found->analysed ? found->directions == 0 : found->least_for_horizon != 0;
    found->sparsity = found->least ? found->least : found->least_for_horizon;
    if (run->asked.sparsity)
        found->sparsity = run->asked.sparsity;
    if (found->sparsity == 0 || (!found->controllable && found->least_for_horizon == 0))
        return;
    if (found->controllable && found->analysed)
        note(
            run, found,
            ss_horizon_bounds(run->system, found->sparsity, run->ws, &found->lower, &found->upper));
    note(
        run, found,
        ss_shortest_horizon(run->system, found->sparsity, run->options, run->ws, &found->shortest));
    if (found->code == EXIT_DONE && run->asked.sparsity != 0 &&
        found->sparsity < found->least_for_horizon) {
        found->code = EXIT_NO_SCHEDULE;
        failure_set(&run->why,
                    "sparsity %zu has no schedule over this horizon: the least that works is %zu",
                    found->sparsity, found->least_for_horizon);
    }
}

/* If some actuators push only one way, looks for a direction in which they cannot. */
static void analyse_one_way(session *run, findings *found) {
    int blocked = 0;
    for (size_t j = 0; j < run->m; j++)
        found->one_way |= session_entry(run, "lower_limits", j) >= 0 ||
                          session_entry(run, "upper_limits", j) <= 0;
    found->blocked = found->one_way ? calloc(run->p, sizeof(double)) : NULL;
    found->one_way = found->blocked && note(run, found,
                                            ss_blocked_direction(run->system, run->options, run->ws,
                                                                 &blocked, found->blocked));
    if (!blocked) {
        free(found->blocked);
        found->blocked = NULL;
    }
}

static void write_direction(const session *run, FILE *out, const char *title,
                            const double *direction, double least) {
    emit(out, "%-27s", title);
    for (size_t i = 0; i < run->p; i++)
        if (fabs(direction[i]) > least)
            emit(out, " %+.3g %s", direction[i], NAME_OF(session_targets(run), i));
    emit(out, "\n");
}

/* Writes the findings for a terminal. */
static void write_text(const session *run, const findings *found, FILE *out) {
    emit(out, "%zu states, ", run->n);
    if (run->c.rows)
        emit(out, "%zu outputs, ", run->p);
    emit(out, "%zu %ss: %s%s\n", run->m, session_device(run), found->controllable ? "" : "not ",
         run->asked.sensors ? "observable" : "controllable");
    if (found->analysed)
        emit(out, "reachable dimension         %zu\n", found->reachable);
    if (found->least)
        emit(out, "least sparsity              %zu\n", found->least);
    if (found->least_for_horizon)
        emit(out, "least for this horizon      %zu\n", found->least_for_horizon);
    if (found->shortest)
        emit(out, "shortest horizon            %zu at sparsity %zu\n", found->shortest,
             found->sparsity);
    if (found->upper)
        emit(out, "the paper's bounds on it    %zu to %zu\n", found->lower, found->upper);
    if (isfinite(found->full_energy))
        emit(out, "fully actuated energy       %.6g\n", found->full_energy);
    for (size_t v = 0; v < found->directions; v++)
        write_direction(run, out, "unreachable direction", found->unreachable + v * run->p,
                        ROUNDING_OF_A_DIRECTION);
    if (found->one_way)
        emit(out, "one-way actuators           %s in every direction over this horizon\n",
             found->blocked ? "cannot push" : "can push");
    if (found->blocked)
        write_direction(run, out, "they cannot push along", found->blocked, ROUNDING_OF_A_SOLVE);
}

/* Writes the findings as JSON. */
static void write_findings(const session *run, const findings *found, FILE *out) {
    const struct {
        const char *name;
        size_t value;
    } counts[] = {{"least_sparsity", found->least},
                  {"least_sparsity_for_horizon", found->least_for_horizon},
                  {"sparsity", found->sparsity},
                  {"shortest_horizon", found->shortest},
                  {"horizon_at_least", found->lower},
                  {"horizon_at_most", found->upper}};
    json_begin(out, "sparsched-check", run);
    emit(out, "  \"controllable\": %s,\n", found->controllable ? "true" : "false");
    json_field(out, "reachable_dimension", found->analysed ? (double)found->reachable : NAN);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        json_field(out, counts[i].name, counts[i].value ? (double)counts[i].value : NAN);
    json_field(out, "fully_actuated_energy", found->full_energy);
    if (found->one_way)
        emit(out, "  \"pushes_every_way\": %s,\n", found->blocked ? "false" : "true");
    json_number_list(out, "blocked_direction", found->blocked, 0, run->p);
    emit(out, "  \"unreachable_directions\": [");
    for (size_t v = 0; v < found->directions; v++) {
        emit(out, "%s\n    ", v ? "," : "");
        json_numbers(out, found->unreachable + v * run->p, run->p);
    }
    emit(out, "]\n}\n");
}

exit_code check_system(session *run, FILE *out) {
    findings found = {.full_energy = NAN};
    /* The command's own limit covers all these calls together. */
    ss_options_set_time_limit(run->options, INFINITY);
    analyse(run, &found);
    analyse_one_way(run, &found);
    progress_finish(run);
    if (run->limit.ran_out)
        found.code = session_check(run, SS_ERROR_CANCELLED);
    else if (found.code == EXIT_DONE || found.code == EXIT_NO_SCHEDULE)
        (run->asked.format == FORMAT_JSON ? write_findings : write_text)(run, &found, out);
    if (found.code == EXIT_NO_SCHEDULE && *run->unused_c)
        session_warn(run, "the file has a C, which is used only if you ask for it: --outputs %s",
                     run->unused_c);
    free(found.unreachable);
    free(found.blocked);
    return found.code;
}
