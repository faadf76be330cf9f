/* Excel's .xlsx, with each sheet as a variable. A sheet's cells, as last computed, are written out
 * as CSV, so that titles, headers and labels are found as in any other table. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <expat.h>

#include "calendar.h"
#include "formats.h"
#include "packed.h"
#include "text.h"

enum { MOST_COLUMNS = 16384, MOST_ROWS = 1048576, PATH_SIZE = 200 };

/* Text that grows. */
typedef struct buffer {
    char *bytes;
    size_t size, capacity; /* the bytes in use, and those that have room */
} buffer;

/* The state of the reader. */
typedef struct workbook {
    const source *file;
    zip_t *archive;       /* the file, which is a ZIP archive of XML parts */
    XML_Parser parser;    /* of the part that is being read */
    bool failed;          /* the file's failure says why */
    buffer sheets, links; /* pairs of strings: name and link; link and path */
    buffer strings;       /* the shared ones, one after another */
    size_t *offsets, string_count, string_capacity; /* where each of those begins */
    buffer text;                                    /* of the cell or string at hand */
    buffer csv;                                     /* the sheet so far */
    bool collecting;                                /* the characters that come belong to `text` */
    bool phonetic;                      /* they are a guide to pronunciation, which is left out */
    char type;                          /* of the cell at hand */
    size_t row, column, margin;         /* from 1; the margin is the least column in use */
    size_t written_row, written_column; /* how far `csv` has got */
    buffer date_formats, date_styles; /* the numbers of the first; a flag for each of the second */
    bool in_styles, uncomputed;       /* `uncomputed` asks a spreadsheet to compute it on opening */
    bool formula, date, comma;        /* `comma` is the decimal mark of the cells of text */
    bool from_1904,
        spells_dates; /* where its days count from; and whether dates are times of a series */
    size_t zero_formulas, other_formulas; /* counts of formulas, by their stored value */
} workbook;

static void stop(workbook *book) {
    book->failed = true;
    XML_StopParser(book->parser, XML_FALSE);
}

/* Adds bytes to a buffer. If they do not fit, the parser is stopped. */
static void append(workbook *book, buffer *to, const char *bytes, size_t count) {
    bool fits = to->size + count <= SOURCE_MOST_BYTES || source_too_large(book->file);
    if (book->failed || !fits ||
        !source_grow(book->file, &to->bytes, &to->capacity, to->size + count, 1)) {
        stop(book);
        return;
    }
    memcpy(to->bytes + to->size, bytes, count);
    to->size += count;
    to->bytes[to->size] = '\0';
}

/* Names may carry any prefix. */
static bool is(const char *name, const char *local) {
    const char *colon = strrchr(name, ':');
    return strcmp(colon ? colon + 1 : name, local) == 0;
}

static const char *attribute(const char **pairs, const char *local) {
    for (; *pairs; pairs += 2)
        if (is(pairs[0], local))
            return pairs[1];
    return "";
}

static void append_pair(workbook *book, buffer *to, const char *first, const char *second) {
    append(book, to, first, strlen(first) + 1);
    append(book, to, second, strlen(second) + 1);
}

/* Notes a cell's column and type, and whether its style makes it a date. */
static void start_cell(workbook *book, const char **pairs) {
    const char *type = attribute(pairs, "t");
    size_t column = 0;
    for (const char *at = attribute(pairs, "r"); *at >= 'A' && *at <= 'Z' && column <= MOST_COLUMNS;
         at++)
        column = 26 * column + (size_t)(*at - 'A') + 1;
    book->column = column ? column : book->column + 1;
    book->type = 'n';
    if (type[0])
        book->type = (char)(type[1] ? 't' : type[0]);
    size_t style = strtoul(attribute(pairs, "s"), NULL, 10);
    book->date = book->type == 'd' || (book->type == 'n' && style < book->date_styles.size &&
                                       book->date_styles.bytes[style]);
    book->formula = false;
}

/* Whether a number format shows a year, a month, a day or a time, outside its quoted text. */
static bool shows_a_date(const char *code) {
    for (char close = 0; *code; code++) {
        if (close)
            close = (char)(*code == close ? 0 : close);
        else if (*code == '"' || *code == '[')
            close = *code == '"' ? '"' : ']';
        else if (strchr("\\_*", *code) && code[1])
            code++;
        else if (strchr("ymdhsYMDHS", *code))
            return true;
    }
    return false;
}

/* Those from 27 on are the East Asian ones, and those from 71 on the Thai. */
static bool is_built_in_date(unsigned long format) {
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
           (format >= 45 && format <= 47) || (format >= 50 && format <= 58) ||
           (format >= 71 && format <= 81);
}

/* Notes which number formats, and then which styles, show dates. */
static void start_style(workbook *book, const char *name, const char **pairs) {
    unsigned long format = strtoul(attribute(pairs, "numFmtId"), NULL, 10);
    book->in_styles |= is(name, "cellXfs");
    if (is(name, "numFmt") && shows_a_date(attribute(pairs, "formatCode")))
        append(book, &book->date_formats, (const char *)&format, sizeof format);
    if (!is(name, "xf") || !book->in_styles)
        return;
    bool date = is_built_in_date(format);
    for (size_t at = 0; at < book->date_formats.size; at += sizeof format)
        date |= memcmp(book->date_formats.bytes + at, &format, sizeof format) == 0;
    append(book, &book->date_styles, date ? "\1" : "", 1);
}

/* Is called by the XML parser at each opening tag, in any part of the workbook. */
static void start(void *data, const char *name, const char **pairs) {
    workbook *book = data;
    if (is(name, "sheet"))
        append_pair(book, &book->sheets, attribute(pairs, "name"), attribute(pairs, "id"));
    if (is(name, "Relationship"))
        append_pair(book, &book->links, attribute(pairs, "Id"), attribute(pairs, "Target"));
    if (is(name, "Relationship") && strrchr(attribute(pairs, "Type"), '/'))
        append_pair(book, &book->links, strrchr(attribute(pairs, "Type"), '/'),
                    attribute(pairs, "Target"));
    if (is(name, "workbookPr"))
        book->from_1904 = strpbrk(attribute(pairs, "date1904"), "1t") != NULL;
    if (is(name, "calcPr"))
        book->uncomputed = strpbrk(attribute(pairs, "fullCalcOnLoad"), "1t") != NULL;
    if (is(name, "cellXfs") || is(name, "xf") || is(name, "numFmt"))
        start_style(book, name, pairs);
    book->formula |= is(name, "f");
    if (is(name, "row")) {
        book->row =
            *attribute(pairs, "r") ? strtoul(attribute(pairs, "r"), NULL, 10) : book->row + 1;
        book->column = 0;
    }
    if (is(name, "c"))
        start_cell(book, pairs);
    if (is(name, "c") || is(name, "si"))
        book->text.size = 0;
    book->phonetic |= is(name, "rPh");
    book->collecting = !book->phonetic && (is(name, "v") || is(name, "t"));
}

static void collect(void *data, const char *text, int length) {
    workbook *book = data;
    if (book->collecting)
        append(book, &book->text, text, (size_t)length);
}

/* A workbook counts days, from the end of 1899. The first two months of that are clock times and
 * lengths of time. */
static const char *spell_date(double days, bool from_1904, char text[CALENDAR_TEXT_SIZE]) {
    enum { DAYS_TO_1970 = 25569, DAYS_TO_1904 = 1462, FIRST_TRUE_DATE = 61 };
    if (days < FIRST_TRUE_DATE)
        return calendar_length(days * CALENDAR_DAY, text);
    return calendar_date((days + from_1904 * DAYS_TO_1904 - DAYS_TO_1970) * CALENDAR_DAY, text);
}

/* Adds the cell at hand to the CSV, after the commas and line ends that lead to its place. */
static void write_cell(workbook *book) {
    const char *text = book->text.bytes;
    size_t index = book->type == 's' ? strtoul(text, NULL, 10) : 0;
    bool in_order = book->row > book->written_row ||
                    (book->row == book->written_row && book->column > book->written_column);
    if (!in_order || book->row > MOST_ROWS || book->column > MOST_COLUMNS ||
        (book->type == 's' && index >= book->string_count)) {
        source_fail(book->file, 0, "is damaged: a cell in row %zu is out of place", book->row);
        stop(book);
        return;
    }
    if (book->type == 's')
        text = book->strings.bytes + book->offsets[index];
    else if (book->type == 'b')
        text = *text == '0' ? "FALSE" : "TRUE";
    char spelled[CALENDAR_TEXT_SIZE];
    if (book->date && book->spells_dates) {
        text = book->type == 'n' ? spell_date(strtod(text, NULL), book->from_1904, spelled) : text;
        book->date = false;
    }
    for (; book->written_row < book->row; book->written_column = 0)
        append(book, &book->csv, "\n", book->written_row++ > 0);
    for (size_t at = book->written_column ? book->written_column : book->margin; at < book->column;
         at++)
        append(book, &book->csv, ",", 1);
    book->written_column = book->column;
    append(book, &book->csv, "\"", 1);
    append(book, &book->csv, "(the date ", book->date ? 10 : 0);
    for (; *text; text++) {
        if (*text == '"')
            append(book, &book->csv, "\"\"", 2);
        else if (*text == '.' && book->type == 'n' && book->comma)
            append(book, &book->csv, ",", 1);
        else
            append(book, &book->csv, *text == '\n' ? " " : text, 1);
    }
    append(book, &book->csv, ")", book->date);
    append(book, &book->csv, "\"", 1);
}

static const char COMPUTE[] = "open the workbook in a spreadsheet and save it, which computes them";

/* Refuses a cell that holds an error, or a formula that has no value. */
static void check_cell(workbook *book) {
    bool empty = book->text.size == 0;
    if (book->formula && !empty)
        ++*(strcmp(book->text.bytes, "0") == 0 ? &book->zero_formulas : &book->other_formulas);
    if (book->type == 'e')
        source_fail(book->file, 0, "the cell in row %zu, column %zu holds the error %.20s",
                    book->row, book->column, empty ? "" : book->text.bytes);
    else if (book->formula && empty && (book->type == 'n' || book->uncomputed))
        source_fail(book->file, 0, "the formula in row %zu, column %zu has no value; %s", book->row,
                    book->column, COMPUTE);
    else
        return;
    stop(book);
}

/* Is called by the XML parser at each closing tag. It finishes a shared string or a cell. */
static void end(void *data, const char *name) {
    workbook *book = data;
    book->collecting = false;
    book->phonetic &= !is(name, "rPh");
    if (is(name, "si")) {
        if (source_grow(book->file, &book->offsets, &book->string_capacity, book->string_count,
                        sizeof(size_t)))
            book->offsets[book->string_count++] = book->strings.size;
        else
            stop(book);
        append(book, &book->strings, book->text.size ? book->text.bytes : "", book->text.size + 1);
    }
    book->in_styles &= !is(name, "cellXfs");
    if (is(name, "c") && book->csv.bytes)
        check_cell(book);
    if (!is(name, "c") || (book->text.size == 0 && (book->csv.bytes || !book->formula)) ||
        book->failed)
        return;
    if (book->csv.bytes)
        write_cell(book);
    else if (book->margin == 0 || book->column < book->margin)
        book->margin = book->column;
}

/* No part of a workbook has one, and its entities could expand without limit. */
static void refuse_doctype(void *data, const char *name, const char *system, const char *public,
                           int subset) {
    workbook *book = data;
    (void)name, (void)system, (void)public, (void)subset;
    source_fail(book->file, 0, "is damaged: its XML declares a document type");
    stop(book);
}

/* Unpacks one XML part of the workbook, and runs it through the parser. */
static bool parse_part(workbook *book, const char *path) {
    source part;
    book->failed = !packed_read_member(book->file, book->archive, path, &part);
    book->parser = book->failed ? NULL : XML_ParserCreate(NULL);
    book->row = book->column = 0;
    if (book->parser) {
        XML_SetUserData(book->parser, book);
        XML_SetElementHandler(book->parser, start, end);
        XML_SetCharacterDataHandler(book->parser, collect);
        XML_SetStartDoctypeDeclHandler(book->parser, refuse_doctype);
        if (XML_Parse(book->parser, part.bytes, (int)part.size, XML_TRUE) != XML_STATUS_OK &&
            !book->failed)
            book->failed = !source_fail(book->file, 0, "is damaged: its part %s is not XML", path);
        XML_ParserFree(book->parser);
    } else if (!book->failed) {
        book->failed = !source_no_memory(book->file);
    }
    free(part.bytes);
    return !book->failed;
}

static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

/* Takes out each "./" and "folder/../". */
static void straighten(char *path) {
    char *to = path;
    for (const char *from = path; *from;) {
        size_t length = strcspn(from, "/");
        length += from[length] == '/';
        if (strncmp(from, "../", 3) == 0) {
            for (to -= to > path; to > path && to[-1] != '/';)
                to--;
        } else if (strncmp(from, "./", 2) != 0) {
            memmove(to, from, length);
            to += length;
        }
        from += length;
    }
    *to = '\0';
}

/* `link` is a relationship's id, or the end of its type, such as "/styles". */
static void path_of(const workbook *book, const char *link, char path[PATH_SIZE]) {
    *path = '\0';
    for (const char *at = book->links.bytes; at && at < book->links.bytes + book->links.size;
         at = after(after(at)))
        if (strcmp(at, link) == 0)
            (void)snprintf(path, PATH_SIZE, "%s%s", *after(at) == '/' ? "" : "xl/",
                           after(at) + (*after(at) == '/'));
    straighten(path);
}

static bool parse_if_there(workbook *book, const char *type, const char *usual_path) {
    char path[PATH_SIZE];
    path_of(book, type, path);
    const char *part = *path ? path : usual_path;
    return zip_name_locate(book->archive, part, ZIP_FL_NOCASE) < 0 || parse_part(book, part);
}

/* Writes one sheet out as CSV, and reads that as a table. */
static bool read_sheet(workbook *book, const char *name, const char *path, catalog *list) {
    char label[PATH_SIZE];
    (void)snprintf(label, sizeof label, "%s:%s", book->file->path, name);
    book->spells_dates = list->expect.series;
    book->comma = list->expect.decimal == DECIMAL_COMMA;
    if (!parse_if_there(book, "/sharedStrings", "xl/sharedStrings.xml") ||
        !parse_if_there(book, "/styles", "xl/styles.xml"))
        return false;
    book->csv = (buffer){calloc(1, 1), 0, 1};
    if (!(book->csv.bytes ? parse_part(book, path) : source_no_memory(book->file)))
        return false;
    if (book->uncomputed && book->zero_formulas > 0 && book->other_formulas == 0)
        return source_fail(book->file, 0, "the formulas of %s hold only the placeholder 0; %s",
                           name, COMPUTE);
    source table = {label, book->csv.bytes, book->csv.size, book->file->why};
    expectation expect = list->expect;
    expect.delimiter = ',';
    bool read = text_decode(&table) && edges_or_table_parse(&table, expect, list->out);
    book->csv.bytes = table.bytes;
    return read;
}

bool xlsx_matches(const source *file) {
    zip_t *archive = packed_open_zip(file);
    bool found = archive && zip_name_locate(archive, "xl/workbook.xml", ZIP_FL_NOCASE) >= 0;
    if (archive)
        zip_discard(archive);
    return found;
}

/* Lists the sheets, and reads the one that is wanted. */
bool xlsx_scan(const source *file, catalog *list) {
    workbook book = {.file = file, .archive = packed_open_zip(file)};
    bool read = book.archive && parse_part(&book, "xl/workbook.xml") &&
                parse_part(&book, "xl/_rels/workbook.xml.rels");
    for (size_t at = 0, size = book.sheets.size; read && at < size && !book.csv.bytes;) {
        char name[CATALOG_NAME_SIZE];
        char path[PATH_SIZE];
        const char *sheet = book.sheets.bytes + at;
        (void)snprintf(name, sizeof name, "%s", sheet);
        path_of(&book, after(sheet), path);
        at += (size_t)(after(after(sheet)) - sheet);
        book.margin = 0;
        read = parse_part(&book, path);
        if (read && catalog_offer(list, name, book.margin ? VARIABLE_MATRIX : VARIABLE_OTHER, 0, 0))
            read = read_sheet(&book, name, path, list);
    }
    if (book.archive)
        zip_discard(book.archive);
    free(book.sheets.bytes);
    free(book.links.bytes);
    free(book.strings.bytes);
    free(book.offsets);
    free(book.text.bytes);
    free(book.date_formats.bytes);
    free(book.date_styles.bytes);
    free(book.csv.bytes);
    return read;
}
