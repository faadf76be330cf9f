/* Local search over fixed supports. */
#ifndef SS_OPTIMIZE_SEARCH_SUPPORT_SEARCH_H
#define SS_OPTIMIZE_SEARCH_SUPPORT_SEARCH_H

#include "greedy/fixed_support.h"

/* Exchanges whole actuators, from the best support, the user's start and random kicks. */
ss_status support_search(support *tool, double allowance);

#endif
