/* An SVG picture: a row for each actuator and a column for each step. When steering, a cell's
 * colour shows its input's sign and size, and the outputs' path to the target is drawn below. */
#include <math.h>

#include "write.h"

enum { CELL = 18, LETTER = 7, LINE = 11, TOP = 48, EDGE = 12, AXIS = 32, SHADES = 11 };
enum { LEAST_WIDTH = 520, MOST_WIDTH = 720, MOST_HEIGHT = 800, LONG_REST = 10 };
enum { PLOT = 160, PLOT_GAP = 34, LEGEND = 150, MOST_NAMED = 10, MOST_IDLE_ROWS = 40 };

static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                      "#56b4e9", "#000000", "#882255", "#999933", "#777777"};

void svg_text(FILE *out, const char *text) {
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"' || *text == '\'')
            emit(out, "&#%d;", *text);
        else
            emit(out, "%c", *text);
    }
}

void svg_begin(FILE *out, size_t width, size_t height) {
    emit(out,
         "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" viewBox=\"0 0 %zu "
         "%zu\" "
         "font-family=\"sans-serif\" font-size=\"11\" fill=\"#222\">\n"
         "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
         width, height, width, height);
}

const char *svg_colour(size_t place) {
    return COLOURS[place % MOST_NAMED];
}

double svg_tick(double span, size_t most) {
    double least = span / (double)most;
    double power = pow(10, floor(log10(least)));
    if (least <= power)
        return power;
    if (least <= 2 * power)
        return 2 * power;
    return power * (least <= 5 * power ? 5 : 10);
}

/* The table of cells, in pixels. Of many rows or steps, each is smaller. */
typedef struct layout {
    size_t first, steps;  /* the steps that are drawn */
    size_t rows;          /* of cells */
    size_t left;          /* the pixels before the first step */
    double width, height; /* of a cell */
    double largest;       /* of the inputs; 0 if there are none */
} layout;

/* Of many actuators, only those that act get a row. */
static bool has_row(const session *run, size_t actuator) {
    return run->m <= MOST_IDLE_ROWS || write_is_used(run, actuator);
}

/* Plots the outputs on their way to the targets, under the schedule. */
static void write_path(const session *run, FILE *out, layout table, double top) {
    const double *path = run->path + table.first * run->p;
    double left = (double)table.left;
    double right = left + (double)table.steps * table.width;
    double low = 0;
    double high = 0;
    for (size_t i = 0; i < (table.steps + 2) * run->p; i++) {
        double value = i < run->p ? run->xf.values[i] : path[i - run->p];
        low = fmin(low, value);
        high = fmax(high, value);
    }
    double scale = high / 2 - low / 2 > 0 ? PLOT / 2.0 / (high / 2 - low / 2) : 0;
    double zero = top + high * scale;
    emit(out, "<text x=\"%g\" y=\"%g\">The %s, and their targets (rings)</text>\n", left, top - 10,
         run->c.rows ? "outputs" : "states");
    emit(out, "<path d=\"M%g %gv%dM%g %.1fH%g\" stroke=\"#bbb\"/>\n", left, top, PLOT, left, zero,
         right);
    emit(out,
         "<g text-anchor=\"end\"><text x=\"%g\" y=\"%g\">%.3g</text><text x=\"%g\" "
         "y=\"%g\">%.3g</text></g>\n",
         left - 4, top + 8, high, left - 4, top + PLOT, low);
    emit(out, "<text transform=\"translate(%g %g) rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
         fmax(EDGE, left - 20), top + PLOT / 2.0, run->c.rows ? "output" : "state");
    svg_steps(run, out, left, top + PLOT + 14, table.width, table.first, table.first + table.steps);
    for (size_t i = 0; i < run->p; i++) {
        emit(out, "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"%g\" points=\"",
             svg_colour(i), run->p > MOST_NAMED ? 0.7 : 1.5);
        for (size_t step = 0; step <= table.steps; step++)
            emit(out, "%.1f,%.1f ", left + (double)step * table.width,
                 zero - path[step * run->p + i] * scale);
        emit(out, "\"/>\n<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"none\" stroke=\"%s\"/>\n",
             right, zero - run->xf.values[i] * scale, svg_colour(i));
        if (run->p > MOST_NAMED)
            continue;
        emit(out, "<text x=\"%g\" y=\"%g\" fill=\"%s\">", right + EDGE, top + 10 + 15 * (double)i,
             svg_colour(i));
        svg_text(out, NAME_OF(session_targets(run), i));
        emit(out, "</text>\n");
    }
}

/* `share` is the input's, from -1 to 1. */
static void write_cell(FILE *out, double x, double y, double width, double height, double share) {
    emit(out,
         "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" rx=\"%.1f\" fill=\"%s\" "
         "opacity=\"%.2f\"/>\n",
         x, y, width, height, fmin(3, fmin(width, height) / 5), svg_colour(share < 0),
         0.2 + 0.8 * fabs(share));
}

static void write_colour_scale(FILE *out, layout table) {
    double x = (double)table.left + (double)table.steps * table.width + EDGE;
    emit(out, "<text x=\"%g\" y=\"%d\">input</text>\n", x, TOP - 4);
    for (int shade = 0; shade < SHADES; shade++)
        write_cell(out, x, TOP + 8 * shade, 12, 8, 1 - 2.0 * shade / (SHADES - 1));
    for (int label = 0; label < 3; label++)
        emit(out, "<text x=\"%g\" y=\"%d\">%.3g</text>\n", x + 17,
             TOP + 8 + 4 * (SHADES - 1) * label, (1 - label) * table.largest);
}

/* Draws each actuator's name, and a cell at each step at which it acts. */
static void write_rows(const session *run, FILE *out, layout table) {
    size_t labelled = (size_t)ceil(LINE / table.height); /* one row in so many */
    double across = table.width > 5 ? 1 : 0;             /* the gaps between cells */
    double down = table.height > 5 ? 1 : 0;
    for (size_t j = 0, row = 0; j < run->m; j++) {
        if (!has_row(run, j))
            continue;
        double top = TOP + table.height * (double)row;
        emit(out, "<rect x=\"%zu\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"#f4f4f4\"/>\n",
             table.left, top + down, (double)table.steps * table.width, table.height - 2 * down);
        if (row++ % labelled == 0) {
            emit(out, "<text x=\"%zu\" y=\"%.1f\" text-anchor=\"end\">", table.left - LETTER,
                 top + table.height / 2 + 4);
            svg_text(out, NAME_OF(&run->actuators, j));
            emit(out, "</text>\n");
        }
        for (size_t step = table.first; step < table.first + table.steps; step++)
            if (write_weight(run, step, j) != 0)
                write_cell(out,
                           (double)table.left + (double)(step - table.first) * table.width + across,
                           top + down, table.width - 2 * across, table.height - 2 * down,
                           table.largest > 0 ? run->inputs[step * run->m + j] / table.largest : 1);
    }
}

/* Sizes the cells so that the names and all the steps fit the picture. */
static layout lay_out(const session *run) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    size_t letters = write_width(run->path ? "-1.00e+00" : "step");
    layout table = {.first = write_first_shown(run->schedule, LONG_REST)};
    for (size_t j = 0; j < run->m; j++) {
        size_t own = has_row(run, j) ? write_width(NAME_OF(&run->actuators, j)) : 0;
        letters = own > letters ? own : letters;
        table.rows += has_row(run, j);
    }
    for (size_t i = 0; run->inputs && i < horizon * run->m; i++)
        table.largest = fmax(table.largest, fabs(run->inputs[i]));
    table.steps = horizon - table.first;
    table.left = EDGE + letters * LETTER + LETTER;
    table.width = fmin(fmax(CELL, fmin(3 * CELL, 240 / (double)table.steps)),
                       MOST_WIDTH / (double)table.steps);
    table.height = fmin(CELL, MOST_HEIGHT / fmax(1, (double)table.rows));
    return table;
}

/* A schedule as a picture. */
void write_svg(const session *run, FILE *out) {
    const char *objective = write_objective_name(run);
    double value = ss_schedule_objective(run->schedule);
    double full_energy = strcmp(objective, "energy") == 0 ? run->full_energy : NAN;
    double ratio = value / (session_is_periodic(run) ? run->full_cost : full_energy);
    layout table = lay_out(run);
    double bottom = TOP + (double)table.rows * table.height;
    double path_top = fmax(bottom, TOP + 8 * SHADES - AXIS) + AXIS + PLOT_GAP;
    double width =
        (double)table.left + (double)table.steps * table.width + (run->path ? LEGEND : 2 * EDGE);
    svg_begin(out, (size_t)fmax(width, LEAST_WIDTH),
              (size_t)(run->path ? path_top + PLOT + AXIS : bottom + AXIS) + EDGE);
    emit(out, "<text x=\"%d\" y=\"22\" font-size=\"13\">At most %zu of %zu %ss per step: %s %.4g",
         EDGE, session_most_per_step(run), run->m, session_device(run), objective, value);
    if (isfinite(ratio))
        emit(out, ", %.3g times full", ratio);
    emit(out, "</text>\n");

    write_rows(run, out, table);
    svg_steps(run, out, (double)table.left + table.width / 2, bottom + 14, table.width, table.first,
              table.first + table.steps - 1);
    if (table.largest > 0)
        write_colour_scale(out, table);
    if (run->path)
        write_path(run, out, table, path_top);
    emit(out, "</svg>\n");
}
