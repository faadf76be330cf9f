/* Lists the unit's ports, and prints the two files that know of them. */
#include "export/fmi_unit.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "export/archive.h"
#include "export/frame.h"
#include "export/runtime_text.h"

/* A port for each of a range of the printer's names. */
typedef struct port_group {
    const char *code_name;   /* in the unit's source */
    const char *prefix;      /* of each port's name */
    const char *about;       /* its description */
    bool is_output, is_real; /* its direction and its type */
    size_t first, count;     /* its value references */
} port_group;

enum { MEASURED, COMMAND, REFERENCE, DISTURBANCE, APPLIED, SERVED, GROUPS };

/* The period, the status and the switch for the applied inputs come before the groups. Each is
 * number 0 among the values of its type. */
enum { SINGLE_PORTS = 3, STATUS_PLACE = 3 };

/* Describes each group of ports: its names, its direction and its size. */
static void list_ports(const printer *out, const own_loop *source, port_group groups[GROUPS]) {
    size_t n = out->states;
    size_t m = out->actuators;
    size_t q = out->sensors;
    size_t outputs = source->steady_states ? source->outputs : 0;
    groups[MEASURED] = (port_group){
        "MEASURED", "", "A reading, or NaN if none came", false, true, q ? n + m : 0, q ? q : n};
    groups[COMMAND] = (port_group){"COMMAND", "", "The command in force", true, true, n, m};
    groups[REFERENCE] = (port_group){
        "REFERENCE",          "reference.", "A set point", false, true, outputs ? n + m + q : 0,
        outputs ? outputs : n};
    groups[DISTURBANCE] = (port_group){"DISTURBANCE",
                                       "disturbance.",
                                       "What is known to be added to this state at each sample",
                                       false,
                                       true,
                                       0,
                                       n};
    groups[APPLIED] = (port_group){
        "APPLIED", "applied.", "What was really in force since the last sample", false, true, n, m};
    groups[SERVED] = (port_group){
        "SERVED", "served.", "Whether the last sample chose this actuator", true, false, n, m};
}

/* Prints text with the characters that XML reserves escaped. */
static void print_in_xml(printer *out, const char *text) {
    for (; *text; text++) {
        if ((unsigned char)*text < ' ')
            print(out, " ");
        else if (strchr("<>&\"", *text))
            print_format(out, "&#%d;", *text);
        else
            print_verbatim(out, (char[]){*text, '\0'});
    }
}

static bool has_name(const printer *out, size_t first, size_t count, const char *name) {
    char spare[FRAME_NUMBERED_SIZE];
    for (size_t i = 0; i < count; i++)
        if (strcmp(frame_name(out, first + i, spare), name) == 0)
            return true;
    return false;
}

/* Names must differ. So an actuator that has a reading's name gets "command." before it, and a name
 * that comes twice in a group gets its place after it. */
static void print_port_name(printer *out, const port_group groups[GROUPS], size_t group, size_t i) {
    char spare[FRAME_NUMBERED_SIZE];
    const char *name = frame_name(out, groups[group].first + i, spare);
    if (group == COMMAND && has_name(out, groups[MEASURED].first, groups[MEASURED].count, name))
        print(out, "command.");
    print(out, groups[group].prefix);
    print_in_xml(out, name);
    if (has_name(out, groups[group].first, i, name))
        print_format(out, "[%zu]", i);
}

/* The number of a group's first port among the values of its type. */
static size_t first_value(const port_group groups[GROUPS], size_t group) {
    size_t first = 1;
    for (size_t before = 0; before < group; before++)
        first += groups[before].is_real == groups[group].is_real ? groups[before].count : 0;
    return first;
}

/* Prints the unit's variables: three of its own, and then the plant's. */
static void print_ports(printer *out, const port_group groups[GROUPS], double period) {
    print(out, "  <ModelVariables>\n"
               "    <ScalarVariable name=\"controller.period\" valueReference=\"0\" "
               "causality=\"parameter\" variability=\"fixed\" "
               "description=\"The time between samples. With 0 there is one at each communication "
               "step\"><Real start=\"");
    print_number(out, period, 17);
    print(out, "\"/></ScalarVariable>\n"
               "    <ScalarVariable name=\"controller.use_applied\" valueReference=\"0\" "
               "causality=\"input\" variability=\"discrete\" "
               "description=\"Whether the applied inputs are connected\"><Boolean "
               "start=\"false\"/></ScalarVariable>\n"
               "    <ScalarVariable name=\"controller.status\" valueReference=\"0\" "
               "causality=\"output\" variability=\"discrete\" initial=\"exact\" "
               "description=\"0 is well, 1 out of reach, 2 a bad sample, 3 a broken "
               "rule\"><Integer start=\"0\"/></ScalarVariable>\n");
    for (size_t group = 0; group < GROUPS; group++) {
        const port_group *own = &groups[group];
        for (size_t i = 0; i < own->count; i++) {
            print(out, "    <ScalarVariable name=\"");
            print_port_name(out, groups, group, i);
            print_format(out,
                         "\" valueReference=\"%zu\" causality=\"%s\" "
                         "description=\"%s\"><%s/></ScalarVariable>\n",
                         first_value(groups, group) + i,
                         own->is_output ? "output\" variability=\"discrete\" initial=\"exact"
                                        : "input",
                         own->about, own->is_real ? "Real start=\"0\"" : "Boolean start=\"false\"");
        }
    }
    print(out, "  </ModelVariables>\n");
}

/* An output changes only in a step, so it depends on no input at the same instant. */
static void print_structure(printer *out, const port_group groups[GROUPS]) {
    size_t place = SINGLE_PORTS;
    print_format(
        out, "  <ModelStructure>\n    <Outputs>\n      <Unknown index=\"%d\" dependencies=\"\"/>\n",
        STATUS_PLACE);
    for (size_t group = 0; group < GROUPS; place += groups[group++].count)
        for (size_t i = 1; groups[group].is_output && i <= groups[group].count; i++)
            print_format(out, "      <Unknown index=\"%zu\" dependencies=\"\"/>\n", place + i);
    print(out, "    </Outputs>\n  </ModelStructure>\n");
}

/* A tool checks by this that a description and a source belong together. */
static void print_guid(printer *out, const archive *packed) {
    print_format(out, "\"{%08" PRIx32 "-0000-4000-8000-0000%08" PRIx32 "}\"",
                 packed->files[SS_EXPORT_HEADER].checksum,
                 packed->files[SS_EXPORT_SOURCE].checksum);
}

/* Prints modelDescription.xml. */
static ss_status print_description(printer *out, const port_group groups[GROUPS], double period,
                                   const archive *packed) {
    print_format(out,
                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<fmiModelDescription "
                 "fmiVersion=\"2.0\" modelName=\"$\" "
                 "generationTool=\"sparsched %s\" license=\"0BSD\" guid=",
                 ss_version());
    print_guid(out, packed);
    print(out, " description=\"");
    print_in_xml(out, out->origin ? out->origin : "A controller");
    print(out, "\">\n  <CoSimulation modelIdentifier=\"$\" "
               "canHandleVariableCommunicationStepSize=\"true\" "
               "canNotUseMemoryManagementFunctions=\"true\" canGetAndSetFMUstate=\"true\" "
               "canSerializeFMUstate=\"true\">\n"
               "    <SourceFiles><File name=\"$.c\"/><File name=\"$_fmi.c\"/></SourceFiles>\n"
               "  </CoSimulation>\n  <DefaultExperiment startTime=\"0\" stepSize=\"");
    print_number(out, period > 0 ? period : 1, 17);
    print(out, "\"/>\n");
    print_ports(out, groups, period);
    print_structure(out, groups);
    print(out, "</fmiModelDescription>\n");
    return printer_end_file(out);
}

/* Prints the source of the FMI functions, after the sizes that they need. */
static ss_status print_calls(printer *out, const port_group groups[GROUPS], double period,
                             const archive *packed) {
    print(out, "/* SPDX-License-Identifier: 0BSD */\n#include \"$.h\"\n\n#define UNIT_GUID ");
    print_guid(out, packed);
    print(out, "\n#define UNIT_PERIOD ");
    print_number(out, period, 17);
    print(
        out,
        "\n\n/* Where each group of ports starts among the values of its type, and its size. */\n");
    for (size_t group = 0; group < GROUPS; group++)
        print_format(out, "enum { FIRST_%s = %zu, %s_PORTS = %zu };\n", groups[group].code_name,
                     first_value(groups, group), groups[group].code_name, groups[group].count);
    for (const runtime_piece *part = FMI_PIECES; part->module; part++)
        print(out, part->text);
    return printer_end_file(out);
}

static ss_status print_files(printer *out, const own_loop *source, const law_weights *weights,
                             double *cost, const archive *packed) {
    port_group groups[GROUPS];
    list_ports(out, source, groups);
    out->file = SS_EXPORT_HEADER;
    out->column = 0;
    TRY(export_controller(out, source, weights, cost));
    TRY(print_calls(out, groups, source->sampling_period, packed));
    return print_description(out, groups, source->sampling_period, packed);
}

ss_status export_unit(printer *out, const own_loop *source, const law_weights *weights,
                      double *cost) {
    static const char *const ENDINGS[] = {".h", ".c", "_fmi.c"};
    archive packed = {.write = out->write, .user = out->user};
    double first_cost = *cost;
    for (size_t i = 0; i < COUNT(ENDINGS); i++)
        (void)snprintf(packed.files[i].name, ARCHIVE_NAME_SIZE, "sources/%s%s", out->prefix,
                       ENDINGS[i]);
    (void)snprintf(packed.files[COUNT(ENDINGS)].name, ARCHIVE_NAME_SIZE, "modelDescription.xml");
    printer measuring = *out;
    measuring.file_name = out->prefix;
    measuring.user = &packed;
    measuring.write = archive_measure;
    printer storing = measuring;
    storing.write = archive_store;
    TRY(print_files(&measuring, source, weights, &first_cost, &packed));
    TRY(print_files(&storing, source, weights, cost, &packed));

    fpmode_leave(out->ctx->host_mode);
    storing.refused = !archive_finish(&packed);
    out->ctx->host_mode = fpmode_enter();
    return printer_end_file(&storing);
}
