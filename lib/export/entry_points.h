/* The end of an export's source: its tables, and the calls that its header declares. */
#ifndef SS_EXPORT_ENTRY_POINTS_H
#define SS_EXPORT_ENTRY_POINTS_H

#include "export/loop_tables.h"

/* Comes before the runtime's text, and renames whatever there would clash with the export's own
 * names. */
void entry_points_lend_names(printer *out);

/* Comes after it. */
void entry_points_print(printer *out, const own_loop *source, const loop_tables *tables,
                        const field_list *set_points);

#endif
