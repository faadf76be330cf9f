/* Prints the parts of the header and the source that do not depend on the kind of controller. */
#include "export/frame.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With the prefix and the kind, an identifier is still of a length that compilers take. */
enum { IDENTIFIER_SIZE = 40 };

static const char LICENCE[] = "/* SPDX-License-Identifier: 0BSD\n"
                              " * Use, copy, change and distribute this file for any purpose. It "
                              "comes with no warranty.\n *\n";

const char *frame_name(const printer *out, size_t place, char spare[FRAME_NUMBERED_SIZE]) {
    const size_t counts[] = {out->states, out->actuators, out->sensors};
    size_t kind = 0;
    if (out->names && out->names[place] && *out->names[place])
        return out->names[place];
    for (; kind < COUNT(counts) && place >= counts[kind]; kind++)
        place -= counts[kind];
    (void)snprintf(spare, FRAME_NUMBERED_SIZE, "%c%zu", "xuyz"[kind], place);
    return spare;
}

void frame_print_device(printer *out, size_t device) {
    char spare[FRAME_NUMBERED_SIZE];
    print_in_comment(out, frame_name(out, out->states + device, spare));
}

void frame_open_header(printer *out, const char *title) {
    print_format(out, "%s * %s, written by sparsched %s in %s.\n", LICENCE, title, ss_version(),
                 out->single ? "float" : "double");
    if (out->origin) {
        print(out, " * It was made from: ");
        print_in_comment(out, out->origin);
        print(out, "\n");
    }
    print_format(out,
                 " * The plant is x(k+1) = A x(k) + B u(k), with %zu states and %zu actuators.\n",
                 out->states, out->actuators);
}

/* A name that an earlier one has taken gets its number, in letters that no name's capitals can
 * spell. */
static ss_status print_places(printer *out, const char *kind, const char *array, size_t first,
                              size_t count) {
    char(*taken)[IDENTIFIER_SIZE] = (void *)TAKE(out->ctx, char, count *IDENTIFIER_SIZE);
    TRY(context_memory(out->ctx));
    print_format(out, "\n/* Places in %s. */\nenum {\n", array);
    for (size_t i = 0; i < count; i++) {
        char spare[FRAME_NUMBERED_SIZE];
        const char *name = frame_name(out, first + i, spare);
        size_t same = 0;
        printer_identifier(name, true, IDENTIFIER_SIZE, taken[i]);
        while (strcmp(taken[same], taken[i]) != 0)
            same++;
        print_format(out, "    @_%s_%s", kind, taken[i]);
        if (same < i || !*taken[i])
            print_format(out, "%sat%zu", *taken[i] ? "_" : "", i);
        print_format(out, " = %zu%s /* ", i, i + 1 < count ? "," : "");
        print_in_comment(out, name);
        print(out, " */\n");
    }
    print(out, "};\n");
    return SS_OK;
}

/* A longer name is cut short in the table of names. */
enum { LONGEST_KEPT_NAME = 200 };

static size_t room_for_a_name(const printer *out) {
    size_t longest = 0;
    for (size_t j = 0; j < out->actuators + out->sensors; j++) {
        char spare[FRAME_NUMBERED_SIZE];
        longest = size_max(longest, strlen(frame_name(out, out->states + j, spare)));
    }
    return size_min(longest, LONGEST_KEPT_NAME) + 1;
}

ss_status frame_declare(printer *out) {
    print(out,
          " *\n * It uses no heap and changes nothing but the $_state that it is given. It refuses "
          "to compile\n"
          " * with -ffast-math, which would hide a reading that is NaN. */\n"
          "#ifndef @_EXPORT_H\n#define @_EXPORT_H\n\n#include <stddef.h>\n\n#ifdef "
          "__cplusplus\nextern \"C\" {\n#endif\n\n");
    print_format(out,
                 "typedef %s $_real;\n\n#define @_STATES %zu\n#define @_ACTUATORS %zu\n#define "
                 "@_SENSORS %zu\n",
                 out->single ? "float" : "double", out->states, out->actuators, out->sensors);
    TRY(print_places(out, "STATE", "the state", 0, out->states));
    TRY(print_places(out, "ACTUATOR", "u", out->states, out->actuators));
    if (out->sensors > 0)
        TRY(print_places(out, "SENSOR", "the readings", out->states + out->actuators,
                         out->sensors));
    print_format(out,
                 "\n/* Of the actuators, and then of any sensors. */\nextern const char "
                 "$_names[@_ACTUATORS + @_SENSORS][%zu];\n",
                 room_for_a_name(out));
    return SS_OK;
}

ss_status frame_close_header(printer *out) {
    print(out, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
    return printer_end_file(out);
}

void frame_open_source(printer *out) {
    print_format(
        out,
        "%s * Written by sparsched %s. The header says how to call it. First come the files of "
        "the\n"
        " * library's runtime that it uses, then its tables, and last its entry points. */\n",
        LICENCE, ss_version());
}

void frame_include_header(printer *out) {
    print(out, "#include \"");
    print_verbatim(out, out->file_name);
    print_format(out, ".h\"\n\nconst char $_names[@_ACTUATORS + @_SENSORS][%zu] = {\n",
                 room_for_a_name(out));
    for (size_t j = 0; j < out->actuators + out->sensors; j++) {
        char spare[FRAME_NUMBERED_SIZE];
        char kept[LONGEST_KEPT_NAME + 1];
        (void)snprintf(kept, sizeof kept, "%s", frame_name(out, out->states + j, spare));
        print(out, "    ");
        print_in_string(out, kept);
        print(out, ",\n");
    }
    print(out, "};\n");
}
