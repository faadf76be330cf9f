/* The entry point that reads a constraint from text. */
#include "api/call.h"
#include "request/constraint_text.h"

static ss_status read_text(context *ctx, const ss_system *system, const char *const *labels,
                           const char *text, double *row) {
    REQUIRE(ctx, system);
    REQUIRE(ctx, text);
    REQUIRE(ctx, row);
    TRY(call_reserve(ctx, 0));
    return constraint_text_read(ctx, &system->model, labels, text, row);
}

ss_status ss_constraint_read(const ss_system *system, const char *const *labels, const char *text,
                             ss_workspace *ws, double *row) {
    call frame;
    return call_end(&frame, read_text(call_begin(&frame, ws, NULL), system, labels, text, row));
}
