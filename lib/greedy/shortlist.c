/* Makes and updates the listed columns' images. */
#include "greedy/shortlist.h"

#include <math.h>
#include <string.h>

/* Once updates have cut an image's squared length to this share, it has lost too many digits and is
 * made again. */
static const double CANCELLED = 0x1p-8;

/* With fewer states the factors stay in the processor's caches, and a shortlist gains nothing. */
enum { LEAST_STATES = 768 };

/* A list is a whole number of the product's tiles wide, in the form with four lanes. */
enum { LENGTH_STEP = 12 };

size_t shortlist_capacity(size_t n) {
    return n < LEAST_STATES ? 0 : SHORTLIST_MOST;
}

size_t shortlist_length(const shortlist *list) {
    return size_min(list->capacity, (3 * list->served / 2 / LENGTH_STEP + 1) * LENGTH_STEP);
}

void shortlist_take(inverse *m, size_t capacity, shortlist *out) {
    context *ctx = m->ctx;
    *out = (shortlist){.m = m, .capacity = capacity, .served = capacity};
    if (capacity == 0)
        return;
    for (size_t i = 0; i < IMAGE_COUNT; i++)
        out->image[i] = dense_take(ctx, m->history.ld, capacity);
    out->squares = dense_take(ctx, IMAGE_COUNT, capacity);
    out->peaks = dense_take(ctx, IMAGE_COUNT, capacity);
    out->along = dense_take(ctx, 2, capacity);
    out->sums = dense_take(ctx, capacity, m->history.ld);
    for (size_t i = 0; i < capacity; i++)
        out->turns[i] = factor_rotation(ctx, m->g.rows);
}

void shortlist_flush(shortlist *list) {
    inverse *m = list->m;
    weighting view = inverse_weighting(m);
    matrix sums = dense_rows(list->sums, 0, list->waiting);
    if (list->waiting == 0)
        return;
    if (view.second.data && !view.second_is_factor)
        dense_rotate_many(m->ctx, m->history, false, list->turns, sums);
    dense_zero(sums);
    dense_rotate_many(m->ctx, m->g, true, list->turns, sums);
    list->waiting = 0;
    (void)context_poll(m->ctx);
}

void shortlist_clear(shortlist *list) {
    shortlist_flush(list);
    list->count = 0;
}

static void measure_images(shortlist *list) {
    for (size_t i = 0; i < IMAGE_COUNT; i++) {
        double *squares = dense_row(list->squares, i);
        list->m->ctx->kernel->column_dots(list->image[i], list->image[i], squares);
        for (size_t place = 0; place < list->count; place++)
            dense_row(list->peaks, i)[place] =
                fmax(dense_row(list->peaks, i)[place], squares[place]);
    }
}

void shortlist_fill(shortlist *list, size_t count) {
    inverse *m = list->m;
    context *ctx = m->ctx;
    matrix *image = list->image;
    weighting view = inverse_weighting(m);
    shortlist_flush(list);
    list->count = count;
    list->served = 0;
    for (size_t i = 0; i < IMAGE_COUNT; i++) {
        image[i].rows = i == IMAGE_WEIGHED ? m->history.ld : m->g.rows;
        image[i].width = image[i].ld = context_pad(ctx, count);
    }
    matrix spare = dense_rows(image[IMAGE_WEIGHED], 0, m->g.rows);
    products_get_columns(ctx, &m->tool, list->indices, count, image[IMAGE_TWICE], spare);
    dense_multiply(ctx, dense_plain(m->g, SHAPE_LOWER), image[IMAGE_TWICE], image[IMAGE_ROOT]);
    dense_zero(image[IMAGE_WEIGHED]);
    image[IMAGE_WEIGHED].rows = view.second_is_factor ? m->g.rows : view.second.width;
    image[IMAGE_TWICE].rows = view.second.data ? m->g.rows : 0;
    if (view.second.data) {
        bool factor = view.second_is_factor;
        dense_multiply(ctx, dense_transposed(view.second, factor ? SHAPE_UPPER : SHAPE_FULL),
                       image[IMAGE_ROOT], image[IMAGE_WEIGHED]);
        dense_multiply(ctx, dense_plain(view.second, factor ? SHAPE_LOWER : SHAPE_FULL),
                       image[IMAGE_WEIGHED], image[IMAGE_INVERSE]);
        (void)context_poll(ctx);
        dense_multiply(ctx, dense_transposed(m->g, SHAPE_UPPER), image[IMAGE_INVERSE],
                       image[IMAGE_TWICE]);
    }
    if (view.second_is_factor)
        dense_copy(image[IMAGE_WEIGHED], image[IMAGE_INVERSE]);
    else
        dense_multiply(ctx, dense_transposed(m->g, SHAPE_UPPER), image[IMAGE_ROOT],
                       image[IMAGE_INVERSE]);
    dense_zero(list->peaks);
    measure_images(list);
}

size_t shortlist_find(const shortlist *list, size_t index) {
    size_t place = 0;
    while (place < list->count && list->indices[place] != index)
        place++;
    for (size_t i = 0; i < IMAGE_COUNT && place < list->count; i++)
        if (!(dense_row(list->squares, i)[place] >= CANCELLED * dense_row(list->peaks, i)[place]))
            return SIZE_MAX;
    return place < list->count ? place : SIZE_MAX;
}

void shortlist_measure(shortlist *list, size_t place, double *first, double *second) {
    *first = dense_row(list->squares, IMAGE_ROOT)[place];
    *second = dense_row(list->squares, IMAGE_WEIGHED)[place];
    list->served++;
}

static void scaled_column(matrix m, size_t column, double scale, double *x) {
    dense_get_column(m, column, x);
    dense_scale(x, m.rows, scale);
}

/* M falls by u u^T, and F by u h^T. So M r falls by p u, F^T r by p h, and F F^T r by p F h and by
 * u h^T times the new F^T r. */
void shortlist_add(shortlist *list, size_t place) {
    inverse *m = list->m;
    const kernels *kernel = m->ctx->kernel;
    matrix *image = list->image;
    size_t width = image[IMAGE_ROOT].width;
    pick_effect *out = &m->last;
    const rotation *turn = &list->turns[list->waiting];
    double *sum = dense_row(list->sums, list->waiting++);
    double *p = dense_row(list->along, 0);
    double *q = dense_row(list->along, 1);
    list->indices[place] = SIZE_MAX;
    dense_get_column(image[IMAGE_ROOT], place, turn->along);
    double scale = 1 / sqrt(kernel->plan_rotation(turn, m->g.rows, 1));
    memset(sum, 0, list->sums.width * sizeof *sum);
    inverse_open_history(m, sum);
    if (m->form == KEY_RANK_GROWS)
        image[IMAGE_WEIGHED].rows = m->history.width;
    scaled_column(image[IMAGE_INVERSE], place, scale, out->u);
    scaled_column(image[IMAGE_WEIGHED], place, scale, out->h);
    scaled_column(image[IMAGE_TWICE], place, scale, out->z);
    dense_add(out->h, sum, image[IMAGE_WEIGHED].rows, scale);
    out->square = dense_dot(out->h, out->h, image[IMAGE_WEIGHED].rows);

    dense_zero(list->along);
    kernel->rotate(image[IMAGE_ROOT], false, 0, width, turn, p);
    dense_scale(p, width, scale);
    kernel->subtract_outer(image[IMAGE_INVERSE], out->u, p);
    kernel->subtract_outer(image[IMAGE_WEIGHED], out->h, p);
    kernel->combine(image[IMAGE_WEIGHED], false, 0, width, out->h, 1, q);
    kernel->subtract_outer(image[IMAGE_TWICE], out->z, p);
    kernel->subtract_outer(image[IMAGE_TWICE], out->u, q);
    dense_add(out->z, out->u, image[IMAGE_TWICE].rows, -out->square);
    measure_images(list);
}
