/* The inputs from --x0 to --xf, and whether they get there. */
#include <math.h>
#include <stdlib.h>

#include "session.h"

/* A miss of this share of the transition's size is more than rounding should cause. */
static const double ROUNDING_MISS = 1e-6;

/* An output in small units can miss by much, and still add nothing to the whole miss. So each is
 * also held against its own swing. */
static bool each_arrives(const session *run, const double *tolerances) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    for (size_t i = 0; i < run->p; i++) {
        double swing = 0;
        for (size_t step = 0; step < horizon; step++)
            swing = fmax(swing, fabs(run->path[step * run->p + i]));
        if ((!tolerances || tolerances[i] == 0) && run->xf.values[i] != 0 &&
            fabs(run->path[horizon * run->p + i] - run->xf.values[i]) >
                ROUNDING_MISS * fmax(swing, fabs(run->xf.values[i])))
            return false;
    }
    return true;
}

/* Warns if the inputs miss the target by more than rounding should, and says why. */
static void check_arrival(session *run) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    const double *tolerances = session_values(run, "tolerances");
    double miss = 0;
    double size = 0;
    double farthest = 0;
    double radius = 0;
    for (size_t i = 0; i < run->p; i++) {
        size = hypot(size, hypot(run->xf.values[i], run->path[i]));
        if (!tolerances || tolerances[i] == 0)
            miss = hypot(miss, run->path[horizon * run->p + i] - run->xf.values[i]);
    }
    for (size_t i = 0; i < horizon * run->m; i++)
        farthest = fmax(farthest, fabs(run->inputs[i]));
    for (size_t i = 0; i < horizon * run->p; i++)
        farthest = fmax(farthest, fabs(run->path[i]));
    /* A start that the outputs do not see yet has a size too. */
    for (size_t i = 0; size == 0 && i < (horizon + 1) * run->p; i++)
        radius = fmax(radius, fabs(run->path[i]));
    if (miss <= ROUNDING_MISS * fmax(size, radius) && each_arrives(run, tolerances))
        return;
    bool unstable = ss_system_spectral_radius(run->system, run->ws, &radius) == SS_OK &&
                    (double)horizon * log10(radius) > 4;
    if (unstable)
        session_warn(
            run,
            "the inputs miss the target by %.2g, because the plant is unstable and magnifies their "
            "rounding about 1e%.0f times over %zu steps; use a shorter horizon",
            miss, (double)horizon * log10(radius), horizon);
    else
        session_warn(run,
                     "the inputs miss the target by %.2g, because on the way the inputs or the "
                     "state swing as far as %.2g, and the rounding of that is left over; ask for "
                     "less with --targets, --outputs or --tolerance",
                     miss, farthest);
}

exit_code steer(session *run) {
    ss_steering *steering = NULL;
    size_t horizon = ss_schedule_horizon(run->schedule);
    run->inputs = calloc(horizon * run->m, sizeof(double));
    run->energies = calloc(run->m, sizeof(double));
    run->path = calloc((horizon + 1) * run->p, sizeof(double));
    if (!run->inputs || !run->energies || !run->path)
        return session_no_memory(run);
    ss_status status = ss_steering_create(run->system, run->schedule, run->ws, &steering);
    time_limit_arm(&run->limit, "sparsched: the time limit ran out in the search for inputs that "
                                "keep the limits\n");
    if (status == SS_OK)
        status = ss_steering_solve(steering, run->x0.values, run->xf.values, run->ws, run->inputs,
                                   &run->input_energy, &run->residual);
    alarm_cancel();
    if (status == SS_ERROR_OUT_OF_REACH && session_check_reach(run, status) == EXIT_DONE)
        status = SS_OK;
    if (status == SS_OK)
        status = ss_steering_energies(steering, run->inputs, run->ws, run->energies);
    ss_steering_destroy(steering);
    if (status == SS_OK)
        status = ss_system_simulate(run->system, horizon, run->x0.values, run->inputs, run->ws,
                                    run->path);
    STEP(session_check(run, status));
    if (!*run->out_of_reach)
        check_arrival(run);
    else if (!run->asked.evaluate && plan_aim_at_xf(run) == EXIT_DONE) {
        char flags[48];
        (void)snprintf(flags, sizeof flags, "--plan -s %zu ", run->sparsity);
        plan_advise_horizon(run, flags);
    }
    return EXIT_DONE;
}
