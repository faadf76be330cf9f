/* The entry point, its errors, and Ctrl-C. */
#include "gateway.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>

/* Seconds between two calls of the user's function. */
static const double REPORT_EVERY = 0.05;

#ifdef FOR_OCTAVE
extern volatile sig_atomic_t octave_interrupt_state __attribute__((weak));
#define INTERRUPTED (&octave_interrupt_state && octave_interrupt_state > 0)
#else
#define INTERRUPTED false
#endif

/* Destroys every handle that the call has made, but for a controller that is kept. */
static void destroy(job *run) {
    for (size_t i = 0; i < run->member_count; i++)
        ss_system_destroy(run->members[i]);
    if (!run->keeps_controller)
        ss_controller_destroy(run->controller);
    ss_simulation_destroy(run->simulation);
    ss_system_destroy(run->truth);
    ss_planner_destroy(run->planner);
    ss_tracker_destroy(run->tracker);
    ss_feedback_destroy(run->feedback);
    ss_steering_destroy(run->steering);
    ss_schedule_destroy(run->schedule);
    ss_options_destroy(run->options);
    ss_system_destroy(run->part);
    ss_system_destroy(run->whole);
    ss_workspace_destroy(run->ws);
}

const char *status_word(ss_status status) {
    static const char *const names[] = {
        "failure",     "argument",        "notFinite",      "tooLarge",        "noMemory",
        "unsupported", "notControllable", "sparsityTooLow", "horizonTooShort", "budgetTooTight",
        "precision",   "noneFound",       "rankDeficient",  "cancelled",       "timeLimit",
        "ruleBroken",  "outOfReach"};
    return names[(size_t)status < sizeof names / sizeof *names ? status : 0];
}

void job_fail(job *run, ss_status status, const char *message) {
    char identifier[64];
    char text[1100];
    (void)snprintf(identifier, sizeof identifier, "sparsched:%s", status_word(status));
    (void)snprintf(text, sizeof text, "%s", *message ? message : ss_status_string(status));
    destroy(run);
    mexErrMsgIdAndTxt(identifier, "%s", text);
}

void job_check(job *run, ss_status status) {
    if (status != SS_OK)
        job_fail(run, status, ss_workspace_message(run->ws));
    if (*ss_workspace_warning(run->ws) && !mxGetField(run->result, 0, "warning"))
        put(run, "warning", mxCreateString(ss_workspace_warning(run->ws)));
}

static double now(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

int job_report(void *data, double fraction, double objective, double bound) {
    job *run = data;
    if (INTERRUPTED || !run->progress || now() < run->next_report)
        return INTERRUPTED;
    mxArray *in[] = {mxDuplicateArray(run->progress), mxCreateDoubleScalar(fraction),
                     mxCreateDoubleScalar(objective), mxCreateDoubleScalar(bound)};
    mxArray *out = NULL;
    bool stop = mexCallMATLABWithTrap(1, &out, 4, in, "feval") || mxGetScalar(out) != 0;
    for (size_t i = 0; i < 4; i++)
        mxDestroyArray(in[i]);
    if (out)
        mxDestroyArray(out);
    run->next_report = now() + REPORT_EVERY;
    return stop;
}

/* The one entry point: it makes the system and the options, and runs the task that is named. */
void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    job run = {0};
    char task[40];
    (void)nlhs;
    if (nrhs <= 1) {
        plhs[0] = nrhs == 0 ? mxCreateString(ss_version()) : list_options();
        return;
    }
    if (nrhs != 4 || mxGetString(prhs[0], task, sizeof task) != 0 || !mxIsStruct(prhs[1]) ||
        !mxIsStruct(prhs[2]) || !mxIsStruct(prhs[3]))
        job_fail(&run, SS_ERROR_ARGUMENT, "give a task and three structs");
    run.result = mxCreateStructMatrix(1, 1, 0, NULL);
    job_check(&run, ss_workspace_create(&run.ws));
    run.progress = field_of(prhs[2], "progress");
    ss_workspace_set_progress(run.ws, job_report, &run);
    if (field_of(prhs[1], "n") && !find_kept_controller(&run, prhs[3])) {
        read_system(&run, prhs[1]);
        read_options(&run, prhs[2]);
    }
    run_task(&run, task, prhs[3]);
    destroy(&run);
    plhs[0] = run.result;
}
