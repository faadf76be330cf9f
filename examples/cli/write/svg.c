/* An SVG picture: a row for each actuator and a column for each step. When steering, a cell's
 * colour shows its input's sign and size, and the outputs' path to the target is drawn below. */
#include <math.h>

#include "write.h"

enum { CELL = 18, LETTER = 7, TOP = 52, EDGE = 12, LEAST_WIDTH = 460, TICK = 5 };
enum { PLOT = 160, PLOT_GAP = 34, LEGEND = 150, MOST_NAMED = 10, MOST_ROWS = 200 };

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

/* Of many actuators, only those that act get a row. */
static bool has_row(const session *run, size_t actuator) {
    return run->m <= MOST_ROWS || write_is_used(run, actuator);
}

static void write_path(const session *run, FILE *out, size_t left, size_t top) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    size_t right = left + horizon * CELL;
    double low = 0;
    double high = 0;
    for (size_t i = 0; i < (horizon + 2) * run->p; i++) {
        double value = i < run->p ? run->xf.values[i] : run->path[i - run->p];
        low = fmin(low, value);
        high = fmax(high, value);
    }
    double scale = high / 2 - low / 2 > 0 ? PLOT / 2.0 / (high / 2 - low / 2) : 0;
    double zero = (double)top + high * scale;
    emit(out, "<text x=\"%zu\" y=\"%zu\">The %s, and their targets (rings)</text>\n", left,
         top - 10, run->c.rows ? "outputs" : "states");
    emit(out, "<path d=\"M%zu %zuV%zuM%zu %.1fH%zu\" stroke=\"#bbb\"/>\n", left, top, top + PLOT,
         left, zero, right);
    emit(out,
         "<text x=\"%zu\" y=\"%zu\" text-anchor=\"end\">%.3g</text>\n<text x=\"%zu\" y=\"%zu\" "
         "text-anchor=\"end\">%.3g</text>\n",
         left - 4, top + 8, high, left - 4, top + PLOT, low);
    for (size_t i = 0; i < run->p; i++) {
        const char *colour = COLOURS[i % MOST_NAMED];
        emit(out, "<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"1.5\" points=\"", colour);
        for (size_t step = 0; step <= horizon; step++)
            emit(out, "%zu,%.1f ", left + step * CELL, zero - run->path[step * run->p + i] * scale);
        emit(out, "\"/>\n<circle cx=\"%zu\" cy=\"%.1f\" r=\"4\" fill=\"none\" stroke=\"%s\"/>\n",
             right, zero - run->xf.values[i] * scale, colour);
        if (run->p > MOST_NAMED)
            continue;
        emit(out, "<text x=\"%zu\" y=\"%zu\" fill=\"%s\">", right + EDGE, top + 10 + 15 * i,
             colour);
        svg_text(out, NAME_OF(session_targets(run), i));
        emit(out, "</text>\n");
    }
}

static void write_row(const session *run, FILE *out, size_t actuator, size_t left, size_t top,
                      double largest) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    emit(out, "<rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%d\" fill=\"#f0f0f0\"/>\n", left,
         top + 1, horizon * CELL, CELL - 2);
    emit(out, "<text x=\"%zu\" y=\"%zu\" text-anchor=\"end\">", left - LETTER, top + CELL - 5);
    svg_text(out, NAME_OF(&run->actuators, actuator));
    emit(out, "</text>\n");
    for (size_t step = 0; step < horizon; step++) {
        double input =
            run->inputs && largest > 0 ? run->inputs[step * run->m + actuator] / largest : 1;
        if (write_weight(run, step, actuator) != 0)
            emit(out,
                 "<rect x=\"%zu\" y=\"%zu\" width=\"%d\" height=\"%d\" rx=\"3\" fill=\"%s\" "
                 "opacity=\"%.2f\"/>\n",
                 left + step * CELL + 1, top + 1, CELL - 2, CELL - 2,
                 input < 0 ? COLOURS[1] : COLOURS[0], 0.3 + 0.7 * fabs(input));
    }
}

static void write_rows(const session *run, FILE *out, size_t left) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    double largest = 0;
    for (size_t i = 0; run->inputs && i < horizon * run->m; i++)
        largest = fmax(largest, fabs(run->inputs[i]));
    for (size_t step = 0; step < horizon; step += TICK)
        emit(out, "<text x=\"%zu\" y=\"%d\" text-anchor=\"middle\">%zu</text>\n",
             left + step * CELL + CELL / 2, TOP - 6, step);
    for (size_t j = 0, row = 0; j < run->m; j++)
        if (has_row(run, j))
            write_row(run, out, j, left, TOP + CELL * row++, largest);
}

void write_svg(const session *run, FILE *out) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    size_t letters = write_width(run->path ? "-1.00e+00" : "step");
    const char *objective = write_objective_name(run);
    double value = ss_schedule_objective(run->schedule);
    double ratio = value / (session_is_periodic(run)           ? run->full_cost
                            : strcmp(objective, "energy") == 0 ? run->full_energy
                                                               : NAN);
    size_t rows = 0;
    for (size_t j = 0; j < run->m; j++) {
        size_t own = write_width(NAME_OF(&run->actuators, j));
        letters = own > letters ? own : letters;
        rows += has_row(run, j);
    }
    size_t left = EDGE + letters * LETTER + LETTER;
    size_t width = left + horizon * CELL + (run->path ? LEGEND : EDGE);
    width = width > LEAST_WIDTH ? width : LEAST_WIDTH;
    size_t height = TOP + rows * CELL + (run->path ? PLOT_GAP + PLOT : 0) + EDGE;
    svg_begin(out, width, height);
    emit(out, "<text x=\"%d\" y=\"22\" font-size=\"13\">At most %zu of %zu %ss per step: %s %.4g",
         EDGE, session_most_per_step(run), run->m, session_device(run), objective, value);
    if (isfinite(ratio))
        emit(out, ", %.3g times full", ratio);
    emit(out, "</text>\n<text x=\"%zu\" y=\"%d\" text-anchor=\"end\">step</text>\n", left - LETTER,
         TOP - 6);
    write_rows(run, out, left);
    if (run->path)
        write_path(run, out, left, TOP + rows * CELL + PLOT_GAP);
    emit(out, "</svg>\n");
}
