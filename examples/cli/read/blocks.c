/* Modelica's linearisations: one matrix ABCD, which is [A B; C D], and nx, the number of states. */
#include <math.h>
#include <string.h>

#include "document.h"

void blocks_offer(document *doc) {
    if (!document_find(doc, "ABCD") || !document_find(doc, "nx") || document_find(doc, "A") ||
        document_find(doc, "B") || document_find(doc, "C"))
        return;
    doc->in_blocks = true;
    catalog_offer(&doc->variables, "A", VARIABLE_MATRIX, 0, 0);
    catalog_offer(&doc->variables, "B", VARIABLE_MATRIX, 0, 0);
    catalog_offer(&doc->variables, "C", VARIABLE_MATRIX, 0, 0);
}

bool blocks_cut(const source *file, const matrix *whole, double states, char block, matrix *out) {
    if (states < 1 || states != floor(states) || states > (double)whole->rows ||
        states > (double)whole->columns)
        return source_fail(file, 0, "nx is %g, which does not fit an ABCD of %zu by %zu", states,
                           whole->rows, whole->columns);
    size_t n = (size_t)states;
    size_t top = block == 'C' ? n : 0;
    size_t left = block == 'B' ? n : 0;
    if (!matrix_allocate(file, 0, top ? whole->rows - n : n, left ? whole->columns - n : n, out))
        return false;
    for (size_t i = 0; i < out->rows; i++)
        memcpy(out->values + i * out->columns, whole->values + (top + i) * whole->columns + left,
               out->columns * sizeof(double));
    if (block == 'A')
        source_note(
            file, "A and B are cut from ABCD by nx. Modelica's are continuous, and need --period");
    return true;
}
