/* Builds the constant tables of a plan's stages (runtime/stages.h). */
#ifndef SS_PLANNER_STAGE_TABLES_H
#define SS_PLANNER_STAGE_TABLES_H

#include "base/dense.h"
#include "runtime/stages.h"

/* The model's arrays, while they are being filled in. They start as zeros. */
typedef struct stage_tables {
    stage_model *model; /* whose fields point to the arrays below, and describe them */
    double *matrix, *on_next, *q_root, *terminal_roots;
    double *costs, *band_lower, *band_upper, *row_weights, *curvatures, *effects;
} stage_tables;

/* For a model whose sizes are set, with these numbers of rows of each kind. */
ss_status stage_tables_take(arena *home, const size_t rows[ROW_KINDS], stage_model *model,
                            stage_tables *out);

/* Row i of the matrix for this turn of the plant. The states' rows come first. */
double *stage_tables_row(const stage_tables *tables, size_t pair, size_t i);

/* Writes the triangle of this side whose square is a positive semidefinite matrix, of which the
 * first symmetric.rows rows and columns are given. It passes over what rounding has made negative.
 */
ss_status stage_tables_root(context *ctx, matrix symmetric, size_t side, double *triangle);

/* Adds to each row what it has through the next state, and measures the inputs' effects. */
ss_status stage_tables_finish(context *ctx, const stage_tables *tables);

/* The runtime's form of an end, which has no infinity. */
static inline double stage_end(double end) {
    return real_clamp(end, -REAL_MAX, REAL_MAX);
}

#endif
