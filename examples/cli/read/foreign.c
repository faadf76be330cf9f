/* Formats that are recognised so that the refusal can say what to do. */
#include <string.h>

#include "formats.h"

enum { REACH = 600 };

#define GRAPH_ADVICE(reader)                                                                       \
    "convert it with networkx.write_edgelist(networkx." reader                                     \
    "(FILE), 'edges.csv', delimiter=';'), and pass --graph, with --directed if it is so"
#define SIGNATURE(text) text, sizeof(text) - 1

static const struct {
    const char *bytes;
    size_t length;
    bool anywhere; /* near the start */
    const char *advice;
} FORMATS[] = {
    {SIGNATURE("Octave-1-"), false,
     "is in Octave's binary format; load it in Octave, and write it with save -text or save -v7"},
    {SIGNATURE("\xD0\xCF\x11\xE0"), false,
     "is an old .xls workbook, or one with a password; save it from the spreadsheet as .xlsx or "
     "CSV"},
    {SIGNATURE("mimetypeapplication/vnd.oasis"), true,
     "is an OpenDocument file; save it from the spreadsheet as .xlsx or CSV"},
    {SIGNATURE("\x89HDF"), false,
     "is an HDF5 file; write the matrices with save -v7, or with numpy.savez"},
    {SIGNATURE("<graphml"), true, "is GraphML; " GRAPH_ADVICE("read_graphml")},
    {SIGNATURE("<gexf"), true, "is GEXF; " GRAPH_ADVICE("read_gexf")},
    {SIGNATURE("graph [\n"), true, "is GML; " GRAPH_ADVICE("read_gml")},
    {SIGNATURE("\ngraph\n["), true, "is GML; " GRAPH_ADVICE("read_gml")},
    {SIGNATURE("*Vertices"), false, "is a Pajek network; " GRAPH_ADVICE("read_pajek")},
    {SIGNATURE("\x80\x04\x95"), false, "is a Python pickle; write the arrays with numpy.savez"},
    {SIGNATURE("\x80\x05\x95"), false, "is a Python pickle; write the arrays with numpy.savez"},
    {SIGNATURE("PAR1\x15"), false, "is a Parquet file; write the data frame with to_csv"},
    {SIGNATURE("RDX3\n"), false, "is R data; write the matrix with write.csv"},
    {SIGNATURE("X\n\0\0\0"), false, "is R data; write the matrix with write.csv"},
    {SIGNATURE("1AY&SY"), true, "is packed with bzip2; unpack it with bunzip2"},
    {SIGNATURE("\xFD\x37zXZ"), false, "is packed with xz; unpack it with unxz"},
    {SIGNATURE("\x28\xB5\x2F\xFD"), false, "is packed with zstd; unpack it with unzstd"},
    {SIGNATURE("ustar\0"), true, "is a tar archive; unpack it with tar -xf"},
    {SIGNATURE("ustar  \0"), true, "is a tar archive; unpack it with tar -xf"},
};

const char *foreign_format(const source *file) {
    for (size_t i = 0; i < sizeof FORMATS / sizeof *FORMATS; i++)
        for (size_t at = 0;
             at < (FORMATS[i].anywhere ? REACH : 1) && at + FORMATS[i].length <= file->size; at++)
            if (memcmp(file->bytes + at, FORMATS[i].bytes, FORMATS[i].length) == 0)
                return FORMATS[i].advice;
    return NULL;
}
