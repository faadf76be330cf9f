/* Turns the library's first remedy into a flag. A later flag overrides an earlier one, so what is
 * printed can be pasted at the end of the line. */
#include <math.h>
#include <string.h>

#include "session.h"

/* For the one remedy that the library cannot know of, which reads the files again. */
static const double SECONDS = 3;
enum { MOST_STATES = 5000 };

static void add_text(session *run, const char *words, const char *flag, const char *value) {
    char cause[sizeof run->why.text];
    const char *quote = strpbrk(value, " ()&;$") ? "'" : "";
    memcpy(cause, run->why.text, sizeof cause);
    failure_set(&run->why, "%s%s%s%s%s%s%s", cause, words, flag, *value ? " " : "", quote, value,
                quote);
}

static void offer(session *run, const char *flag, const char *value) {
    add_text(run, ". This was tried, and works if you add: ", flag, value);
}

/* Runs the same command on the C that A's file holds, until it has any schedule. */
static bool works_with_outputs(const session *run) {
    session trial = {.asked = run->asked, .files = run->files, .trial = true};
    trial.asked.outputs = run->unused_c;
    double seconds = fmin(SECONDS, time_limit_left(&run->limit));
    bool works = seconds > 0 && session_load(&trial) == EXIT_DONE &&
                 ss_options_set_time_limit(trial.options, seconds) == SS_OK &&
                 ss_options_set_gap(trial.options, 1e300) == SS_OK &&
                 session_schedule(&trial) == EXIT_DONE;
    session_free(&trial);
    return works;
}

void advise(session *run, exit_code code) {
    bool refused = code == EXIT_NO_SCHEDULE && run->refusal != SS_ERROR_TIME_LIMIT;
    bool has_c = *run->unused_c && !session_is_periodic(run);
    double value = 0;
    const char *name = ss_workspace_remedy(run->ws, 0, &value);
    bool asks_less = !name || strcmp(name, "tolerances") == 0;
    char flag[FLAG_NAME_SIZE];
    char number[32];
    if (has_c &&
        (refused || run->refusal == SS_ERROR_TOO_LARGE || run->refusal == SS_ERROR_NO_MEMORY))
        add_text(run, ". The file has a C, which is used only if you ask for it with ", "--outputs",
                 "");
    if (refused && has_c && asks_less && run->n <= MOST_STATES && works_with_outputs(run)) {
        offer(run, "--outputs", run->unused_c);
        return;
    }
    (void)snprintf(number, sizeof number, "%.15g", value);
    if (name && strcmp(name, "method") == 0)
        offer(run, "-m", METHOD_NAMES[(size_t)value]);
    else if (name && strcmp(name, "sparsity") == 0)
        offer(run, "-s", number);
    else if (name)
        offer(run, strcmp(name, "horizon") == 0 ? "-k" : settings_flag(name, flag), number);
}
