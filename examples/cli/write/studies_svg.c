/* A sweep's curves above their bounds, and the ranking of --importance, as SVG pictures. */
#include <math.h>

#include "write.h"

enum { WIDTH = 420, HEIGHT = 260, TOP = 46, LEFT = 76, LEGEND = 150, ROW = 16, MOST_ROWS = 40 };

/* An axis of values, which is logarithmic if they span more than a factor of ten. */
typedef struct scale {
    double low, high; /* the values at its ends */
    bool logarithmic;
} scale;

static void include(scale *axis, double value) {
    axis->low = isfinite(value) ? fmin(axis->low, value) : axis->low;
    axis->high = isfinite(value) ? fmax(axis->high, value) : axis->high;
}

/* Leaves a margin at each end. */
static void settle(scale *axis) {
    if (!(axis->low <= axis->high))
        *axis = (scale){0, 1, false};
    axis->logarithmic = axis->low > 0 && axis->high > 10 * axis->low;
    double low = axis->logarithmic ? log10(axis->low) : axis->low;
    double high = axis->logarithmic ? log10(axis->high) : axis->high;
    double margin = high > low ? (high - low) / 16 : fmax(fabs(high) / 16, 1e-300);
    axis->low = low - margin;
    axis->high = high + margin;
}

/* From 0 to 1. An infinite value is at the end. */
static double share_of(scale axis, double value) {
    double place = axis.logarithmic ? log10(fmax(value, 1e-300)) : value;
    return fmin(fmax((place - axis.low) / (axis.high - axis.low), 0), 1);
}

/* Grid lines and their labels, in a frame of this size. */
static void write_grid(FILE *out, scale axis, bool upwards, double left, double height) {
    double tick = axis.logarithmic ? fmax(1, svg_tick(axis.high - axis.low, 7))
                                   : svg_tick(axis.high - axis.low, 6);
    size_t parts = axis.logarithmic && axis.high - axis.low < 2.5 ? 3 : 1;
    for (size_t i = 0; i < 10 * parts; i++) {
        size_t whole = i / parts;
        double place =
            (floor(axis.low / tick) + (double)whole) * tick + log10((double[]){1, 2, 5}[i % parts]);
        double share = (place - axis.low) / (axis.high - axis.low);
        double value = axis.logarithmic ? pow(10, place) : place;
        if (!(share >= 0 && share <= 1))
            continue;
        if (upwards)
            emit(out,
                 "<path d=\"M%g %.1fh%d\" stroke=\"#eee\"/><text x=\"%g\" y=\"%.1f\" "
                 "text-anchor=\"end\">%.5g</text>\n",
                 left, TOP + height * (1 - share), WIDTH, left - 6, TOP + height * (1 - share) + 4,
                 value);
        else
            emit(out,
                 "<path d=\"M%.1f %dv%g\" stroke=\"#eee\"/><text x=\"%.1f\" y=\"%g\" "
                 "text-anchor=\"middle\">%.5g</text>\n",
                 left + WIDTH * share, TOP, height, left + WIDTH * share, TOP + height + 15, value);
    }
    emit(out,
         "<rect x=\"%g\" y=\"%d\" width=\"%d\" height=\"%g\" fill=\"none\" stroke=\"#888\"/>\n",
         left, TOP, WIDTH, height);
}

/* The sweep as curves. They go along the sparsity, unless there are more horizons. */
typedef struct curves {
    const sweep *all;             /* the sweep's points */
    bool by_horizon;              /* the horizon runs along the axis, and not the sparsity */
    size_t count, points;         /* the number of curves, and of points on each */
    const size_t *along, *labels; /* the values on the axis, and of each curve */
    scale x, y;                   /* the axes */
} curves;

static const ss_schedule *point_of(const curves *own, size_t curve, size_t i) {
    return own->all->schedules[own->by_horizon ? curve * own->points + i : i * own->count + curve];
}

static double x_of(const curves *own, size_t i) {
    return LEFT + WIDTH * ((double)own->along[i] - own->x.low) / (own->x.high - own->x.low);
}

static double y_of(const curves *own, double value) {
    return TOP + HEIGHT * (1 - share_of(own->y, value));
}

/* Each point is joined to the nearest one on its right, since the lists may be in any order. */
static void write_curve(const curves *own, size_t curve, FILE *out) {
    const char *colour = svg_colour(curve);
    for (size_t i = 0; i < own->points; i++) {
        const ss_schedule *here = point_of(own, curve, i);
        size_t next = i;
        for (size_t j = 0; j < own->points; j++)
            if (point_of(own, curve, j) && own->along[j] > own->along[i] &&
                (next == i || own->along[j] < own->along[next]))
                next = j;
        if (!here) {
            emit(out,
                 "<text x=\"%.1f\" y=\"%zu\" text-anchor=\"middle\" fill=\"%s\">&#215;</text>\n",
                 x_of(own, i), TOP + 12 + 9 * (curve % 10), colour);
            continue;
        }
        const ss_schedule *there = point_of(own, curve, next);
        double ends[] = {x_of(own, i), y_of(own, ss_schedule_objective(here)), x_of(own, next),
                         y_of(own, ss_schedule_objective(there))};
        emit(out,
             "<path d=\"M%.1f %.1fL%.1f %.1fV%.1fL%.1f %.1fZ\" fill=\"%s\" opacity=\"0.2\"/>\n",
             ends[0], ends[1], ends[2], ends[3], y_of(own, ss_schedule_lower_bound(there)), ends[0],
             y_of(own, ss_schedule_lower_bound(here)), colour);
        emit(out,
             "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-width=\"1.5\"/><circle "
             "cx=\"%.1f\" cy=\"%.1f\" r=\"3\" fill=\"%s\"/>\n",
             ends[0], ends[1], ends[2], ends[3], colour, ends[0], ends[1], colour);
    }
    emit(out, "<text x=\"%d\" y=\"%zu\" fill=\"%s\">%s %zu</text>\n", LEFT + WIDTH + 12,
         TOP + 48 + ROW * curve, colour, own->by_horizon ? "sparsity" : "horizon",
         own->labels[curve]);
}

void write_sweep_svg(const session *run, FILE *out) {
    const sweep *all = &run->swept;
    bool by_horizon = all->horizon_count > all->sparsity_count;
    curves own = {all,
                  by_horizon,
                  all->horizon_count,
                  all->sparsity_count,
                  all->sparsities,
                  all->horizons,
                  {INFINITY, -INFINITY, false},
                  {INFINITY, -INFINITY, false}};
    if (by_horizon)
        own = (curves){
            all,   true, all->sparsity_count, all->horizon_count, all->horizons, all->sparsities,
            own.x, own.y};
    for (size_t i = 0; i < own.points; i++) {
        include(&own.x, (double)own.along[i] - 0.4);
        include(&own.x, (double)own.along[i] + 0.4);
        for (size_t curve = 0; curve < own.count; curve++) {
            include(&own.y, ss_schedule_objective(point_of(&own, curve, i)));
            include(&own.y, ss_schedule_lower_bound(point_of(&own, curve, i)));
        }
    }
    settle(&own.y);

    svg_begin(out, LEFT + WIDTH + LEGEND,
              TOP + (ROW * own.count > HEIGHT ? ROW * own.count : HEIGHT) + 48);
    emit(out, "<text x=\"%d\" y=\"26\" font-size=\"13\">The best schedule of %zu %ss</text>\n",
         LEFT, run->m, session_device(run));
    write_grid(out, own.y, true, LEFT, HEIGHT);
    size_t tick = (size_t)fmax(1, svg_tick(own.x.high - own.x.low, 12));
    for (size_t x = (size_t)ceil(own.x.low / (double)tick) * tick; (double)x <= own.x.high;
         x += tick)
        emit(out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%zu</text>\n",
             LEFT + WIDTH * share_of(own.x, (double)x), TOP + HEIGHT + 15, x);
    emit(out,
         "<g text-anchor=\"middle\"><text x=\"%d\" y=\"%d\">%s</text><text "
         "transform=\"translate(16 %d) rotate(-90)\">%s</text></g>\n",
         LEFT + WIDTH / 2, TOP + HEIGHT + 34, by_horizon ? "horizon" : "sparsity", TOP + HEIGHT / 2,
         write_objective_name(run));
    emit(out,
         "<g fill=\"#555\"><text x=\"%d\" y=\"%d\">shaded: to the bound</text><text x=\"%d\" "
         "y=\"%d\">&#215; no schedule</text></g>\n",
         LEFT + WIDTH + 12, TOP + 10, LEFT + WIDTH + 12, TOP + 10 + ROW);
    for (size_t curve = 0; curve < own.count; curve++)
        write_curve(&own, curve, out);
    emit(out, "</svg>\n");
}

/* A ring is a loss as the schedule stands, and a dot one after replanning. An infinite one is an
 * arrow. */
static void write_mark(FILE *out, double x, double y, bool infinite, bool replanned) {
    double size = replanned ? 3 : 5;
    if (infinite)
        emit(out, "<path d=\"M%.1f %.1fl%g %gl%g %gZ\"", x - size, y - size, 2.2 * size, size,
             -2.2 * size, size);
    else
        emit(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%g\"", x, y, size);
    emit(out, replanned ? " fill=\"%s\"/>\n" : " fill=\"none\" stroke=\"%s\"/>\n",
         svg_colour(!replanned));
}

void write_losses_svg(const session *run, FILE *out) {
    static const char *const keys[] = {"as it stands", "after replanning", "infinite"};
    size_t rows = run->m < MOST_ROWS ? run->m : MOST_ROWS;
    double whole = ss_schedule_objective(run->schedule);
    scale axis = {INFINITY, -INFINITY, false};
    size_t letters = 2;
    include(&axis, whole);
    for (const loss *one = run->losses; one < run->losses + rows; one++) {
        size_t own = write_width(NAME_OF(&run->actuators, one->actuator));
        letters = own > letters ? own : letters;
        include(&axis, one->as_it_stands);
        include(&axis, one->replanned);
    }
    settle(&axis);

    size_t left = 20 + 7 * letters;
    double height = (double)(ROW * rows);
    svg_begin(out, left + WIDTH + 30, TOP + ROW * rows + 48);
    for (size_t i = 0; i < 3; i++) {
        write_mark(out, (double)(left + 6 + 130 * i), 26, i == 2, i == 1);
        emit(out, "<text x=\"%zu\" y=\"30\">%s</text>\n", left + 18 + 130 * i, keys[i]);
    }
    write_grid(out, axis, false, (double)left, height);
    emit(out, "<path d=\"M%.1f %dv%g\" stroke=\"#555\" stroke-dasharray=\"2 3\"/>\n",
         (double)left + WIDTH * share_of(axis, whole), TOP, height);
    for (size_t i = 0; i < rows; i++) {
        const loss *one = &run->losses[i];
        double y = TOP + ROW * ((double)i + 0.5);
        emit(out, "<text x=\"%zu\" y=\"%g\" text-anchor=\"end\">", left - 6, y + 4);
        svg_text(out, NAME_OF(&run->actuators, one->actuator));
        emit(out, "</text>\n");
        write_mark(out, (double)left + WIDTH * share_of(axis, one->as_it_stands), y,
                   isinf(one->as_it_stands), false);
        write_mark(out, (double)left + WIDTH * share_of(axis, one->replanned), y,
                   isinf(one->replanned), true);
    }
    emit(out,
         "<text x=\"%zu\" y=\"%g\" text-anchor=\"middle\">%s without that %s (dotted: with none "
         "lost%s)</text>\n</svg>\n",
         left + WIDTH / 2, TOP + height + 34, write_objective_name(run), session_device(run),
         rows < run->m ? "; the first 40" : "");
}
