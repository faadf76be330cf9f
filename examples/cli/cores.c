/* Reads the quotas of both versions of cgroups. A system without those files has no quota. */
#include "cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform.h"

enum { LINE_SIZE = 4096 };

/* The file's first two numbers; 0 for one that is not there, or is "max". */
static void read_numbers(const char *root, const char *group, const char *name, double values[2]) {
    char text[2 * LINE_SIZE];
    char *end = text;
    (void)snprintf(text, sizeof text, "%s%s/%s", root, group, name);
    FILE *file = fopen(text, "r");
    values[0] = file && fgets(text, sizeof text, file) ? strtod(text, &end) : 0;
    values[1] = values[0] > 0 ? strtod(end, NULL) : 0;
    if (file)
        (void)fclose(file);
}

/* The cores that one control group allows, or infinity. */
static double quota_of(const char *root, const char *group, int version) {
    char folder[LINE_SIZE];
    double quota[2];
    double period[2];
    (void)snprintf(folder, sizeof folder, "%s%s", root, version == 1 ? "/cpu" : "");
    read_numbers(folder, group, version == 1 ? "cpu.cfs_quota_us" : "cpu.max", quota);
    if (version == 1) {
        read_numbers(folder, group, "cpu.cfs_period_us", period);
        quota[1] = period[0];
    }
    return quota[0] > 0 && quota[1] > 0 ? ceil(quota[0] / quota[1]) : INFINITY;
}

size_t cores_quota(const char *membership, const char *root) {
    char line[LINE_SIZE];
    double least = INFINITY;
    FILE *file = fopen(membership, "r");
    while (file && fgets(line, sizeof line, file)) {
        char *group = strchr(line, '/');
        int version = strstr(line, "::/") ? 2 : 1;
        if (!group || (version == 1 && !strstr(line, "cpu:/") && !strstr(line, "cpu,")))
            continue;
        for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
            *end = '\0';
            least = fmin(least, quota_of(root, group, version));
        }
    }
    if (file)
        (void)fclose(file);
    return least < 1e6 ? (size_t)least : 0;
}

size_t cores_available(size_t most) {
    size_t cores = platform_processors();
    size_t quota = cores_quota("/proc/self/cgroup", "/sys/fs/cgroup");
    if (quota != 0 && quota < most)
        most = quota;
    if (cores == 0)
        return 1;
    return cores < most ? cores : most;
}
