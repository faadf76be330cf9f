/* The delimiter is not known yet, so the count is by the one that gives the fewest cells. */
#include "census.h"

#include <string.h>

#include "matrix.h"

/* The fewest cells that the text so far can have, under any delimiter that is common in it. */
static size_t least_cells(const census *tally) {
    static const unsigned char delimiters[] = {';', '\t', '|', ' ', ','};
    size_t most = 0;
    for (size_t i = 0; i < sizeof delimiters; i++)
        most = tally->seen[delimiters[i]] > most ? tally->seen[delimiters[i]] : most;
    size_t least = most;
    for (size_t i = 0; i < sizeof delimiters; i++)
        if (tally->seen[delimiters[i]] > most / 4 && tally->seen[delimiters[i]] < least)
            least = tally->seen[delimiters[i]];
    return least > tally->seen['\n'] ? least : tally->seen['\n'];
}

static bool begins(const char *bytes, size_t count, const char *start) {
    return count >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

bool census_add(const source *file, const char *bytes, size_t count, census *tally) {
    tally->exempt |= memchr(bytes, 0, count) != NULL || begins(bytes, count, "%%Matrix") ||
                     begins(bytes, count, "# Created by Octave") || begins(bytes, count, "# name:");
    if (tally->exempt)
        return true;
    for (size_t i = 0; i < count; i++) {
        unsigned char byte = (unsigned char)bytes[i];
        tally->seen[byte] += byte > ' ' || tally->previous > ' ';
        tally->previous = byte;
    }
    /* The margin is for labels. */
    return least_cells(tally) <= MATRIX_MOST_ENTRIES + MATRIX_MOST_ENTRIES / 100 ||
           source_fail(file, 0, "is too large: the limit is %d cells", MATRIX_MOST_ENTRIES);
}
