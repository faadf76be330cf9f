/* Lists the constant tables and the sizes of a loop's model, for printing. */
#ifndef SS_EXPORT_LOOP_TABLES_H
#define SS_EXPORT_LOOP_TABLES_H

#include "control/own_loop.h"
#include "export/printer.h"

/* Each is the fields of one structure. */
typedef struct loop_tables {
    field_list of_loop, of_plan; /* the fields of loop_model and of plan_model */
} loop_tables;

/* Refuses tables that the printer's precision cannot hold. */
ss_status loop_tables_list(const printer *out, const own_loop *source, loop_tables *tables);

#endif
