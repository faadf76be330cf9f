/* How many threads are worth starting. */
#ifndef CLI_CORES_H
#define CLI_CORES_H

#include <stddef.h>

/* The processors that this process may run on, or fewer if its cgroup has a quota; 1 to `most`. */
size_t cores_available(size_t most);

/* The least quota, in whole processors, from the cgroups that `membership` lists up to their root.
 * 0 is none. */
size_t cores_quota(const char *membership, const char *root);

#endif
