/* Compiled programs rely on these sizes, offsets and numbers, so they never change. */
#include "check.h"

#define AT(type, field, offset) CHECK(offsetof(type, field) == (offset))

static void count_up_from(int first, const int *constants, size_t n) {
    for (size_t i = 0; i < n; i++) CHECK(constants[i] == first + (int)i);
}

int main(void) {
    const int kinds[] = {RLEM_OVERLAPPING, RLEM_EARLIEST, RLEM_LEFTMOST_FIRST, RLEM_LEFTMOST_LONGEST};
    const int summaries[] = {RLEM_SUMMARY_COUNT, RLEM_SUMMARY_TOTAL, RLEM_SUMMARY_LONGEST, RLEM_SUMMARY_FIRST,
                             RLEM_SUMMARY_LAST};
    const int types[] = {RLEM_U8, RLEM_U16, RLEM_U32, RLEM_U64, RLEM_I8, RLEM_I16, RLEM_I32, RLEM_I64};
    const int layouts[] = {RLEM_RUNS, RLEM_COLUMNS, RLEM_RUN_ENDS, RLEM_RUN_ENDS_SLICE, RLEM_DENSE, RLEM_CHUNKS,
                           RLEM_DENSE_AXIS, RLEM_INTERVALS};
    const int statuses[] = {
        RLEM_OK, RLEM_ERROR_HANDLE, RLEM_ERROR_ARGUMENT, RLEM_ERROR_PATTERN, RLEM_ERROR_TEXT, RLEM_ERROR_OVERFLOW,
        RLEM_ERROR_LIMIT, RLEM_ERROR_TOO_MANY_MATCHES, RLEM_ERROR_FINISHED, RLEM_ERROR_BUSY, RLEM_ERROR_CANCELLED,
        RLEM_ERROR_FORKED, RLEM_ERROR_MEMORY, RLEM_ERROR_IO, RLEM_ERROR_TRUNCATED, RLEM_ERROR_CORRUPT,
        RLEM_ERROR_FOREIGN, RLEM_ERROR_NEWER, RLEM_ERROR_WRONG_DICTIONARY, RLEM_ERROR_INTERNAL,
    };
    count_up_from(0, kinds, LENGTH(kinds));
    count_up_from(0, summaries, LENGTH(summaries));
    count_up_from(1, types, LENGTH(types));
    count_up_from(0, layouts, LENGTH(layouts));
    count_up_from(0, statuses, LENGTH(statuses));

    CHECK(sizeof(rlem_run) == 16 && sizeof(rlem_match) == 24 && sizeof(rlem_range) == 32 && sizeof(rlem_text) == 72);
    CHECK(sizeof(rlem_status) == 4 && sizeof(rlem_kind) == 4 && sizeof(rlem_dict) == 8);
    AT(rlem_run, length, 8);
    AT(rlem_match, start, 8);
    AT(rlem_match, end, 16);
    AT(rlem_range, min, 8);
    AT(rlem_range, max, 16);
    AT(rlem_range, any, 24);
    AT(rlem_text, symbol_type, 4);
    AT(rlem_text, extent_type, 8);
    AT(rlem_text, count, 16);
    AT(rlem_text, data, 24);
    AT(rlem_text, extents, 32);
    AT(rlem_text, table, 40);
    AT(rlem_text, table_size, 48);
    AT(rlem_text, start, 56);
    AT(rlem_text, end, 64);
    CHECK(sizeof(rlem_measures) == 88);
    AT(rlem_measures, column_size, 8);
    AT(rlem_measures, type, 16);
    AT(rlem_measures, min, 24);
    AT(rlem_measures, max, 32);
    AT(rlem_measures, argmin, 40);
    AT(rlem_measures, argmax, 48);
    AT(rlem_measures, sum, 56);
    AT(rlem_measures, mean, 64);
    AT(rlem_measures, count, 72);
    AT(rlem_measures, row, 80);
    return 0;
}
