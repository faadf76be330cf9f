/* Rows under a table that only sum it up, which are known by their values and so in any language.
 */
#ifndef CLI_READ_FOOTER_H
#define CLI_READ_FOOTER_H

#include "layout.h"

/* Takes them off the matrix that was read from this layout, and off the layout. Where the last row
 * may be either a summary or data, it leaves a doubt. */
void footer_drop(const source *file, const grid *table, layout *where, matrix *m);

#endif
