/* Products of a few vectors with all the columns. Stored columns are read once, O(n N). The sweep
 * takes the vectors back through A instead: r^T x = gain_j b_j^T (A^T)^i x, O(K (nnz A + nnz B)).
 */
#ifndef SS_MODEL_PROJECT_H
#define SS_MODEL_PROJECT_H

#include "model/columns.h"

typedef struct projector {
    const column_source *source;
    panel buffers;  /* four rows for each member of the team */
    bool backwards; /* the direction of the last pass over stored columns */
    size_t segment; /* steps in each segment of the sweep */
    panel leap;     /* A^segment, if there is more than one segment */
    panel anchors;  /* the two vectors, interleaved, where each segment starts */
    panel partials;
} projector;

/* Given each actuator's two products at one step. Different steps may arrive at the same time. */
typedef void (*project_sink)(void *data, size_t step, const double *p, const double *q);

ss_status project_create(context *ctx, const column_source *source, projector *out);

/* Hands the sink r^T x and r^T y for the listed steps, which ascend. `xy` interleaves x and y. */
void project_pair(context *ctx, projector *tool, const double *xy, const size_t *steps,
                  size_t count, project_sink sink, void *data);

/* One column, into a padded vector. */
void project_column(context *ctx, projector *tool, size_t index, double *column);

/* Which map of the columns project_squares() measures. `factor` is lower triangular. */
typedef struct lens {
    panel factor; /* data NULL: the identity */
    panel second; /* data NULL: there is none */
    bool second_is_factor;
} lens;

/* first(k, j) = |factor r|^2 and second(k, j) = |second^T factor r|^2, at the listed steps. */
ss_status project_squares(context *ctx, const column_source *source, lens view, const size_t *steps,
                          size_t count, panel first, panel second);

/* project_squares() at every step that has an allowed column, unpadded. An output may be NULL. */
ss_status project_all(context *ctx, const column_source *source, const selection *allowed,
                      lens view, double *first, double *second);

#endif
