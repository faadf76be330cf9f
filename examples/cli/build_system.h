/* From matrices that have been read to the library's systems. */
#ifndef CLI_BUILD_SYSTEM_H
#define CLI_BUILD_SYSTEM_H

#include "session.h"

/* Applies --graph and --normalize to A, and makes the session's system. `e` may have no rows. */
exit_code build_system(session *run, matrix *a, matrix *b, matrix *e);

/* Gives that system the outputs run->c. */
exit_code build_outputs(session *run);

#endif
