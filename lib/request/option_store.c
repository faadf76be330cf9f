/* A copy has the option's own type, whichever type the user gave. */
#include "request/option_store.h"

#include <string.h>

static size_t count_of(option_input given, size_t i) {
    double value = option_entry(given, i);
    if (option_row_of(given.id)->info.type == SS_OPTION_SWITCH)
        return value != 0;
    if (!given.as_doubles)
        return ((const size_t *)given.entries)[i];
    return value < (double)SIZE_MAX ? (size_t)value : SIZE_MAX;
}

static size_t bytes_of(option_id id, option_value value) {
    return option_is_array(id) ? value.rows * value.columns * option_entry_size(id) : 0;
}

static size_t first_with_label(option_input given, size_t i) {
    size_t first = 0;
    while (count_of(given, first) != count_of(given, i))
        first++;
    return first;
}

/* Makes the copy of values that have been checked. */
static ss_status copy_in(allocator hooks, char *message, option_input given, option_value *out) {
    const ss_option *info = &option_row_of(given.id)->info;
    option_value value = {.rows = given.rows, .columns = given.columns};
    if (!option_is_array(given.id)) {
        if (info->type == SS_OPTION_REAL)
            value.real = option_entry(given, 0);
        else
            value.whole = count_of(given, 0);
        if (info->type == SS_OPTION_REAL || value.whole != 0)
            *out = value;
        return SS_OK;
    }
    value.entries = hooks.allocate(hooks.context, bytes_of(given.id, value));
    if (!value.entries) {
        context_describe(message, "out of memory: the allocator could not supply %zu bytes",
                         bytes_of(given.id, value));
        return SS_ERROR_NO_MEMORY;
    }
    for (size_t i = 0; i < given.rows * given.columns; i++) {
        if (info->type == SS_OPTION_REAL)
            ((double *)value.entries)[i] = option_entry(given, i);
        else if (info->type == SS_OPTION_SWITCH)
            ((unsigned char *)value.entries)[i] = (unsigned char)count_of(given, i);
        else
            ((size_t *)value.entries)[i] =
                option_row_of(given.id)->labels ? first_with_label(given, i) : count_of(given, i);
    }
    *out = value;
    return SS_OK;
}

static void release(allocator hooks, option_id id, option_value *value) {
    if (bytes_of(id, *value) > 0)
        hooks.release(hooks.context, value->entries, bytes_of(id, *value));
    *value = (option_value){0};
}

ss_status option_store(allocator hooks, char *message, const option_input *inputs, size_t count,
                       request *kept) {
    option_value copies[OPTION_MOST_AT_ONCE] = {{0}};
    ss_status status = SS_OK;
    for (size_t i = 0; i < count && status == SS_OK; i++)
        if (inputs[i].entries)
            status = copy_in(hooks, message, inputs[i], &copies[i]);
    for (size_t i = 0; i < count; i++) {
        option_value *place = &kept->option[inputs[i].id];
        release(hooks, inputs[i].id, status == SS_OK ? place : &copies[i]);
        if (status == SS_OK)
            *place = copies[i];
    }
    return status;
}

void option_store_clear(allocator hooks, request *kept) {
    for (option_id id = 0; id < OPTION_COUNT; id++)
        release(hooks, id, &kept->option[id]);
}

/* A schedule has no use for the rules that it was made under. */
static bool is_remembered(option_id id) {
    return option_row_of(id)->info.saved && !option_row_of(id)->info.rule;
}

static size_t in_whole_doubles(size_t bytes) {
    return size_divide_up(bytes, sizeof(double)) * sizeof(double);
}

size_t option_saved_bytes(const request *asked) {
    size_t bytes = 0;
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (is_remembered(id))
            bytes += in_whole_doubles(bytes_of(id, asked->option[id]));
    return bytes;
}

request option_copy_saved(const request *asked, void *room) {
    request copy = {.horizon = asked->horizon, .sparsity = asked->sparsity};
    unsigned char *next = room;
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        size_t bytes = bytes_of(id, asked->option[id]);
        if (!is_remembered(id))
            continue;
        copy.option[id] = asked->option[id];
        if (bytes > 0)
            copy.option[id].entries = memcpy(next, asked->option[id].entries, bytes);
        next += in_whole_doubles(bytes);
    }
    return copy;
}
