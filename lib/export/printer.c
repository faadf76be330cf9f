/* Gathers text in a buffer, and hands it to the user in the host's floating-point mode. */
#include "export/printer.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_WIDTH = 100, WIDEST_ENTRY = 26 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

void printer_identifier(const char *text, bool capitals, size_t room, char *identifier) {
    size_t length = 0;
    for (bool gap = false; *text && length + 2 < room; text++) {
        if (!is_letter(*text) && !is_digit(*text)) {
            gap = length > 0;
            continue;
        }
        if (gap)
            identifier[length++] = '_';
        identifier[length++] = (char)(capitals && *text >= 'a' ? *text - 'a' + 'A' : *text);
        gap = false;
    }
    identifier[length] = '\0';
}

ss_status printer_begin(printer *out) {
    const char *name = out->file_name;
    char identifier[PRINTER_LONGEST_NAME + 2];
    bool usable = *name && strlen(name) <= PRINTER_LONGEST_NAME && !strpbrk(name, "\"'\\/?*");
    for (const char *at = name; *at; at++)
        usable &= (unsigned char)*at >= ' ';
    if (!usable)
        return FAIL(out->ctx, SS_ERROR_ARGUMENT,
                    "the name of an export is that of its files without the ending, such as loop: "
                    "1 to %d characters, with no quote, slash, ? or *",
                    PRINTER_LONGEST_NAME);

    printer_identifier(name, false, sizeof identifier, identifier);
    const char *lead = *identifier ? "loop_" : "loop";
    (void)snprintf(out->prefix, sizeof out->prefix, "%s%s", is_letter(*identifier) ? "" : lead,
                   identifier);
    out->file = SS_EXPORT_HEADER;
    return SS_OK;
}

static void flush(printer *out) {
    if (out->used > 0 && !out->refused) {
        fpmode_leave(out->ctx->host_mode);
        out->refused = out->write(out->user, out->file, out->buffer, out->used) != 0;
        out->ctx->host_mode = fpmode_enter();
    }
    out->used = 0;
}

ss_status printer_end_file(printer *out) {
    flush(out);
    out->file++;
    return out->refused
               ? FAIL(out->ctx, SS_ERROR_CANCELLED, "the write function stopped the export")
               : SS_OK;
}

static void put(printer *out, char c) {
    if (out->used == PRINTER_BUFFER)
        flush(out);
    out->buffer[out->used++] = c;
    out->column = c == '\n' ? 0 : out->column + 1;
}

void print(printer *out, const char *text) {
    for (; *text; text++) {
        if (*text != '$' && *text != '@') {
            put(out, *text);
            continue;
        }
        for (const char *at = out->prefix; *at; at++)
            put(out, (char)(*text == '@' && *at >= 'a' ? *at - 'a' + 'A' : *at));
    }
}

void print_format(printer *out, const char *format, ...) {
    char text[PRINTER_BUFFER];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print(out, text);
}

/* A space goes between the characters of a comment's ends and of a trigraph. A backslash could join
 * two lines, and UTF-8 has characters that reorder the text around them, so those are written as
 * numbers. */
void print_in_comment(printer *out, const char *text) {
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        bool reorders = c == 0xE2 && ((unsigned char)text[1] & 0xFE) == 0x80 && text[2];
        for (size_t left = reorders ? 2 : 0; left > 0; left--)
            print_format(out, "<%02X>", (unsigned char)*text++);
        if (reorders || c < ' ' || c == '\\' || c == 0x7F)
            print_format(out, "<%02X>", (unsigned char)*text);
        else
            put(out, *text);
        if (strncmp(text, "*/", 2) == 0 || strncmp(text, "/*", 2) == 0 ||
            strncmp(text, "??", 2) == 0)
            put(out, ' ');
    }
}

void print_in_string(printer *out, const char *text) {
    put(out, '"');
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        if (c < ' ' || c >= 0x7F || strchr("\"\\?*", *text))
            print_format(out, "\\%03o", c);
        else
            put(out, *text);
    }
    put(out, '"');
}

/* Returns whether it has a point or an exponent. */
static bool put_number(printer *out, double value, int digits) {
    char text[48];
    bool whole = true;
    (void)snprintf(text, sizeof text, "%.*g", digits, value);
    for (const char *at = text; *at; at++) {
        bool is_point = !is_digit(*at) && !is_letter(*at) && *at != '-' && *at != '+';
        if (!is_point || whole)
            put(out, (char)(is_point ? '.' : *at));
        whole &= !is_point && *at != 'e';
    }
    return !whole;
}

void print_number(printer *out, double value, int digits) {
    (void)put_number(out, value, digits);
}

void print_verbatim(printer *out, const char *text) {
    for (; *text; text++)
        put(out, *text);
}

void field_list_table(field_list *list, printed_table table) {
    if (table.entries && table.rows * table.columns > 0)
        list->tables[list->table_count++] = table;
}

void field_list_number(field_list *list, const char *field, uint64_t value) {
    if (value > 0)
        list->settings[list->setting_count++] = (setting){field, value};
}

ss_status printer_check_tables(const printer *out, const field_list *list) {
    for (size_t table = 0; out->single && table < list->table_count; table++) {
        const printed_table *one = &list->tables[table];
        const double *values = one->entries;
        for (size_t i = 0; one->type == TABLE_REALS && i < one->rows * one->columns; i++)
            if (fabs(values[i]) < DBL_MAX && fabs(values[i]) > FLT_MAX)
                return FAIL(out->ctx, SS_ERROR_PRECISION,
                            "the table %s has an entry of %.3g, which is beyond float; rescale the "
                            "units, or export in double",
                            one->field, values[i]);
    }
    return SS_OK;
}

/* Prints entry i of a table as a C constant of the export's precision. */
static void print_entry(printer *out, const printed_table *one, size_t i) {
    if (one->type != TABLE_REALS) {
        size_t count = one->type == TABLE_COUNTS ? ((const size_t *)one->entries)[i]
                                                 : ((const unsigned char *)one->entries)[i];
        print_format(out, count < INT32_MAX ? "%zu" : "SIZE_MAX", count);
        return;
    }
    double value = ((const double *)one->entries)[i];
    if (isinf(value) || fabs(value) == DBL_MAX)
        print(out, value > 0 ? "REAL_MAX" : "-REAL_MAX");
    else if (!out->single)
        print(out, put_number(out, value + 0, DBL_DECIMAL_DIG) || fabs(value) < 1e6 ? "" : ".0");
    else if (put_number(out, printer_to_float(value), FLT_DECIMAL_DIG))
        print(out, "F");
    else if (!(fabs(value) < 1e6))
        print(out, ".0F");
}

static void print_table_name(printer *out, const printed_table *one) {
    char identifier[64];
    printer_identifier(one->field, false, sizeof identifier, identifier);
    print_format(out, "%s_table", identifier);
}

void print_tables(printer *out, const field_list *list) {
    static const char *const types[] = {"real", "size_t", "unsigned char"};
    for (const printed_table *one = list->tables; one < list->tables + list->table_count; one++) {
        print_format(out, "\n/* %s */\nstatic const %s ", one->about, types[one->type]);
        print_table_name(out, one);
        print_format(out, one->rows > 1 ? "[%zu * %zu] = {" : "[%.0zu%zu] = {",
                     one->rows > 1 ? one->rows : 0, one->columns);
        for (size_t i = 0; i < one->rows * one->columns; i++) {
            if (i % one->columns == 0)
                print(out, "\n    ");
            else
                print(out, out->column + WIDEST_ENTRY > LINE_WIDTH ? "\n        " : " ");
            print_entry(out, one, i);
            print(out, ",");
        }
        print(out, "\n};\n");
    }
}

void print_fields(printer *out, const char *owner, const field_list *list) {
    for (const setting *one = list->settings; one < list->settings + list->setting_count; one++)
        print_format(out, "    %s->%s = %" PRIu64 "%s;\n", owner, one->field, one->value,
                     one->value > INT32_MAX ? "U" : "");
    for (const printed_table *one = list->tables; one < list->tables + list->table_count; one++) {
        print_format(out, "    %s->%s = ", owner, one->field);
        print_table_name(out, one);
        print(out, ";\n");
    }
}
