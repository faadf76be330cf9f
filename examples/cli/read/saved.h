/* A schedule that the command saved as JSON or CSV, or any table of steps by actuators. */
#ifndef CLI_READ_SAVED_H
#define CLI_READ_SAVED_H

#include "document.h"
#include "option_list.h"

#define SAVED_FORMAT "sparsched-schedule"
enum { SAVED_VERSION = 1 };

/* What the file does not have has no rows. Labels are the names that it gives. */
typedef struct saved {
    matrix weights;              /* a list of steps by actuators, which may be empty */
    matrix outputs;              /* its C, if it has one */
    matrix option[MOST_OPTIONS]; /* a single value is 1 by 1, and an infinite one is +-DBL_MAX */
    size_t sparsity;             /* 0 if it states none */
} saved;

/* Hold, delay and the sensors on the bus. What is absent has no rows. */
typedef struct saved_hardware {
    matrix holds;          /* which actuators keep their value at rest */
    matrix sensors, noise; /* the C of the sensors, and their covariance */
    size_t delay;          /* in steps */
} saved_hardware;

/* Those of a saved schedule, which must be known before its steps are read. */
bool saved_read_hardware(const document *doc, saved_hardware *out);

typedef enum saved_devices {
    SAVED_UNSTATED,
    SAVED_ACTUATORS,
    SAVED_SENSORS,
    SAVED_LIKE_SENSORS /* it does not say, but names them y0, y1 and so on */
} saved_devices;

/* What a file says that it schedules, which must be known before the system is read. */
saved_devices saved_devices_of(const document *doc);

/* How a saved study was judged. Each is an ss_aggregate, or -1 if it had none. */
typedef struct saved_study {
    int members, failures; /* the number of plants, and whether an actuator may fail */
} saved_study;

saved_study saved_study_of(const document *doc);

/* For a system of m actuators, with what `expect` knows of tables. `out` needs freeing even on
 * failure. */
bool saved_read(const document *doc, const char *argument, size_t m, expectation expect,
                saved *out);

/* The same from bytes, which it may replace. */
bool saved_parse(source *file, size_t m, saved *out);
void saved_free(saved *schedule);

#endif
