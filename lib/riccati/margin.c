/* Steps up or down by factors until the test changes its answer, and then bisects. */
#include "riccati/margin.h"

#include <math.h>

#include "riccati/periodic.h"

enum { MOST_LEAPS = 10, HALVINGS = 6 };

static const double LEAP = 8;

/* A solution counts if one period brings it back to within this share of its diagonal. */
static const double PERIODIC = 1e-9;

/* What was gained is cut by this share, which is far more than that doubt can have added. */
static const double SAFETY = 0.01;

/* `start` is the solution with no discount, which is above this one. */
static ss_status passes(closed_loop *loop, const selection *all, matrix start, double discount,
                        bool *yes) {
    const double *price = loop->model->price;
    matrix first = loop_square(loop, loop->p, 0);
    matrix last = loop_square(loop, loop->p, all->horizon);
    loop->discount = discount;
    ss_status status = periodic_solve(loop, all, &start);
    loop->discount = 0;

    *yes = isfinite(loop->value);
    periodic_drop_idle(loop, first);
    for (size_t i = 0; i < start.rows && *yes; i++)
        for (size_t j = 0; j <= i; j++)
            *yes &= fabs(dense_row(first, i)[j] - dense_row(last, i)[j]) <=
                    PERIODIC * sqrt(dense_row(start, i)[i] + price[i]) *
                        sqrt(dense_row(start, j)[j] + price[j]);
    return status;
}

ss_status margin_find(closed_loop *loop, const selection *all, matrix spare, double *margin) {
    const riccati_model *model = loop->model;
    double least = *margin = margin_at_least(model);
    /* With more inputs than states, some mixture of them moves nothing, and costs only its R. */
    if (!model->coupled && model->system->m > model->system->n)
        return SS_OK;
    TRY(periodic_solve(loop, all, NULL));
    if (isinf(loop->value))
        return SS_OK;
    dense_copy(loop_square(loop, loop->p, 0), spare);

    double good = least;
    double bad = INFINITY;
    for (size_t leaps = 0, halvings = 0; leaps < MOST_LEAPS && halvings < HALVINGS;) {
        bool bracketed = good > 0 && isfinite(bad);
        double next = good > 0 ? good * LEAP : fmin(bad, 1) / LEAP;
        if (bracketed)
            next = sqrt(good * bad);
        bool yes = false;
        TRY(passes(loop, all, spare, next, &yes));
        *(yes ? &good : &bad) = next;
        ++*(bracketed ? &halvings : &leaps);
    }
    loop->value = INFINITY;
    *margin = least + (good - least) * (1 - SAFETY);
    return SS_OK;
}
