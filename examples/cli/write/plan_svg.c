/* A plan or a simulated loop as an SVG picture. On the left is a small panel for each output,
 * against its reference and band, and for each constraint, with its breaches. On the right is one
 * for each input, against its limits, and for the prices. */
#include <math.h>

#include "../trajectory.h"
#include "write.h"

enum {
    WIDTH = 340,
    HEIGHT = 46,
    PITCH = 70,
    LEFT = 64,
    TOP = 50,
    HEADING = 28,
    AXIS = 16,
    MOST_PANELS = 24
};

#define LINE "fill=\"none\" stroke=\"#0072b2\" stroke-width=\"1.5\""
#define DASHES "fill=\"none\" stroke-dasharray=\"4 3\" stroke="

/* The value of a curve of panel i, at a step. */
typedef double (*curve)(const session *run, size_t i, size_t step);

/* One small plot. */
typedef struct panel {
    const session *run;
    FILE *out;        /* the picture */
    size_t i;         /* the output or constraint that it shows */
    size_t steps;     /* along its width */
    size_t late;      /* 1 if the curves begin at step 1 */
    double left, top; /* in pixels */
    double low, high; /* the values at its bottom and top */
} panel;

/* ---- The curves ---- */

static double output_at(const session *run, size_t i, size_t step) {
    return run->plan_made.outputs[step * run->p + i];
}

static double set_point_at(const session *run, size_t i, size_t step) {
    return run->plan_made.set_points[step * run->p + i];
}

static double band_bottom_at(const session *run, size_t i, size_t step) {
    return set_point_at(run, i, step) + session_entry(run, "band_lower", i);
}

static double band_top_at(const session *run, size_t i, size_t step) {
    return set_point_at(run, i, step) + session_entry(run, "band_upper", i);
}

static double constraint_at(const session *run, size_t i, size_t step) {
    return run->plan_made.constraint_values[step * run->constraints.count + i];
}

static double lower_end_at(const session *run, size_t i, size_t step) {
    return trajectory_entry(run, SERIES_CONSTRAINT_LOWER, step, i);
}

static double upper_end_at(const session *run, size_t i, size_t step) {
    return trajectory_entry(run, SERIES_CONSTRAINT_UPPER, step, i);
}

static double input_at(const session *run, size_t j, size_t step) {
    return run->plan_made.inputs[step * run->drives.count + j];
}

static double lower_limit_at(const session *run, size_t j, size_t step) {
    return trajectory_entry(run, SERIES_LOWER_LIMITS, step, j);
}

static double upper_limit_at(const session *run, size_t j, size_t step) {
    return trajectory_entry(run, SERIES_UPPER_LIMITS, step, j);
}

static double price_at(const session *run, size_t j, size_t step) {
    return trajectory_entry(run, SERIES_FUEL, step, j);
}

/* ---- One panel ---- */

/* Widens the panel to hold so many steps of a curve. False if none of them is finite. */
static bool include(panel *area, curve value, size_t steps) {
    bool any = false;
    for (size_t step = 0; step < steps; step++) {
        double own = value(area->run, area->i, step);
        area->low = isfinite(own) ? fmin(area->low, own) : area->low;
        area->high = isfinite(own) ? fmax(area->high, own) : area->high;
        any |= isfinite(own);
    }
    return any;
}

static double x_of(const panel *area, size_t step) {
    return area->left + WIDTH * (double)step / (double)area->steps;
}

/* What is infinite is at the edge. */
static double y_of(const panel *area, curve value, size_t step) {
    double own = value(area->run, area->i, step);
    double share =
        area->high > area->low || isinf(own) ? (own - area->low) / (area->high - area->low) : 0.5;
    return area->top + HEIGHT - 3 - (HEIGHT - 6) * fmin(fmax(share, -0.075), 1.075);
}

static void draw_line(const panel *area, curve value, size_t steps, const char *style) {
    emit(area->out, "<polyline %s points=\"", style);
    for (size_t step = 0; step < steps; step++)
        emit(area->out, "%.1f,%.1f ", x_of(area, step + area->late), y_of(area, value, step));
    emit(area->out, "\"/>\n");
}

/* A value that holds through each step. With a `base` that is not NaN, the stairs are filled down
 * to it. */
static void draw_stairs(const panel *area, curve value, double base, const char *style) {
    emit(area->out, "<path %s d=\"M%g %.1f", style, area->left,
         isnan(base) ? y_of(area, value, 0) : base);
    for (size_t step = 0; step < area->steps; step++)
        if (step + 1 == area->steps || y_of(area, value, step + 1) != y_of(area, value, step))
            emit(area->out, "V%.1fH%.1f", y_of(area, value, step), x_of(area, step + 1));
    if (!isnan(base))
        emit(area->out, "V%.1fZ", base);
    emit(area->out, "\"/>\n");
}

static void draw_band(const panel *area, curve bottom, curve top) {
    emit(area->out, "<polygon fill=\"#cfe8d5\" points=\"");
    for (size_t corner = 0; corner < 2 * area->steps; corner++) {
        size_t step = corner < area->steps ? corner : 2 * area->steps - 1 - corner;
        emit(area->out, "%.1f,%.1f ", x_of(area, step + area->late),
             y_of(area, corner < area->steps ? bottom : top, step));
    }
    emit(area->out, "\"/>\n");
}

/* Draws a panel's border, its name, and the values at its top and bottom. */
static void draw_frame(const panel *area, const char *name) {
    emit(area->out,
         "<rect x=\"%g\" y=\"%g\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#ccc\"/>\n",
         area->left, area->top, WIDTH, HEIGHT);
    emit(area->out, "<text x=\"%g\" y=\"%g\">", area->left, area->top - 4);
    svg_text(area->out, name);
    emit(area->out,
         "</text>\n<g text-anchor=\"end\" font-size=\"9\"><text x=\"%g\" y=\"%g\">%.3g</text>"
         "<text x=\"%g\" y=\"%g\">%.3g</text></g>\n",
         area->left - 4, area->top + 7, area->high, area->left - 4, area->top + HEIGHT, area->low);
}

/* ---- The kinds of panel ---- */

/* Draws one output, with its reference and its band. */
static void draw_output(panel area) {
    const session *run = area.run;
    bool has_reference = run->tables[SERIES_REFERENCE].path || run->constraints.count == 0;
    bool has_bottom = include(&area, band_bottom_at, area.steps);
    bool has_top = include(&area, band_top_at, area.steps);
    include(&area, output_at, area.steps + 1);
    include(&area, set_point_at, has_reference ? area.steps : 0);
    area.late = 1;
    if (has_bottom || has_top)
        draw_band(&area, band_bottom_at, band_top_at);
    if (has_reference)
        draw_line(&area, set_point_at, area.steps, DASHES "\"#666\"");
    area.late = 0;
    draw_line(&area, output_at, area.steps + 1, LINE);
    draw_frame(&area, NAME_OF(session_targets(run), area.i));
}

/* Draws one constraint within its range, with a dot at each breach. */
static void draw_constraint(panel area) {
    const session *run = area.run;
    include(&area, constraint_at, area.steps);
    include(&area, lower_end_at, area.steps);
    include(&area, upper_end_at, area.steps);
    area.late = !trajectory_is_early(run, area.i);
    draw_band(&area, lower_end_at, upper_end_at);
    draw_line(&area, constraint_at, area.steps, LINE);
    for (size_t step = 0; step < area.steps; step++)
        if (run->plan_made.breaches[step * run->constraints.count + area.i] != 0)
            emit(area.out,
                 "<circle class=\"breach\" cx=\"%.1f\" cy=\"%.1f\" r=\"1.5\" fill=\"#d55e00\"/>\n",
                 x_of(&area, step + area.late), y_of(&area, constraint_at, step));
    draw_frame(&area, NAME_OF(&run->constraints, area.i));
}

static double zero_at(const session *run, size_t j, size_t step) {
    (void)run, (void)j, (void)step;
    return 0;
}

/* Draws one input as stairs, between its limits. */
static void draw_input(panel area) {
    curve limits[] = {lower_limit_at, upper_limit_at};
    bool has[] = {include(&area, limits[0], area.steps), include(&area, limits[1], area.steps)};
    include(&area, zero_at, 1);
    include(&area, input_at, area.steps);
    draw_stairs(&area, input_at, y_of(&area, zero_at, 0), "fill=\"#0072b2\"");
    for (size_t end = 0; end < 2; end++)
        if (has[end])
            draw_stairs(&area, limits[end], NAN, DASHES "\"#d55e00\"");
    draw_frame(&area, NAME_OF(&area.run->drives, area.i));
}

/* 0 unless there is a forecast of them, and 1 if it is the same for all. */
static size_t count_prices(const session *run) {
    const matrix *prices = &run->plan_made.given[SERIES_FUEL];
    for (size_t i = 0; i < prices->rows * prices->columns; i++)
        if (prices->values[i] != prices->values[i - i % prices->columns])
            return prices->columns;
    return prices->rows > 0;
}

static void draw_price(panel area) {
    include(&area, zero_at, 1);
    include(&area, price_at, area.steps);
    draw_stairs(&area, price_at, y_of(&area, zero_at, 0), "fill=\"#e69f00\"");
    draw_frame(&area,
               count_prices(area.run) > 1 ? NAME_OF(&area.run->drives, area.i) : "every actuator");
}

/* ---- The page ---- */

static size_t shown_of(size_t count) {
    return count < MOST_PANELS ? count : MOST_PANELS;
}

static size_t height_of(size_t count) {
    return count > 0 ? HEADING + PITCH * shown_of(count) + AXIS : 0;
}

/* Panels of one kind, one under another, with their heading and their axis. */
static void draw_group(panel *area, const char *heading, size_t count, void (*draw)(panel)) {
    if (count == 0)
        return;
    emit(area->out, "<text x=\"%g\" y=\"%g\" font-weight=\"bold\">%s", area->left, area->top,
         heading);
    if (shown_of(count) < count)
        emit(area->out, " (%zu of %zu)", shown_of(count), count);
    emit(area->out, "</text>\n");
    area->top += HEADING;
    for (area->i = 0; area->i < shown_of(count); area->i++) {
        draw(*area);
        area->top += PITCH;
    }
    svg_steps(area->run, area->out, area->left, area->top - PITCH + HEIGHT + 14,
              WIDTH / (double)area->steps, 0, area->steps);
    area->top += AXIS + 14;
}

/* A plan or a loop as a picture. */
void write_plan_svg(const session *run, FILE *out) {
    size_t heights[] = {height_of(run->p) + height_of(run->constraints.count),
                        height_of(run->drives.count) + height_of(count_prices(run))};
    panel area = {run, out, 0, run->plan_made.steps, 0, LEFT, TOP, INFINITY, -INFINITY};
    svg_begin(out, 2 * (LEFT + WIDTH) + 30, TOP + heights[heights[1] > heights[0]] + 14);
    emit(out,
         "<text x=\"%d\" y=\"22\" font-size=\"13\">At most %zu of %zu %ss per step: %s "
         "%.4g</text>\n",
         LEFT, session_most_per_step(run), run->m, session_device(run),
         run->asked.simulate ? "mean cost" : "cost", run->plan_made.cost);
    draw_group(&area, "Outputs, their reference and their band", run->p, draw_output);
    draw_group(&area, "Constraints, their range and any breaches", run->constraints.count,
               draw_constraint);
    area.left = 2 * LEFT + WIDTH;
    area.top = TOP;
    draw_group(&area, "Inputs, and their limits", run->drives.count, draw_input);
    draw_group(&area, "Prices", count_prices(run), draw_price);
    emit(out, "</svg>\n");
}
