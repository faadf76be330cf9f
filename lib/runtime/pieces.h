/* SPDX-License-Identifier: 0BSD */
/* Where a term is within its range. A fixed term sits at an end, or at 0, where a price makes the
 * slope of its cost jump. A free term is between two such points. For a row, the term is the point
 * of the range that is nearest to the row's value, so a free row costs nothing.
 *
 * Once every term's piece is known, the best plan is the answer of one Riccati recursion. */
#ifndef SS_RUNTIME_PIECES_H
#define SS_RUNTIME_PIECES_H

#include "stages.h"

typedef enum term_piece {
    FREE_POSITIVE = 0, /* also that of a term whose sign does not matter */
    FREE_NEGATIVE,
    AT_LOWER,
    AT_UPPER,
    AT_ZERO,
    PIECES
} term_piece;

typedef struct priced_range {
    real lower, upper; /* the ends of an input */
    real price;        /* of its size */
} priced_range;

RUNTIME_INLINE priced_range stages_term(const plan_stages *problem, size_t step, size_t place) {
    size_t term = step * stages_stride(problem->model) + place;
    priced_range found = {problem->lower[term], problem->upper[term],
                          stages_price(problem, step, place)};
    return found;
}

/* Whether the slope jumps inside the range. */
RUNTIME_INLINE bool term_has_kink(priced_range term) {
    return term.price > 0 && term.lower < 0 && term.upper > 0;
}

RUNTIME_INLINE bool piece_is_free(term_piece where) {
    return where <= FREE_NEGATIVE;
}

/* The piece itself if the term has such a one, and otherwise the nearest that it has. */
RUNTIME_INLINE term_piece piece_fitted(priced_range term, term_piece where) {
    if (term.lower == term.upper)
        return AT_LOWER;
    if (where == AT_ZERO && (term.lower >= 0 || term.upper <= 0))
        return term.lower >= 0 ? AT_LOWER : AT_UPPER;
    if ((where == AT_LOWER && real_is_limit(term.lower)) ||
        (where == AT_UPPER && real_is_limit(term.upper)))
        return where;
    if (term_has_kink(term))
        return piece_is_free(where) ? where : AT_ZERO;
    return term.upper <= 0 ? FREE_NEGATIVE : FREE_POSITIVE;
}

/* The value of a fixed term. */
RUNTIME_INLINE real piece_value(priced_range term, term_piece where) {
    if (where == AT_ZERO)
        return 0;
    return where == AT_LOWER ? term.lower : term.upper;
}

/* Half the slope of the price, on a free piece. */
RUNTIME_INLINE real piece_force(priced_range term, term_piece where) {
    return where == FREE_NEGATIVE ? -term.price / 2 : term.price / 2;
}

/* The free piece that a term enters when it rises, or falls, from this value. */
RUNTIME_INLINE term_piece piece_beside(priced_range term, real value, bool rises) {
    return piece_fitted(term, (rises ? value >= 0 : value > 0) ? FREE_POSITIVE : FREE_NEGATIVE);
}

/* While the piece is the right one, this is the range of a free term's value, and of half the slope
 * of the rest of the cost in a fixed one. */
RUNTIME_INLINE range piece_span(priced_range term, term_piece where) {
    range span = {term.lower, term.upper};
    if (piece_is_free(where)) {
        if (term_has_kink(term))
            *(where == FREE_POSITIVE ? &span.lower : &span.upper) = 0;
        return span;
    }
    real value = piece_value(term, where);
    span.lower =
        value < term.upper ? -piece_force(term, piece_beside(term, value, true)) : -REAL_MAX;
    span.upper =
        value > term.lower ? -piece_force(term, piece_beside(term, value, false)) : REAL_MAX;
    return span;
}

/* The piece that follows when that quantity passes the upper end of its span, or the lower. */
RUNTIME_INLINE term_piece piece_after(priced_range term, term_piece where, bool past_upper) {
    if (!piece_is_free(where))
        return piece_beside(term, piece_value(term, where), !past_upper);
    if (term_has_kink(term) && past_upper == (where == FREE_NEGATIVE))
        return AT_ZERO;
    return past_upper ? AT_UPPER : AT_LOWER;
}

#endif
