/* What the files of every export have in common: their opening comments, the sizes and the names.
 */
#ifndef SS_EXPORT_FRAME_H
#define SS_EXPORT_FRAME_H

#include "export/printer.h"

enum { FRAME_NUMBERED_SIZE = 24 };

/* The user's name for a place, or else one such as x3, in `spare`. Places count the states, the
 * actuators, the sensors and the outputs. */
const char *frame_name(const printer *out, size_t place, char spare[FRAME_NUMBERED_SIZE]);

/* Opens the header's first comment, up to what the controller was made from. */
void frame_open_header(printer *out, const char *title);

/* Closes that comment, and declares the scalar type, the sizes and the names. */
ss_status frame_declare(printer *out);

ss_status frame_close_header(printer *out);

/* The source's opening comment. */
void frame_open_source(printer *out);

/* The source's line that includes the header, and the table of names. */
void frame_include_header(printer *out);

/* The name of an actuator or, after those, of a sensor. */
void frame_print_device(printer *out, size_t device);

#endif
