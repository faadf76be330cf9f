/* -o result.xlsx: a workbook whose first sheet is the CSV's table, and whose second has the single
 * figures and the warnings of the JSON. */
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <zip.h>

#include "../timeline.h"
#include "write.h"

/* Excel opens no larger sheet. */
enum { MOST_SHEET_ROWS = 1048576, MOST_SHEET_COLUMNS = 16384 };

/* A workbook counts days, and has this many at the start of 1970. */
static const double DAYS_AT_1970 = 25569;

#define SCHEMAS "http://schemas.openxmlformats.org/"
#define OFFICE_TYPE "application/vnd.openxmlformats-officedocument.spreadsheetml."
#define RELATION(id, type, target)                                                                 \
    "<Relationship Id='" id "' Type='" SCHEMAS "officeDocument/2006/relationships/" type           \
    "' Target='" target "'/>"
#define RELATIONS(list)                                                                            \
    "<Relationships xmlns='" SCHEMAS "package/2006/relationships'>" list "</Relationships>"
#define PART_TYPE(path, type)                                                                      \
    "<Override PartName='/xl/" path "' ContentType='" OFFICE_TYPE type "+xml'/>"

/* The parts that every such workbook has. Style 1 shows a date and a time, and style 2 hours. */
/* clang-format off */
static const char *const FIXED_PARTS[][2] = {
    {"[Content_Types].xml",
     "<Types xmlns='" SCHEMAS "package/2006/content-types'><Default Extension='rels' "
     "ContentType='application/vnd.openxmlformats-package.relationships+xml'/>"
     "<Default Extension='xml' ContentType='application/xml'/>"
     PART_TYPE("workbook.xml", "sheet.main") PART_TYPE("styles.xml", "styles")
     PART_TYPE("worksheets/sheet1.xml", "worksheet") PART_TYPE("worksheets/sheet2.xml", "worksheet")
     "</Types>"},
    {"_rels/.rels", RELATIONS(RELATION("rId1", "officeDocument", "xl/workbook.xml"))},
    {"xl/_rels/workbook.xml.rels",
     RELATIONS(RELATION("rId1", "worksheet", "worksheets/sheet1.xml")
               RELATION("rId2", "worksheet", "worksheets/sheet2.xml")
               RELATION("rId3", "styles", "styles.xml"))},
    {"xl/styles.xml",
     "<styleSheet xmlns='" SCHEMAS "spreadsheetml/2006/main'>"
     "<numFmts count='1'><numFmt numFmtId='164' formatCode='yyyy-mm-dd hh:mm:ss'/></numFmts>"
     "<fonts count='1'><font><sz val='11'/><name val='Calibri'/></font></fonts>"
     "<fills count='2'><fill><patternFill patternType='none'/></fill>"
     "<fill><patternFill patternType='gray125'/></fill></fills>"
     "<borders count='1'><border/></borders><cellStyleXfs count='1'><xf/></cellStyleXfs>"
     "<cellXfs count='3'><xf/><xf numFmtId='164' applyNumberFormat='1'/>"
     "<xf numFmtId='46' applyNumberFormat='1'/></cellXfs>"
     "<cellStyles count='1'><cellStyle name='Normal' xfId='0' builtinId='0'/></cellStyles>"
     "</styleSheet>"}};

/* The list of the sheets. A schedule has the name that --evaluate looks for. */
#define SHEETS(first) \
    "<workbook xmlns='" SCHEMAS "spreadsheetml/2006/main' " \
    "xmlns:r='" SCHEMAS "officeDocument/2006/relationships'><sheets>" \
    "<sheet name='" first "' sheetId='1' r:id='rId1'/>" \
    "<sheet name='summary' sheetId='2' r:id='rId2'/></sheets></workbook>"
/* clang-format on */

static const char SHEET_START[] =
    "<worksheet xmlns='" SCHEMAS "spreadsheetml/2006/main'><cols><col min='1' max='2' width='21' "
    "customWidth='1'/></cols><sheetData>";
static const char SHEET_END[] = "</sheetData></worksheet>";

/* Opens a cell's tag with its place, such as AB12. Both numbers count from 0. */
static void begin_cell(FILE *out, size_t row, size_t column) {
    char letters[8] = "";
    size_t first = sizeof letters - 1;
    for (size_t rest = column + 1; rest > 0 && first > 0; rest = (rest - 1) / 26)
        letters[--first] = (char)('A' + (rest - 1) % 26);
    emit(out, "<c r='%s%zu'", letters + first, row + 1);
}

static void put_text(FILE *out, size_t row, size_t column, const char *text) {
    begin_cell(out, row, column);
    emit(out, " t='inlineStr'><is><t xml:space='preserve'>");
    svg_text(out, text);
    emit(out, "</t></is></c>");
}

static void put_number(FILE *out, size_t row, size_t column, double value, int style) {
    begin_cell(out, row, column);
    emit(out, " s='%d'><v>%.17g</v></c>", style, value);
}

/* Ends the cell of the CSV that starts at *at, and takes its quotes off. Returns the character that
 * followed it, and moves *at past that. */
static char cut_cell(char **at) {
    char *from = *at;
    char *to = *at;
    for (bool quoted = false; *from && (quoted || !strchr(",\n", *from)); from++) {
        if (*from != '"' || (quoted && from[1] == '"' && from++))
            *to++ = *from;
        else
            quoted = !quoted;
    }
    char next = *from;
    *to = '\0';
    *at = from + (next != '\0');
    return next;
}

/* The times of the steps become the workbook's own, in the zone of the tables that gave them. */
static void put_cell(const session *run, FILE *out, size_t row, size_t column, const char *text,
                     bool quoted) {
    char *end = NULL;
    double value = strtod(text, &end);
    bool is_time = row > 0 && column == 1 && !quoted && run->times.scale > TIMES_NUMBERS;
    bool is_date = run->times.scale == TIMES_DATES;
    if (is_time)
        put_number(out, row, column,
                   timeline_local_seconds(run, row - 1) / 86400 + (is_date ? DAYS_AT_1970 : 0),
                   is_date ? 1 : 2);
    else if (!quoted && *text && !*end && isfinite(value))
        put_number(out, row, column, value, 0);
    else if (*text) /* here a name needs no apostrophe to keep it from being a formula */
        put_text(out, row, column, text + (text[0] == '\'' && text[1] && strchr("=+-@ ", text[1])));
}

/* False if the table is larger than a sheet can be. */
static bool put_table(const session *run, FILE *out, char *csv) {
    bool fits = true;
    for (size_t row = 0; fits && *csv; row++) {
        emit(out, "<row r='%zu'>", row + 1);
        char next = ',';
        for (size_t column = 0; next == ','; column++) {
            const char *cell = csv;
            bool quoted = *cell == '"';
            next = cut_cell(&csv);
            put_cell(run, out, row, column, cell, quoted);
            fits = row < MOST_SHEET_ROWS && column < MOST_SHEET_COLUMNS;
        }
        emit(out, "</row>");
    }
    return fits;
}

/* Adds a row with a name and its value, if that is a single one. */
static void put_figure(FILE *out, size_t *row, const char *name, const json_t *value) {
    if (json_is_array(value) || json_is_object(value) || json_is_null(value))
        return;
    emit(out, "<row r='%zu'>", *row + 1);
    put_text(out, *row, 0, name);
    if (json_is_number(value))
        put_number(out, *row, 1, json_number_value(value), 0);
    else if (json_is_string(value))
        put_text(out, *row, 1, json_string_value(value));
    else
        put_text(out, *row, 1, json_is_true(value) ? "true" : "false");
    emit(out, "</row>");
    ++*row;
}

static void put_summary(FILE *out, json_t *fields) {
    const json_t *warnings = json_object_get(fields, "warnings");
    size_t row = 0;
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at))
        put_figure(out, &row, json_object_iter_key(at), json_object_iter_value(at));
    for (size_t i = 0; i < json_array_size(warnings); i++)
        put_figure(out, &row, "warning", json_array_get(warnings, i));
}

static bool add_part(zip_t *archive, const char *name, const char *text) {
    zip_source_t *part = zip_source_buffer(archive, text, strlen(text), 0);
    if (part && zip_file_add(archive, name, part, 0) >= 0)
        return true;
    zip_source_free(part);
    return false;
}

/* The archive is packed in memory, so that it is saved as any other file is. */
static exit_code pack_and_save(session *run, const text_page sheets[2]) {
    zip_source_t *packed = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = packed ? zip_open_from_source(packed, ZIP_TRUNCATE, NULL) : NULL;
    zip_stat_t status = {0};
    bool is_schedule = run->schedule && !run->losses && run->plan_made.steps == 0;
    bool made = archive != NULL;
    if (made)
        zip_source_keep(packed);
    for (size_t i = 0; made && i < sizeof FIXED_PARTS / sizeof *FIXED_PARTS; i++)
        made = add_part(archive, FIXED_PARTS[i][0], FIXED_PARTS[i][1]);
    made =
        made &&
        add_part(archive, "xl/workbook.xml", is_schedule ? SHEETS("schedule") : SHEETS("table")) &&
        add_part(archive, "xl/worksheets/sheet1.xml", sheets[0].text) &&
        add_part(archive, "xl/worksheets/sheet2.xml", sheets[1].text) && zip_close(archive) == 0;
    if (!made && archive)
        zip_discard(archive);
    made = made && zip_source_stat(packed, &status) == 0 && zip_source_open(packed) == 0;
    char *bytes = made ? malloc(status.size) : NULL;
    made = bytes && zip_source_read(packed, bytes, status.size) == (zip_int64_t)status.size;
    exit_code code =
        made ? write_file(run, run->asked.output, bytes, status.size) : session_no_memory(run);
    free(bytes);
    zip_source_free(packed);
    return code;
}

/* Writes the two sheets, and packs them into the file. */
static exit_code fill_and_save(session *run, json_t *fields, char *csv, text_page sheets[2]) {
    if (!fields || !page_open(&sheets[0]) || !page_open(&sheets[1]))
        return session_no_memory(run);
    emit(sheets[0].stream, "%s", SHEET_START);
    emit(sheets[1].stream, "%s", SHEET_START);
    if (!put_table(run, sheets[0].stream, csv)) {
        failure_set(&run->why,
                    "%s: a sheet holds at most %d rows and %d columns; write a .csv or a .mat file",
                    run->asked.output, MOST_SHEET_ROWS, MOST_SHEET_COLUMNS);
        return EXIT_TROUBLE;
    }
    put_summary(sheets[1].stream, fields);
    emit(sheets[0].stream, "%s", SHEET_END);
    emit(sheets[1].stream, "%s", SHEET_END);
    return page_finish(&sheets[0]) && page_finish(&sheets[1]) ? pack_and_save(run, sheets)
                                                              : session_no_memory(run);
}

exit_code write_workbook(session *run, const char *json, char *csv) {
    text_page sheets[2] = {{0}};
    json_t *fields = json_loads(json, JSON_DECODE_INT_AS_REAL, NULL);
    exit_code code = fill_and_save(run, fields, csv, sheets);
    json_decref(fields);
    page_free(&sheets[0]);
    page_free(&sheets[1]);
    return code;
}
