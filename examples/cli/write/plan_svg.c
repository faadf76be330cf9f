/* A plan or a simulated loop as an SVG picture: a small panel for each output, against its
 * reference and band, and one for each input, against its limits. */
#include <math.h>

#include "write.h"

enum { WIDTH = 340, HEIGHT = 46, PITCH = 70, LEFT = 64, TOP = 78, MOST_PANELS = 24 };

typedef struct panel {
    double left, top, step; /* in pixels */
    double low, high;       /* the values at its bottom and top */
} panel;

static void include(panel *area, double value) {
    area->low = isfinite(value) ? fmin(area->low, value) : area->low;
    area->high = isfinite(value) ? fmax(area->high, value) : area->high;
}

static double x_of(panel area, size_t step) {
    return area.left + area.step * (double)step;
}

static double y_of(panel area, double value) {
    double share = area.high > area.low ? (value - area.low) / (area.high - area.low) : 0.5;
    return area.top + HEIGHT - 3 - (HEIGHT - 6) * fmin(fmax(share, -0.075), 1.075);
}

static void write_frame(FILE *out, panel area, const char *name) {
    emit(out,
         "<rect x=\"%g\" y=\"%g\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#ccc\"/>\n",
         area.left, area.top, WIDTH, HEIGHT);
    emit(out, "<text x=\"%g\" y=\"%g\">", area.left, area.top - 4);
    svg_text(out, name);
    emit(out,
         "</text>\n<g text-anchor=\"end\" font-size=\"9\"><text x=\"%g\" y=\"%g\">%.3g</text>"
         "<text x=\"%g\" y=\"%g\">%.3g</text></g>\n",
         area.left - 4, area.top + 7, area.high, area.left - 4, area.top + HEIGHT, area.low);
}

static void write_output(const session *run, FILE *out, size_t i, panel area) {
    const trajectory *made = &run->plan_made;
    const double *reference = made->set_points + i;
    double ends[] = {write_entry(run, "band_lower", i), write_entry(run, "band_upper", i)};
    for (size_t step = 0; step <= made->steps; step++) {
        double set_point = reference[(step ? step - 1 : 0) * run->p];
        include(&area, made->outputs[step * run->p + i]);
        include(&area, set_point);
        include(&area, set_point + ends[0]);
        include(&area, set_point + ends[1]);
    }
    if (isfinite(ends[0]) || isfinite(ends[1])) {
        emit(out, "<polygon fill=\"#cfe8d5\" points=\"");
        for (size_t corner = 0; corner < 2 * made->steps; corner++) {
            size_t step = corner < made->steps ? corner : 2 * made->steps - 1 - corner;
            emit(out, "%.1f,%.1f ", x_of(area, step + 1),
                 y_of(area, reference[step * run->p] + ends[corner >= made->steps]));
        }
        emit(out, "\"/>\n");
    }
    emit(out, "<polyline fill=\"none\" stroke=\"#666\" stroke-dasharray=\"4 3\" points=\"");
    for (size_t step = 0; step < made->steps; step++)
        emit(out, "%.1f,%.1f ", x_of(area, step + 1), y_of(area, reference[step * run->p]));
    emit(out, "\"/>\n<polyline fill=\"none\" stroke=\"#0072b2\" stroke-width=\"1.5\" points=\"");
    for (size_t step = 0; step <= made->steps; step++)
        emit(out, "%.1f,%.1f ", x_of(area, step), y_of(area, made->outputs[step * run->p + i]));
    emit(out, "\"/>\n");
    write_frame(out, area, NAME_OF(session_targets(run), i));
}

static void write_input(const session *run, FILE *out, size_t j, panel area) {
    const trajectory *made = &run->plan_made;
    double ends[] = {write_entry(run, "lower_limits", j), write_entry(run, "upper_limits", j)};
    include(&area, 0);
    include(&area, ends[0]);
    include(&area, ends[1]);
    for (size_t step = 0; step < made->steps; step++)
        include(&area, made->inputs[step * run->m + j]);
    emit(out, "<path fill=\"#0072b2\" d=\"M%g %.1f", area.left, y_of(area, 0));
    for (size_t step = 0; step < made->steps; step++)
        emit(out, "V%.1fH%.1f", y_of(area, made->inputs[step * run->m + j]), x_of(area, step + 1));
    emit(out, "V%.1fZ\"/>\n", y_of(area, 0));
    for (size_t end = 0; end < 2; end++)
        if (isfinite(ends[end]))
            emit(out, "<path stroke=\"#d55e00\" stroke-dasharray=\"4 3\" d=\"M%g %.1fh%d\"/>\n",
                 area.left, y_of(area, ends[end]), WIDTH);
    write_frame(out, area, NAME_OF(&run->actuators, j));
}

/* One column of panels, with its heading and its axis of steps. */
static void write_column(const session *run, FILE *out, bool of_inputs) {
    size_t steps = run->plan_made.steps;
    size_t count = of_inputs ? run->m : run->p;
    size_t shown = count < MOST_PANELS ? count : MOST_PANELS;
    panel area = {of_inputs ? 2 * LEFT + WIDTH : LEFT, TOP, WIDTH / (double)steps, INFINITY,
                  -INFINITY};
    emit(out, "<text x=\"%g\" y=\"%d\" font-weight=\"bold\">%s", area.left, TOP - 28,
         of_inputs ? "Inputs, and their limits" : "Outputs, their reference and their band");
    if (shown < count)
        emit(out, " (%zu of %zu)", shown, count);
    emit(out, "</text>\n");
    for (size_t i = 0; i < shown; i++) {
        area.top = (double)(TOP + PITCH * i);
        (of_inputs ? write_input : write_output)(run, out, i, area);
    }
    svg_steps(run, out, area.left, area.top + HEIGHT + 14, area.step, 0, steps);
}

void write_plan_svg(const session *run, FILE *out) {
    size_t rows = run->m > run->p ? run->m : run->p;
    size_t height = TOP + PITCH * (rows < MOST_PANELS ? rows : MOST_PANELS) + 14;
    svg_begin(out, 2 * (LEFT + WIDTH) + 20, height);
    emit(out,
         "<text x=\"%d\" y=\"22\" font-size=\"13\">At most %zu of %zu actuators per step: %s "
         "%.4g</text>\n",
         LEFT, session_most_per_step(run), run->m, run->asked.simulate ? "mean cost" : "cost",
         run->plan_made.cost);
    write_column(run, out, false);
    write_column(run, out, true);
    emit(out, "</svg>\n");
}
