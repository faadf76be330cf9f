/* The workspace handle. */
#include "api/handles.h"

ss_status ss_workspace_create_with_allocator(ss_allocate_fn allocate, ss_release_fn release,
                                             void *user, ss_workspace **out) {
    if (out)
        *out = NULL;
    if (!out || !allocate || !release)
        return SS_ERROR_ARGUMENT;
    ss_workspace *ws = allocate(user, sizeof *ws);
    if (!ws)
        return SS_ERROR_NO_MEMORY;
    *ws = (ss_workspace){.pool.hooks = {allocate, release, user}, .kernel = kernels_supported(0)};
    *out = ws;
    return SS_OK;
}

ss_status ss_workspace_create(ss_workspace **out) {
    allocator hooks = arena_system_allocator();
    return ss_workspace_create_with_allocator(hooks.allocate, hooks.release, hooks.context, out);
}

ss_status ss_workspace_set_limit(ss_workspace *ws, size_t bytes) {
    if (!ws)
        return SS_ERROR_ARGUMENT;
    ws->message[0] = '\0';
    ws->pool.limit = bytes;
    if (bytes != 0 && ws->pool.held > bytes)
        arena_clear(&ws->pool);
    return SS_OK;
}

size_t ss_workspace_peak(const ss_workspace *ws) {
    return ws ? ws->peak : 0;
}

void ss_workspace_trim(ss_workspace *ws) {
    if (!ws)
        return;
    arena_clear(&ws->pool);
    ws->peak = 0;
}

const char *ss_workspace_message(const ss_workspace *ws) {
    return ws ? ws->message : "";
}

const char *ss_workspace_warning(const ss_workspace *ws) {
    return ws ? ws->warning : "";
}

const char *ss_workspace_remedy(const ss_workspace *ws, size_t index, double *value) {
    if (!ws || index >= ws->remedies.count)
        return NULL;
    if (value)
        *value = ws->remedies.value[index];
    return ws->remedies.name[index];
}

void ss_workspace_destroy(ss_workspace *ws) {
    if (!ws)
        return;
    arena_clear(&ws->pool);
    ws->pool.hooks.release(ws->pool.hooks.context, ws, sizeof *ws);
}

ss_status ss_workspace_set_progress(ss_workspace *ws, ss_progress_fn progress, void *user) {
    if (!ws)
        return SS_ERROR_ARGUMENT;
    ws->progress = progress;
    ws->progress_context = user;
    return SS_OK;
}
