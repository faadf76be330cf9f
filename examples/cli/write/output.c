/* Sends the result to its file, in the format that was asked for. The file is opened last, so that
 * a failed run leaves an old result as it was. */
#include <errno.h>

#include "write.h"

exit_code write_failed(session *run, const char *path) {
    failure_set(&run->why, "%s: cannot be written: %s", path ? path : "the output",
                strerror(errno));
    return EXIT_TROUBLE;
}

exit_code write_file(session *run, const char *path, const char *bytes, size_t size) {
    FILE *out = fopen(path, "wb");
    bool written = out && fwrite(bytes, 1, size, out) == size;
    return out && fclose(out) == 0 && written ? EXIT_DONE : write_failed(run, path);
}

static exit_code write_schedule(session *run, FILE *out) {
    static void (*const writers[])(const session *, FILE *) = {write_chart, write_json, write_csv,
                                                               write_svg};
    if (run->losses && run->asked.format >= FORMAT_CSV)
        (run->asked.format == FORMAT_CSV ? write_losses_csv : write_losses_svg)(run, out);
    else
        writers[run->asked.format](run, out);
    return session_judge_schedule(run);
}

/* In one of the formats that are text. */
static exit_code write_text(session *run, FILE *out) {
    static void (*const plan_writers[])(const session *, FILE *) = {
        write_plan_chart, write_plan_json, write_plan_csv, write_plan_svg};
    if (run->asked.check)
        return check_system(run, out);
    if (settings_sweeps(&run->asked))
        return write_sweep(run, out);
    if (run->plan_made.steps > 0)
        plan_writers[run->asked.format](run, out);
    else
        STEP(write_schedule(run, out));
    if (!*run->out_of_reach)
        return EXIT_DONE;
    failure_set(&run->why, "%s", run->out_of_reach);
    return EXIT_NO_SCHEDULE;
}

static exit_code write_page(session *run, output_format format, text_page *out) {
    if (!page_open(out))
        return session_no_memory(run);
    run->asked.format = (int)format;
    exit_code code = write_text(run, out->stream);
    return page_finish(out) ? code : session_no_memory(run);
}

/* A MAT file or a workbook is made from the JSON and the CSV, so that it cannot differ from them.
 */
static exit_code write_from_texts(session *run) {
    bool is_workbook = run->asked.format == FORMAT_XLSX;
    text_page json = {0};
    text_page csv = {0};
    exit_code code = write_page(run, FORMAT_JSON, &json);
    if (is_workbook && code != EXIT_TROUBLE)
        code = write_page(run, FORMAT_CSV, &csv);
    if (code != EXIT_TROUBLE && json.size > 0) {
        exit_code written =
            is_workbook ? write_workbook(run, json.text, csv.text) : write_mat(run, json.text);
        code = written != EXIT_DONE ? written : code;
    }
    page_free(&json);
    page_free(&csv);
    return code;
}

exit_code write_output(session *run) {
    const char *path = run->asked.output;
    if (run->asked.format == FORMAT_MAT || run->asked.format == FORMAT_XLSX)
        return write_from_texts(run);
    if (settings_exports(&run->asked)) {
        STEP(run->schedule ? session_judge_schedule(run) : EXIT_DONE);
        return write_export(run);
    }
    FILE *out = path && strcmp(path, "-") != 0 ? fopen(path, "wb") : stdout;
    if (!out)
        return write_failed(run, path);
    exit_code code = write_text(run, out);
    bool failed = ferror(out) != 0;
    return fclose(out) != 0 || failed ? write_failed(run, path) : code;
}
