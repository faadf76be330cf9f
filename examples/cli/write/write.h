/* The output formats. Names are printable UTF-8 already; each format quotes them in its own way. */
#ifndef CLI_WRITE_H
#define CLI_WRITE_H

#include "../session.h"

/* An error stays on the stream, which is checked once when it is closed. */
#define emit(out, ...) ((void)fprintf((out), __VA_ARGS__))

void write_chart(const session *run, FILE *out);
void write_json(const session *run, FILE *out);
void write_csv(const session *run, FILE *out);
void write_svg(const session *run, FILE *out);

void write_plan_chart(const session *run, FILE *out);
void write_plan_json(const session *run, FILE *out);
void write_plan_csv(const session *run, FILE *out);
void write_plan_svg(const session *run, FILE *out);

/* A sweep, in the format that was asked for. It fails if no point has a schedule. */
exit_code write_sweep(session *run, FILE *out);
void write_sweep_svg(const session *run, FILE *out);

/* The figures of an ensemble's members, and those of --importance, where there are any. */
void write_study_chart(const session *run, FILE *out);
void json_study(const session *run, FILE *out);
void write_losses_csv(const session *run, FILE *out);
void write_losses_svg(const session *run, FILE *out);

/* The first step that is worth showing: a stable plant acts only late in a long horizon, and a rest
 * of at least this many steps before that is left out. */
size_t write_first_shown(const ss_schedule *schedule, size_t long_rest);

/* For continuous actuators, what turns an energy into the integral of the squared inputs; otherwise
 * NaN. */
double write_period(const session *run);

/* Writes the result where and as the command line asks. */
exit_code write_output(session *run);

/* Saves a whole file. */
exit_code write_file(session *run, const char *path, const char *bytes, size_t size);

/* The failure for a file that cannot be written, with errno's cause. NULL is standard output. */
exit_code write_failed(session *run, const char *path);

/* Each writes the file that --output names, from the result's texts. The CSV is cut up. */
exit_code write_mat(session *run, const char *json);
exit_code write_workbook(session *run, const char *json, char *csv);

/* The source that --output names, and its header. Neither is touched unless the export succeeds. */
exit_code write_export(session *run);

/* The actuator's weight at the step, or 0 if it rests. */
double write_weight(const session *run, size_t step, size_t actuator);
bool write_is_used(const session *run, size_t actuator);

/* A name, in memory that lasts to the end of the enclosing block. */
#define NAME_OF(list, index) names_get((list), (index), (char[NAMES_NUMBERED_SIZE]){0})

/* In characters, not bytes. */
size_t write_width(const char *name);

/* "energy", "cost", "transition" or the metric. */
const char *write_objective_name(const session *run);

/* The method, or "evaluated". */
const char *write_origin(const session *run);

/* Opens the object with its format, version, sizes, names and warnings. Every field ends with a
 * comma. */
void json_begin(FILE *out, const char *format, const session *run);
/* A number that is not finite is null. */
void json_field(FILE *out, const char *name, double value);
void json_text(FILE *out, const char *text);
void json_names(FILE *out, const char *name, const name_list *list);
void json_numbers(FILE *out, const double *values, size_t count);
/* A list of numbers, or of `rows` such lists; nothing if there are no values. */
void json_number_list(FILE *out, const char *name, const double *values, size_t rows,
                      size_t columns);
/* The times of so many steps, where they are known. */
void json_times(const session *run, FILE *out, size_t count);
/* The outputs and the saved options: all that it takes to give the same figures again. */
void json_objective(const session *run, FILE *out);

/* Hold, delay and the sensors on the bus, where there are any. */
void json_hardware(const session *run, FILE *out);

/* For a stable cycle, the discrete plant and the filter's error; and the gains of one step. */
void json_loop(const session *run, FILE *out);
void json_gains(const session *run, FILE *out, size_t step);

/* The chart's line on hold, delay and the bus, where there are any. */
void write_hardware(const session *run, FILE *out);

/* A row's step, and its time where that is known. With SIZE_MAX it writes their headings. */
void csv_begin_row(const session *run, FILE *out, size_t step);

/* A comma and then the heading, quoted. */
void csv_heading(FILE *out, const char *prefix, const char *name);

void svg_begin(FILE *out, size_t width, size_t height);
void svg_text(FILE *out, const char *text);

/* Ten colours that most people can tell apart, which then repeat. */
const char *svg_colour(size_t place);

/* 1, 2 or 5 times a power of ten, that makes at most this many intervals of the span. */
double svg_tick(double span, size_t most);

/* Labels the steps from `first` to `last` along a line at height y, with times where those are
 * known. */
void svg_steps(const session *run, FILE *out, double left, double y, double step_width,
               size_t first, size_t last);

#endif
