/* Cuts text into a grid, at a delimiter that is found from the text. */
#ifndef CLI_READ_DELIMITED_H
#define CLI_READ_DELIMITED_H

#include "grid.h"

/* The file must have been decoded. The grid points into it, and needs freeing even on failure. */
bool delimited_cut(const source *file, expectation expect, grid *out);

#endif
