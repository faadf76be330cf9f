/* An SVG picture: a row for each actuator and a column for each step. When steering, a cell's
 * colour shows its input's sign and size. */
#include <math.h>

#include "write.h"

enum { CELL = 18, LETTER = 7, TOP = 52, EDGE = 12, LEAST_WIDTH = 460, TICK = 5 };

static void write_text(FILE *out, const char *text) {
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"' || *text == '\'')
            emit(out, "&#%d;", *text);
        else
            emit(out, "%c", *text);
    }
}

static void write_cells(const session *run, FILE *out, size_t left) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    double largest = 0;
    for (size_t i = 0; run->inputs && i < horizon * run->m; i++)
        largest = fmax(largest, fabs(run->inputs[i]));
    for (size_t step = 0; step < horizon; step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
        if (step % TICK == 0)
            emit(out, "<text x=\"%zu\" y=\"%d\" text-anchor=\"middle\">%zu</text>\n",
                 left + step * CELL + CELL / 2, TOP - 6, step);
        for (size_t i = 0; i < count; i++) {
            double input = run->inputs && largest > 0
                               ? run->inputs[step * run->m + actuators[i]] / largest
                               : 1;
            emit(out,
                 "<rect x=\"%zu\" y=\"%zu\" width=\"%d\" height=\"%d\" rx=\"3\" fill=\"%s\" "
                 "opacity=\"%.2f\"/>\n",
                 left + step * CELL + 1, TOP + actuators[i] * CELL + 1, CELL - 2, CELL - 2,
                 input < 0 ? "#d55e00" : "#0072b2", 0.3 + 0.7 * fabs(input));
        }
    }
}

void write_svg(const session *run, FILE *out) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    size_t letters = write_width("step");
    for (size_t j = 0; j < run->m; j++)
        letters = write_width(run->names[j]) > letters ? write_width(run->names[j]) : letters;
    size_t left = EDGE + letters * LETTER + LETTER;
    size_t width = left + horizon * CELL + EDGE;
    width = width > LEAST_WIDTH ? width : LEAST_WIDTH;
    size_t height = TOP + run->m * CELL + EDGE;
    emit(out,
         "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" viewBox=\"0 0 %zu "
         "%zu\" "
         "font-family=\"sans-serif\" font-size=\"11\" fill=\"#222\">\n"
         "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
         "<text x=\"%d\" y=\"22\" font-size=\"13\">At most %zu of %zu %ss per step: energy %.4g",
         width, height, width, height, EDGE, run->sparsity < run->m ? run->sparsity : run->m,
         run->m, session_device(run), ss_schedule_energy(run->schedule));
    if (isfinite(ss_schedule_energy(run->schedule) / run->full_energy))
        emit(out, ", %.3g times full", ss_schedule_energy(run->schedule) / run->full_energy);
    emit(out, "</text>\n<text x=\"%zu\" y=\"%d\" text-anchor=\"end\">step</text>\n", left - LETTER,
         TOP - 6);
    for (size_t j = 0; j < run->m; j++) {
        emit(out, "<rect x=\"%zu\" y=\"%zu\" width=\"%zu\" height=\"%d\" fill=\"#f0f0f0\"/>\n",
             left, TOP + j * CELL + 1, horizon * CELL, CELL - 2);
        emit(out, "<text x=\"%zu\" y=\"%zu\" text-anchor=\"end\">", left - LETTER,
             TOP + j * CELL + CELL - 5);
        write_text(out, run->names[j]);
        emit(out, "</text>\n");
    }
    write_cells(run, out, left);
    emit(out, "</svg>\n");
}
