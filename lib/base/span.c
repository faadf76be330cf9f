/* Gram and Schmidt's method, done twice for accuracy. */
#include "base/span.h"

#include <string.h>

/* A vector with less than this share outside would need an amplification that no loop could bear.
 */
static const double INDEPENDENT = 1e-8;

span span_take(context *ctx, size_t length) {
    return (span){length, 0, dense_take(ctx, length + 1, length)};
}

double *span_candidate(const span *own) {
    return memset(dense_row(own->basis, own->rank), 0, own->length * sizeof(double));
}

double span_outside(const span *own) {
    double *vector = dense_row(own->basis, own->rank);
    double length = dense_length(vector, own->length);
    for (size_t i = 0; i < 2 * own->rank; i++) {
        const double *known = dense_row(own->basis, i % own->rank);
        dense_add(vector, known, own->length, -dense_dot(known, vector, own->length));
    }
    double left = dense_length(vector, own->length);
    return left > INDEPENDENT * length && own->rank < own->length ? left / length : 0;
}

bool span_add(span *own) {
    double *vector = dense_row(own->basis, own->rank);
    if (span_outside(own) == 0)
        return false;
    dense_scale(vector, own->length, 1 / dense_length(vector, own->length));
    own->rank++;
    return true;
}
