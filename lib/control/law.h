/* Makes the tables that the controller of runtime/ works from. */
#ifndef SS_CONTROL_LAW_H
#define SS_CONTROL_LAW_H

#include "control/feedback.h"

/* From a loop of actuators that is measured and not merged. The tables go to `home`. */
ss_status law_create(closed_loop *loop, const request *asked, const selection *set, arena *home,
                     controller_law *out);

#endif
