/* Blocks the greedy's work on a large factor, which a column at a time is bound by memory.
 *
 * Matrix products take the likely next picks through G and H together. A pick among them then
 * updates the others in O(n) each, and its rotation waits until G and H are next needed, when all
 * that wait are applied in one pass. What is listed decides only the cost, never the pick. */
#ifndef SS_GREEDY_SHORTLIST_H
#define SS_GREEDY_SHORTLIST_H

#include "greedy/inverse.h"

enum { SHORTLIST_MOST = PRODUCTS_MOST_COLUMNS };

/* With F = G^T H, a listed column r has these images. */
typedef enum shortlist_image {
    IMAGE_ROOT,    /* G r */
    IMAGE_INVERSE, /* M r */
    IMAGE_WEIGHED, /* F^T r */
    IMAGE_TWICE,   /* F F^T r */
    IMAGE_COUNT
} shortlist_image;

typedef struct shortlist {
    inverse *m;                            /* the factor */
    size_t capacity;                       /* 0 where the factor is small, and there is no list */
    size_t count, indices[SHORTLIST_MOST]; /* the columns on the list */
    size_t served;                         /* questions answered since it was filled */
    matrix image[IMAGE_COUNT];             /* their products with the factors */
    matrix squares, peaks; /* of each image's columns: now, and the highest since it was filled */
    matrix along;          /* two rows of products with the pick */
    size_t waiting;        /* picks whose rotations have not been applied yet */
    rotation turns[SHORTLIST_MOST]; /* those rotations */
    matrix sums;                    /* a row of running sums for each */
} shortlist;

/* The capacity that pays at this size. */
size_t shortlist_capacity(size_t n);

/* Only takes its arrays. */
void shortlist_take(inverse *m, size_t capacity, shortlist *out);

/* Brings G and H up to date. */
void shortlist_flush(shortlist *list);

/* The same, and empties the list, as a change of form needs. */
void shortlist_clear(shortlist *list);

/* How many columns the next list should have, by how well the last one served. */
size_t shortlist_length(const shortlist *list);

/* Lists the `count` columns that the caller has put in `indices`. */
void shortlist_fill(shortlist *list, size_t count);

/* A column's place; SIZE_MAX if it is not listed, or its images have lost digits to cancelling. */
size_t shortlist_find(const shortlist *list, size_t index);

/* As inverse_measure() and inverse_add(). */
void shortlist_measure(shortlist *list, size_t place, double *first, double *second);
void shortlist_add(shortlist *list, size_t place);

#endif
