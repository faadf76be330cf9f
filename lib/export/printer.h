/* Prints C through the user's write function: numbers, tables, and names that must stay text. */
#ifndef SS_EXPORT_PRINTER_H
#define SS_EXPORT_PRINTER_H

#include <float.h>

#include "base/context.h"

enum { PRINTER_LONGEST_NAME = 100, PRINTER_BUFFER = 1024 };

typedef struct printer {
    context *ctx;
    ss_write_fn write;                 /* gets the text */
    void *user;                        /* what that is given */
    bool single;                       /* the code computes in float */
    const char *file_name;             /* without its ending */
    const char *origin;                /* or NULL */
    const char *const *names;          /* of the states, the actuators and the sensors, or NULL */
    size_t states, actuators, sensors; /* their numbers */
    bool as_unit;                      /* the files go into an FMI unit */

    char prefix[PRINTER_LONGEST_NAME + 8]; /* of every exported name */
    ss_export_file file;                   /* the one that is being written */
    bool refused;                /* by the write function, after which nothing more is written */
    size_t column, used;         /* the place in the line, and in the buffer */
    char buffer[PRINTER_BUFFER]; /* text that has not been passed on yet */
} printer;

/* Makes the prefix from the file's name, or refuses a name that cannot be included. */
ss_status printer_begin(printer *out);

/* The letters and digits of a text, with one underscore for each gap between them. */
void printer_identifier(const char *text, bool capitals, size_t room, char *identifier);

/* The value that a table in float has for it. */
static inline double printer_to_float(double value) {
    return value > -FLT_MIN && value < FLT_MIN ? 0 : (double)(float)value;
}

/* Ends one file. What follows goes to the next. */
ss_status printer_end_file(printer *out);

/* In these two, $ stands for the prefix, and @ for the prefix in capitals. */
void print(printer *out, const char *text);
void print_format(printer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

void print_verbatim(printer *out, const char *text);

/* The user's text, made harmless within a comment or a string. */
void print_in_comment(printer *out, const char *text);
void print_in_string(printer *out, const char *text);

/* With three to seventeen digits, and a point in any locale. */
void print_number(printer *out, double value, int digits);

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef enum table_type { TABLE_REALS, TABLE_COUNTS, TABLE_SWITCHES } table_type;

/* A constant array, and the field of a structure that points to it. One with no entries is left
 * out. */
typedef struct printed_table {
    const char *field, *about; /* the field that points to it, and its comment */
    table_type type;           /* of its entries */
    const void *entries;
    size_t rows, columns;
} printed_table;

/* A field that is a whole number. One that is 0 is left out. */
typedef struct setting {
    const char *field;
    uint64_t value;
} setting;

enum { MOST_FIELDS = 48 };

/* The fields of one structure. */
typedef struct field_list {
    size_t table_count, setting_count; /* how many of each are in use */
    printed_table tables[MOST_FIELDS];
    setting settings[MOST_FIELDS];
} field_list;

void field_list_table(field_list *list, printed_table table);
void field_list_number(field_list *list, const char *field, uint64_t value);

/* Refuses tables with an entry that the precision cannot hold. */
ss_status printer_check_tables(const printer *out, const field_list *list);

/* Prints each table as a constant array, under its comment. */
void print_tables(printer *out, const field_list *list);

/* The statements that fill in the structure that `owner` points to, which is all zeros. */
void print_fields(printer *out, const char *owner, const field_list *list);

#endif
