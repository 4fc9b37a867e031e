/* Statistics of matches. */
#include <math.h>

#include "check.h"

static void test_one_text(void) {
    const rlem_run runs[] = {{'a', 1000000000000}, {'b', 2}, {'x', 0}, {'c', 3}};
    const float heights[] = {1.5f, NAN, 99, -2};
    const rlem_text text = rlem_text_runs(runs, LENGTH(runs));
    const rlem_dict d = compile_words("aabbc bb", RLEM_OVERLAPPING);
    rlem_match *matches;
    size_t n;
    OK(rlem_dict_find(d, &text, NULL, &matches, &n));
    SAME(rlem_match, matches, n, {1, 1000000000000, 1000000000002}, {0, 999999999998, 1000000000003});

    float min[2], max[2];
    int64_t argmin[2], argmax[2], row[2], symbols[2];
    double sum[2], mean[2];
    uint64_t count[2];
    rlem_measures m = {heights, LENGTH(heights), RLEM_F32, 0, min, max, argmin, argmax, sum, mean, count, row};
    OK(rlem_measure(&text, matches, n, &m, NULL));
    CHECK(isnan(min[0]) && isnan(max[0]) && isnan(mean[0]) && min[1] == -2 && max[1] == 1.5f && mean[1] == 1.0 / 3);
    SAME(int64_t, argmin, n, -1, 1000000000002);
    SAME(int64_t, argmax, n, -1, 999999999998);
    SAME(int64_t, row, n, -1, 0);
    SAME(double, sum, n, 0, 1);
    SAME(uint64_t, count, n, 0, 3);

    rlem_measures own = {.type = RLEM_I64, .max = symbols};
    OK(rlem_measure(&text, matches, n, &own, NULL));
    SAME(int64_t, symbols, n, 'b', 'c');
    OK(rlem_measure(&text, NULL, 0, &own, NULL));

    own.type = RLEM_U8;
    FAILS(rlem_measure(&text, matches, n, &own, NULL), RLEM_ERROR_ARGUMENT, "the values are int64");
    FAILS(rlem_measure(&text, matches, n, NULL, NULL), RLEM_ERROR_ARGUMENT, "measures is NULL");
    FAILS(rlem_measure(&text, NULL, n, &m, NULL), RLEM_ERROR_ARGUMENT, "matches is NULL");
    matches[1].end += 3;
    FAILS(rlem_measure(&text, matches, n, &m, NULL), RLEM_ERROR_ARGUMENT, "match 1");
    m.column_size = 0;
    FAILS(rlem_measure(&text, matches, n, &m, NULL), RLEM_ERROR_ARGUMENT, "the column has 0 numbers");
    m.reserved = 1;
    FAILS(rlem_measure(&text, matches, n, &m, NULL), RLEM_ERROR_ARGUMENT, "reserved");
    rlem_free(matches);
    OK(rlem_dict_free(d));
}

static void test_a_grid_with_time_first(void) {
    const char grid[] = "axb" "bxa" "axb"; /* its columns are aba, xxx and bab */
    const int16_t weights[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    const size_t offsets[] = {0, 3, 6, 9};
    const rlem_text texts = rlem_text_dense_axis(grid, RLEM_U8, 9, 3, 3);
    const rlem_dict d = compile_words("ab", RLEM_OVERLAPPING);
    rlem_match *matches;
    size_t match_offsets[4];
    OK(rlem_dict_find_many(d, &texts, offsets, 3, NULL, &matches, match_offsets));

    double sum[2];
    int64_t row[2];
    const rlem_measures m = {.column = weights, .column_size = 9, .type = RLEM_I16, .sum = sum, .row = row};
    OK(rlem_measure_many(&texts, offsets, 3, matches, match_offsets, &m, NULL));
    SAME(double, sum, match_offsets[3], 1 + 4, 6 + 9);
    SAME(int64_t, row, match_offsets[3], 0, 1);
    OK(rlem_measure_many(&texts, offsets + 2, 1, matches, match_offsets + 2, &m, NULL));
    CHECK(sum[0] == 6 + 9);
    OK(rlem_measure_many(&texts, NULL, 0, NULL, NULL, &m, NULL));

    rlem_control c;
    OK(rlem_control_create(&c));
    OK(rlem_control_cancel(c));
    CHECK(rlem_measure_many(&texts, offsets, 3, matches, match_offsets, &m, c) == RLEM_ERROR_CANCELLED);
    OK(rlem_control_free(c));
    match_offsets[1] = 2;
    FAILS(rlem_measure_many(&texts, offsets, 3, matches, match_offsets, &m, NULL), RLEM_ERROR_ARGUMENT, "must not fall");
    rlem_free(matches);
    OK(rlem_dict_free(d));
}

int main(void) {
    test_one_text();
    test_a_grid_with_time_first();
    check_no_handle_is_left();
    return 0;
}
