/* --actuators, --limits and --bands: a table with a row for each actuator or output, whose columns
 * are options.
 */
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "read/blanks.h"
#include "session.h"

/* Short headings, for each axis. The first two of the actuators' and three of the outputs' are also
 * the columns of a table that has no headings. */
static const struct {
    ss_axis axis;
    const char *heading, *option;
} SHORT_NAMES[] = {
    {SS_AXIS_ACTUATORS, "lower", "lower_limits"}, {SS_AXIS_ACTUATORS, "upper", "upper_limits"},
    {SS_AXIS_ACTUATORS, "cost", "costs"},         {SS_AXIS_ACTUATORS, "group", "groups"},
    {SS_AXIS_ACTUATORS, "on", "least_on"},        {SS_AXIS_ACTUATORS, "off", "least_off"},
    {SS_AXIS_ACTUATORS, "rate", "rates"},         {SS_AXIS_ACTUATORS, "start_cost", "start_costs"},
    {SS_AXIS_OUTPUTS, "lower", "band_lower"},     {SS_AXIS_OUTPUTS, "upper", "band_upper"},
    {SS_AXIS_OUTPUTS, "weight", "band_weights"},  {SS_AXIS_OUTPUTS, "tolerance", "tolerances"}};

enum { SHORT_COUNT = sizeof SHORT_NAMES / sizeof *SHORT_NAMES };

/* As blanks_side_of(), but "min_on" and its like are no limits. */
static int side_of(const char *heading) {
    for (const char *const *word =
             WORDS("_on", "_off", "_use", "_rest", "_run", "_start", "_time", "_rate");
         *word; word++)
        if (strstr(heading, *word))
            return 0;
    return blanks_side_of((cell){heading, (uint32_t)strlen(heading), false});
}

/* The place of the option that a column stands for, which has no option if it is unknown. */
static size_t option_of_column(const matrix *table, ss_axis axis, size_t column) {
    char heading[FLAG_NAME_SIZE] = "";
    if (table->column_labels)
        (void)snprintf(heading, sizeof heading, "%.*s",
                       (int)text_stem(table->column_labels[column],
                                      strlen(table->column_labels[column]), "(["),
                       table->column_labels[column]);
    for (char *at = heading; *at; at++)
        *at = (char)(*at == '-' || *at == ' ' ? '_' : tolower((unsigned char)*at));
    if (!option_at(option_place(heading)) && side_of(heading) != 0)
        (void)snprintf(heading, sizeof heading, "%s", side_of(heading) < 0 ? "lower" : "upper");
    for (size_t i = 0, seen = 0; i < SHORT_COUNT; i++)
        if (SHORT_NAMES[i].axis == axis &&
            (table->column_labels ? strcmp(heading, SHORT_NAMES[i].heading) == 0
                                  : seen++ == column && column < 2 + (axis == SS_AXIS_OUTPUTS)))
            return option_place(SHORT_NAMES[i].option);
    const ss_option *option = option_at(option_place(heading));
    return option && option->rows == axis && option->columns == SS_AXIS_NONE ? option_place(heading)
                                                                             : MOST_OPTIONS - 1;
}

/* Refuses a column that is no option, and lists the headings that are. */
static bool refuse_column(const source *file, const matrix *table, ss_axis axis, size_t column) {
    char known[400] = "";
    if (axis == SS_AXIS_ACTUATORS)
        (void)snprintf(known, sizeof known, ", load");
    for (size_t place = 0; option_at(place); place++)
        if (option_at(place)->rows == axis && option_at(place)->columns == SS_AXIS_NONE)
            (void)snprintf(known + strlen(known), sizeof known - strlen(known), ", %s",
                           option_at(place)->name);
    if (!table->column_labels)
        return source_fail(file, 0, "has %zu columns; give them headings, out of lower, upper%s",
                           table->columns, known);
    return source_fail(file, 0, "the column \"%s\" is not one of lower, upper%s",
                       table->column_labels[column], known);
}

/* A table that is headed Min and Max, or the like, was made for other uses too, and may have other
 * columns. */
static bool has_both_ends(const matrix *table) {
    size_t found = 0;
    for (size_t column = 0; table->column_labels && column < table->columns; column++)
        found += strncasecmp(table->column_labels[column], "min", 3) == 0 ||
                 strncasecmp(table->column_labels[column], "max", 3) == 0;
    return found > 1;
}

/* Puts the rows in the system's order, and makes each column the option that its heading names. */
static bool take_columns(session *run, const char *text, ss_axis axis, matrix *table) {
    source file = session_source(run, text);
    const name_list *names = axis == SS_AXIS_ACTUATORS ? &run->actuators : session_targets(run);
    bool for_all = table->rows == 1 && !table->row_labels;
    if (!for_all && !names_align(&file, names, true, 0, table->rows, false, table))
        return false;
    if (!for_all && table->rows != names->count)
        return source_fail(&file, 0,
                           "has %zu rows, and needs one for each of the %zu %ss, or one for all",
                           table->rows, names->count, names->noun);
    if (!table->column_labels && table->columns < 2)
        return source_fail(&file, 0, "needs a lower and an upper end, as in 0,1");
    for (size_t column = 0; column < table->columns; column++) {
        size_t place = option_of_column(table, axis, column);
        bool is_load = axis == SS_AXIS_ACTUATORS && table->column_labels &&
                       strcasecmp(table->column_labels[column], "load") == 0;
        matrix *value = is_load ? &run->loads : &run->option[place];
        if (!option_at(place) && !is_load) {
            if (!table->column_labels || !has_both_ends(table))
                return refuse_column(&file, table, axis, column);
            session_warn(run, "%s: the column \"%s\" is no option's name, and is passed over", text,
                         table->column_labels[column]);
            continue;
        }
        if (axis == SS_AXIS_ACTUATORS && run->m > run->drives.count && !is_load &&
            !option_at(place)->rule && !option_is_loss(option_at(place)))
            return source_fail(
                &file, 0,
                "has rows for the sensors too, so it cannot give %s; give those by their own flag",
                option_at(place)->name);
        if (value->rows > 0 || run->asked.text[place])
            return source_fail(&file, 0, "gives %s, which is given twice",
                               is_load ? "the loads" : option_at(place)->name);
        if (!matrix_allocate(&file, 0, names->count, 1, value))
            return false;
        for (size_t row = 0; row < names->count; row++)
            value->values[row] = table->values[(for_all ? 0 : row) * table->columns + column];
    }
    return true;
}

bool load_columns(session *run, const char *flag, const char *text, ss_axis axis) {
    matrix table = {0};
    expectation expect = {.name = flag + 2, .unlimited = true, .row_each = true};
    bool listed = is_inline_list(text);
    bool read = listed ? parse_list(run, flag, text, true, &table)
                       : session_read(run, text, expect, &table, NULL);
    if (read && listed)
        matrix_turn(&table);
    read = read && take_columns(run, listed ? flag : text, axis, &table);
    matrix_free(&table);
    return read;
}
