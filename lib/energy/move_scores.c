/* The outcomes of moves under the Gramian's metrics. With M = W^-1, a = r^T M r and b = r^T M^2 r,
 * swapping column o for column v lowers Tr M by
 *
 *   ((1 - a_o) b_v + 2 g h - (1 + a_v) b_o) / d,  where d = (1 - a_o)(1 + a_v) + g^2,
 *
 * g = o^T M v and h = o^T M^2 v, and multiplies det W by d. All of it comes from the inverse
 * factor, so it stays accurate on badly scaled plants. */
#include "energy/move_state.h"

/* A move that multiplies det W by less than this is refused, since the update would lose too many
 * digits. */
static const double LEAST_RATIO = 1e-9;

/* u = (G D)^T x, for columns x. */
static void weigh(const move_state *own, matrix x, matrix u) {
    weighting norm = moves_norm(own);
    own->kernel->multiply(
        dense_transposed(norm.second, norm.second_is_factor ? SHAPE_UPPER : SHAPE_FULL), x, u);
}

void moves_measure_block(move_state *own) {
    own->kernel->column_dots(own->x, own->x, own->a);
    if (moves_need_second(own))
        own->kernel->column_dots(own->u, own->u, own->b);
}

void moves_score_block(move_state *own) {
    own->kernel->multiply(dense_plain(own->g, SHAPE_LOWER), own->block, own->x);
    if (moves_need_second(own))
        weigh(own, own->x, own->u);
    if (own->metric->gain == GAIN_LENGTH)
        own->kernel->column_dots(own->block, own->block, own->length);
    moves_measure_block(own);
}

/* Fills in x_out and u_out, and their products with the visited step's columns. */
static void measure_leaving(local_search *search, size_t step, size_t leaving) {
    move_state *own = search->state;
    const kernels *kernel = own->kernel;
    size_t m = search->current.m;
    if (leaving / m == step && selection_weight(&search->current, leaving) == 1) {
        dense_get_column(own->x, leaving % m, own->x_out);
        dense_get_column(own->u, leaving % m, own->u_out);
    } else {
        weighting norm = moves_norm(own);
        kernel->dots(own->g, true, dense_row(own->chosen, search->slot[leaving]), own->x_out);
        kernel->combine(norm.second, norm.second_is_factor, 0, norm.second.width, own->x_out, 1,
                        own->u_out);
    }
    kernel->combine(own->x, false, 0, own->x.width, own->x_out, 1, own->cross);
    if (moves_need_second(own))
        kernel->combine(own->u, false, 0, own->u.width, own->u_out, 1, own->cross_twice);
}

/* An entering column takes the weight of the one that leaves. */
double moves_score_swaps(local_search *search, size_t step, size_t leaving, double temperature) {
    move_state *own = search->state;
    metric_gain form = own->metric->gain;
    size_t n = own->g.rows;
    size_t width = own->x.width;
    const double *column = dense_row(own->chosen, search->slot[leaving]);
    double square = pow(selection_weight(&search->current, leaving), 2);
    double *outcome = search->outcome;
    double *ratio = own->cross; /* d takes the place of g */
    (void)temperature;
    measure_leaving(search, step, leaving);
    double kept = 1 - dense_dot(own->x_out, own->x_out, n) - own->doubt;
    double b_out = dense_dot(own->u_out, own->u_out, own->u.rows);
    double energy = own->energy;
    double trace = form == GAIN_LENGTH ? own->trace - dense_dot(column, column, n) : 0;
    for (size_t j = 0; j < width; j++) {
        double g = own->cross[j];
        double grown = 1 + square * own->a[j];
        double d = kept * grown + square * g * g;
        double gain = square * (kept * own->b[j] + 2 * g * own->cross_twice[j]) - grown * b_out;
        outcome[j] = 1 - gain / (d * energy);
        ratio[j] = d;
    }
    for (size_t j = 0; form == GAIN_VOLUME && j < width; j++)
        outcome[j] = 1 / ratio[j];
    for (size_t j = 0; form == GAIN_LENGTH && j < width; j++) {
        bool usable = outcome[j] > 0 && outcome[j] * energy <= own->ceiling;
        outcome[j] = usable ? own->trace / (trace + own->length[j]) : INFINITY;
    }
    for (size_t j = 0; j < width; j++)
        outcome[j] = ratio[j] > LEAST_RATIO ? outcome[j] : INFINITY;
    return form == GAIN_ENERGY && kept > 0 ? b_out / (kept * energy) : INFINITY;
}

/* The outcome of adding the first `entered` of the `count` columns of own->changed and removing the
 * others: as many rank-one changes, followed on the columns' own products with M and M^2. */
static double change_outcome(move_state *own, size_t entered, size_t count) {
    enum { MOST = SEARCH_MOST_CHANGED };
    const kernels *kernel = own->kernel;
    size_t n = own->g.rows;
    matrix all =
        dense_columns(own->changed, 0, size_divide_up(count, kernel->lanes) * kernel->lanes);
    matrix x = dense_rows(all, n, n);
    matrix u = dense_rows(all, 2 * n, own->u.rows);
    double once[MOST][MOST];
    double twice[MOST][MOST];
    kernel->multiply(dense_plain(own->g, SHAPE_LOWER), dense_rows(all, 0, n), x);
    weigh(own, x, u);
    kernel->multiply(dense_transposed(x, SHAPE_FULL), x, (matrix){once[0], count, x.width, MOST});
    kernel->multiply(dense_transposed(u, SHAPE_FULL), u, (matrix){twice[0], count, u.width, MOST});
    double gain = 0;
    double ratio = 1;
    for (size_t i = 0; i < count; i++) {
        double pivot = once[i][i] + (i < entered ? 1 : -1);
        if (!((i < entered ? pivot : -pivot) > LEAST_RATIO))
            return INFINITY;
        gain += twice[i][i] / pivot;
        ratio *= fabs(pivot);
        for (size_t j = i + 1; j < count; j++) {
            for (size_t k = j; k < count; k++) {
                double along_j = once[i][j] / pivot;
                double along_k = once[i][k] / pivot;
                twice[j][k] +=
                    along_j * (along_k * twice[i][i] - twice[i][k]) - along_k * twice[i][j];
                once[j][k] -= along_j * once[i][k];
            }
        }
    }
    return own->metric->gain == GAIN_VOLUME ? 1 / ratio : 1 - gain / own->energy;
}

double moves_score_change(local_search *search, size_t left, const size_t *leaving, size_t entered,
                          const size_t *entering) {
    move_state *own = search->state;
    const column_source *source = gramian_source(search->work);
    size_t n = own->g.rows;
    size_t m = search->current.m;
    size_t count = entered + left;
    if (!columns_are_stored(source) || own->metric->gain == GAIN_LENGTH)
        return 0;
    for (size_t i = 0; i < count; i++) {
        size_t index = i < entered ? entering[i] : leaving[i - entered];
        dense_get_column(columns_block(source, index / m), index % m, own->x_out);
        dense_set_column(dense_rows(own->changed, 0, n), i, own->x_out);
    }
    search->extra_work += (double)((count + 3) * (n * (n + 2 * count + 30) + count * count) + 2000);
    return fmax(change_outcome(own, entered, count), 0);
}

/* Leaves the entering columns in `incoming`. */
double moves_score_trade(local_search *search, const size_t *leaving, const size_t *entering) {
    move_state *own = search->state;
    size_t m = search->current.m;
    for (size_t i = 0; i < 2; i++) {
        double *column = dense_row(own->incoming, i);
        const double *old = dense_row(own->chosen, search->slot[leaving[i]]);
        dense_get_column(columns_block(gramian_source(search->work), entering[i] / m),
                         entering[i] % m, column);
        dense_scale(column, own->g.rows, selection_weight(&search->current, leaving[i]));
        dense_set_column(dense_rows(own->changed, 0, own->g.rows), i, column);
        dense_set_column(dense_rows(own->changed, 0, own->g.rows), 2 + i, old);
    }
    return change_outcome(own, 2, 4);
}
