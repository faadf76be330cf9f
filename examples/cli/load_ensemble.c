/* --member and --failures. Each member is read as the first plant is, under the same flags. */
#include <math.h>
#include <stdlib.h>

#include "write/write.h"

static bool is_named_alike(const name_list *first, const name_list *other) {
    for (size_t i = 0;
         first->names && other->names && i < first->count && first->count == other->count; i++)
        if (strcmp(NAME_OF(first, i), NAME_OF(other, i)) != 0)
            return false;
    return true;
}

/* Refuses another plant whose sizes or names differ from the first, and warns if its period
 * does. */
static bool is_alike(session *run, const session *member, const char *flag, const char *text) {
    const name_list *first[] = {&run->states, &run->actuators, session_targets(run)};
    const name_list *other[] = {&member->states, &member->actuators, session_targets(member)};
    for (size_t i = 0; i < sizeof first / sizeof(void *); i++) {
        if (first[i]->count != other[i]->count)
            return failure_set(&run->why, "%s %s has %zu %ss, and %s has %zu", flag, text,
                               other[i]->count, other[i]->noun, run->asked.a, first[i]->count);
        if (!is_named_alike(first[i], other[i]))
            return failure_set(&run->why,
                               "%s %s labels its %ss otherwise than %s does, or in another order",
                               flag, text, other[i]->noun, run->asked.a);
    }
    if (run->stated_period > 0 && member->stated_period > 0 &&
        fabs(member->stated_period / run->stated_period - 1) > 1e-9)
        session_warn(
            run,
            "%s %s is sampled every %g and %s every %g, so a step is not the same time for both",
            flag, text, member->stated_period, run->asked.a, run->stated_period);
    return true;
}

/* Without a B of its own, it takes the command's second file. */
exit_code load_other_plant(session *run, const char *flag, const char *text, ss_system **out) {
    struct {
        session run;
        open_files files;
    } *own = calloc(1, sizeof *own);
    char *a = strdup(text);
    char *comma = a && !path_exists(a) ? strchr(a, ',') : NULL;
    exit_code code = session_no_memory(run);
    if (own && a) {
        session *member = &own->run;
        *member =
            (session){.asked = run->asked, .files = &own->files, .ws = run->ws, .is_member = true};
        member->asked.a = a;
        member->asked.b = comma ? comma + 1 : run->asked.b;
        if (comma)
            *comma = '\0';
        code = session_load_plant(member);
        run->why = member->why;
        code = code == EXIT_DONE ? session_input(is_alike(run, member, flag, text)) : code;
        code = code == EXIT_INTERRUPTED ? session_check(run, SS_ERROR_CANCELLED) : code;
        *out = member->system;
        member->system = NULL;
        member->ws = NULL;
        session_free(member);
        for (size_t i = 0; i < own->files.count; i++)
            document_close(&own->files.items[i]);
    }
    free(own);
    free(a);
    return code;
}

exit_code load_ensemble(session *run) {
    const settings *asked = &run->asked;
    ss_system *members[MOST_REPEATS + 1] = {run->system};
    size_t count = asked->members.count + 1;
    exit_code code = EXIT_DONE;
    if (!settings_has_ensemble(asked))
        return EXIT_DONE;

    run->system = NULL;
    for (size_t i = 1; i < count && code == EXIT_DONE; i++)
        code = load_other_plant(run, "--member", asked->members.texts[i - 1], &members[i]);
    if (code == EXIT_DONE)
        code = session_check(
            run, ss_system_create_ensemble(count, (const ss_system *const *)members,
                                           (ss_aggregate)asked->aggregate, run->ws, &run->system));
    for (size_t i = 0; i < count; i++)
        ss_system_destroy(members[i]);
    if (code != EXIT_DONE || !asked->failures)
        return code;

    ss_system *plants = run->system;
    code = session_check(run, ss_system_create_with_failures(plants, (ss_aggregate)asked->aggregate,
                                                             run->ws, &run->system));
    ss_system_destroy(plants);
    return code;
}
