/* Sweeps, the members of an ensemble and the importance of each actuator, as a chart, JSON or CSV.
 */
#include <math.h>

#include "write.h"

enum { MOST_LISTED = 24 };

/* ---- Sweeps ---- */

static size_t points_of(const sweep *all) {
    return all->sparsity_count * all->horizon_count;
}

/* Writes a line for each point: its value and bound, or why it has no schedule. */
static void write_sweep_chart(const session *run, FILE *out) {
    const sweep *all = &run->swept;
    emit(out, "%zu states, %zu %ss\n", run->n, run->m, session_device(run));
    write_hardware(run, out);
    emit(out, "\nsparsity  horizon  %12s  %12s  %8s\n", write_objective_name(run), "lower bound",
         "gap");
    for (size_t point = 0; point < points_of(all); point++) {
        const ss_schedule *best = all->schedules[point];
        emit(out, "%8zu  %7zu  ", all->sparsities[point / all->horizon_count],
             all->horizons[point % all->horizon_count]);
        if (best)
            emit(out, "%12.6g  %12.6g  %7.2f%%%s\n", ss_schedule_objective(best),
                 ss_schedule_lower_bound(best),
                 ss_schedule_is_optimal(best) ? 0 : 100 * ss_schedule_gap(best),
                 ss_schedule_stop_reason(best) != SS_OK ? "  stopped early" : "");
        else
            emit(out, "none: %s\n", all->reasons + point * SS_REASON_SIZE);
    }
}

/* Writes a schedule as a list of the actuators of each step. */
static void write_steps(const ss_schedule *schedule, FILE *out) {
    emit(out, "[");
    for (size_t step = 0, count = 0; step < ss_schedule_horizon(schedule); step++) {
        const size_t *actuators = ss_schedule_step(schedule, step, &count);
        emit(out, "%s[", step ? ", " : "");
        for (size_t i = 0; i < count; i++)
            emit(out, "%s%zu", i ? ", " : "", actuators[i]);
        emit(out, "]");
    }
    emit(out, "]");
}

/* Writes every point, with its schedule or its reason, as JSON. */
static void write_sweep_json(const session *run, FILE *out) {
    const sweep *all = &run->swept;
    json_begin(out, "sparsched-sweep", run);
    emit(out, "  \"metric\": \"%s\",\n", METRIC_NAMES[run->metric]);
    json_objective(run, out);
    json_names(out, "names", &run->actuators);
    emit(out, "  \"points\": [");
    for (size_t point = 0; point < points_of(all); point++) {
        const ss_schedule *best = all->schedules[point];
        emit(out, "%s{\n  \"sparsity\": %zu,\n  \"horizon\": %zu,\n", point ? ", " : "",
             all->sparsities[point / all->horizon_count],
             all->horizons[point % all->horizon_count]);
        json_field(out, "objective", ss_schedule_objective(best));
        json_field(out, "lower_bound", ss_schedule_lower_bound(best));
        emit(out,
             best ? "  \"reason\": null,\n  \"steps\": " : "  \"steps\": null,\n  \"reason\": ");
        if (best)
            write_steps(best, out);
        else
            json_text(out, all->reasons + point * SS_REASON_SIZE);
        emit(out, "\n  }");
    }
    emit(out, "]\n}\n");
}

/* Writes a row of CSV for each point. */
static void write_sweep_csv(const session *run, FILE *out) {
    const sweep *all = &run->swept;
    emit(out, "sparsity,horizon,objective,lower_bound,reason\n");
    for (size_t point = 0; point < points_of(all); point++) {
        const ss_schedule *best = all->schedules[point];
        emit(out, "%zu,%zu,", all->sparsities[point / all->horizon_count],
             all->horizons[point % all->horizon_count]);
        if (best) {
            emit(out, "%.17g,%.17g,\n", ss_schedule_objective(best), ss_schedule_lower_bound(best));
            continue;
        }
        emit(out, ",");
        csv_heading(out, "", all->reasons + point * SS_REASON_SIZE);
        emit(out, "\n");
    }
}

exit_code write_sweep(session *run, FILE *out) {
    static void (*const writers[])(const session *, FILE *) = {write_sweep_chart, write_sweep_json,
                                                               write_sweep_csv, write_sweep_svg};
    const sweep *all = &run->swept;
    writers[run->asked.format](run, out);
    for (size_t point = 0; point < points_of(all); point++)
        if (all->schedules[point])
            return EXIT_DONE;
    failure_set(&run->why, "no point of the sweep has a schedule; at the last, %s",
                all->reasons + (points_of(all) - 1) * SS_REASON_SIZE);
    return EXIT_NO_SCHEDULE;
}

/* ---- Members, and losses ---- */

/* Of many, it lists only those that are as bad as the worst few. */
static void write_members(const session *run, FILE *out) {
    const settings *asked = &run->asked;
    size_t count = 0;
    const double *objectives = ss_schedule_members(run->schedule, &count);
    size_t each = asked->failures && run->drives.count > 0 ? run->drives.count : 1;
    emit(out, "\nthat is the %s of %zu%s\n", AGGREGATE_NAMES[asked->aggregate], count,
         count > MOST_LISTED ? ", of which the worst are" : "");
    for (size_t i = 0; i < count; i++) {
        size_t worse = 0;
        for (size_t other = 0; other < count; other++)
            worse += objectives[other] > objectives[i] ||
                     (objectives[other] == objectives[i] && other < i);
        if (worse >= MOST_LISTED)
            continue;
        emit(out, "  %-12.6g", objectives[i]);
        if (asked->members.count > 0)
            emit(out, " %s", i < each ? asked->a : asked->members.texts[i / each - 1]);
        if (asked->failures)
            emit(out, " without %s", NAME_OF(&run->drives, i % each));
        emit(out, "\n");
    }
}

void write_study_chart(const session *run, FILE *out) {
    if (settings_has_ensemble(&run->asked))
        write_members(run, out);
    if (!run->losses)
        return;
    emit(out, "\nas it stands     replanned  without\n");
    for (const loss *one = run->losses; one < run->losses + run->m; one++)
        emit(out, "%12.6g  %12.6g  %s\n", one->as_it_stands, one->replanned,
             NAME_OF(&run->actuators, one->actuator));
}

void json_study(const session *run, FILE *out) {
    size_t count = 0;
    const double *objectives = ss_schedule_members(run->schedule, &count);
    if (run->asked.members.count > 0)
        emit(out, "  \"aggregate\": \"%s\",\n", AGGREGATE_NAMES[run->asked.aggregate]);
    if (run->asked.failures)
        emit(out, "  \"failures\": \"%s\",\n", AGGREGATE_NAMES[run->asked.aggregate]);
    json_number_list(out, "member_objectives", objectives, 0, count);
    if (!run->losses)
        return;
    emit(out, "  \"importance\": [");
    for (size_t i = 0; i < run->m; i++) {
        emit(out, "%s{\n", i ? ", " : "");
        json_field(out, "as_it_stands", run->losses[i].as_it_stands);
        json_field(out, "replanned", run->losses[i].replanned);
        emit(out, "  \"actuator\": %zu\n  }", run->losses[i].actuator);
    }
    emit(out, "],\n");
}

void write_losses_csv(const session *run, FILE *out) {
    emit(out, "%s,name,as_it_stands,replanned\n", session_device(run));
    for (const loss *one = run->losses; one < run->losses + run->m; one++) {
        emit(out, "%zu", one->actuator);
        csv_heading(out, "", NAME_OF(&run->actuators, one->actuator));
        emit(out, ",%.17g,%.17g\n", one->as_it_stands, one->replanned);
    }
}
