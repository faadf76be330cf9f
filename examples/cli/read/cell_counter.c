/* The delimiter is not known yet, so the count is by the one that gives the fewest cells. */
#include "cell_counter.h"

#include <string.h>

#include "matrix.h"

/* The fewest cells that the text so far can have, under any delimiter that is common in it. */
static size_t least_cells(const cell_counter *counter) {
    static const unsigned char delimiters[] = {';', '\t', '|', ' ', ','};
    size_t most = 0;
    for (size_t i = 0; i < sizeof delimiters; i++)
        most = counter->seen[delimiters[i]] > most ? counter->seen[delimiters[i]] : most;
    size_t least = most;
    for (size_t i = 0; i < sizeof delimiters; i++)
        if (counter->seen[delimiters[i]] > most / 4 && counter->seen[delimiters[i]] < least)
            least = counter->seen[delimiters[i]];
    return least > counter->seen['\n'] ? least : counter->seen['\n'];
}

static bool begins(const char *bytes, size_t count, const char *start) {
    return count >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

bool cell_counter_add(const source *file, const char *bytes, size_t count, cell_counter *counter) {
    counter->exempt |= memchr(bytes, 0, count) != NULL || begins(bytes, count, "%%Matrix") ||
                       begins(bytes, count, "# Created by Octave") ||
                       begins(bytes, count, "# name:");
    if (counter->exempt)
        return true;
    for (size_t i = 0; i < count; i++) {
        unsigned char byte = (unsigned char)bytes[i];
        counter->seen[byte] += byte > ' ' || counter->previous > ' ';
        counter->previous = byte;
    }
    /* The margin is for labels. */
    return least_cells(counter) <= MATRIX_MOST_ENTRIES + MATRIX_MOST_ENTRIES / 100 ||
           source_fail(file, 0, "is too large: the limit is %d cells", MATRIX_MOST_ENTRIES);
}
