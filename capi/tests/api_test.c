/* Every feature once, and each way of getting a call wrong. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <unistd.h>

#include "check.h"

#define BIG (UINT64_C(1) << 40)

static rlem_text bytes(const char *string) { return rlem_text_dense(string, RLEM_U8, strlen(string)); }

static void streams_take_extreme_symbols_and_lengths(void) {
    const rlem_run pattern[] = {{0, BIG}, {UINT64_MAX, BIG}, {0, 1}};
    const rlem_run first[] = {{0, BIG + 5}, {UINT64_MAX, 7}}, second[] = {{9, 0}, {UINT64_MAX, BIG - 7}, {0, 3}};
    rlem_builder b;
    rlem_dict d;
    rlem_stream s, clone, resumed;
    rlem_match out[4];
    void *data;
    size_t n, size;
    uint64_t position;
    int finished;

    OK(rlem_builder_create(&b));
    OK(rlem_builder_add(b, pattern, LENGTH(pattern)));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_builder_free(b));
    OK(rlem_stream_create(d, &s));
    OK(rlem_stream_feed(s, first, LENGTH(first)));
    OK(rlem_stream_set_metadata(s, "mark", 4));
    OK(rlem_stream_clone(s, &clone));
    OK(rlem_stream_snapshot(s, &data, &size));
    OK(rlem_stream_resume(d, data, size, &resumed));
    rlem_free(data);
    OK(rlem_dict_free(d));

    const rlem_stream all[] = {s, clone, resumed};
    for (size_t i = 0; i < LENGTH(all); i++) {
        OK(rlem_stream_feed(all[i], second, LENGTH(second)));
        OK(rlem_stream_ready(all[i], SIZE_MAX, &n));
        CHECK(n == 1);
        OK(rlem_stream_poll(all[i], out, LENGTH(out), &n));
        SAME(rlem_match, out, n, {0, 5, 2 * BIG + 6});
        OK(rlem_stream_metadata(all[i], &data, &size));
        SAME(char, data, size, 'm', 'a', 'r', 'k');
        rlem_free(data);
        OK(rlem_stream_finish(all[i]));
        OK(rlem_stream_position(all[i], &position, &finished));
        CHECK(position == 2 * BIG + 8 && finished);
        FAILS(rlem_stream_feed(all[i], first, 1), RLEM_ERROR_FINISHED, "reset");
        OK(rlem_stream_reset(all[i]));
        OK(rlem_stream_feed(all[i], pattern, LENGTH(pattern)));
        OK(rlem_stream_skip(all[i]));
        OK(rlem_stream_poll(all[i], out, LENGTH(out), &n));
        CHECK(n == 0);
        OK(rlem_stream_free(all[i]));
    }
}

static int keep_last(void *user, const rlem_match *matches, size_t n) {
    *(rlem_match *)user = matches[n - 1];
    return 0;
}

static int give_up(void *user, const rlem_match *matches, size_t n) { return user == NULL && matches && n; }

static void every_layout_gives_the_same_answers(void) {
    const rlem_run runs[] = {{'a', 3}, {'b', 2}, {'a', 1}};
    const int8_t codes[] = {1, 0, 1};
    const uint64_t table[] = {'b', 'a'};
    const uint16_t lengths[] = {3, 2, 1};
    const int32_t ends[] = {3, 5, 6}, wider_ends[] = {13, 15, 99};
    const rlem_text halves[] = {bytes("aaab"), rlem_text_runs(NULL, 0), bytes("ba")};
    rlem_text texts[] = {
        rlem_text_columns(codes, RLEM_I8, lengths, RLEM_U16, 3), rlem_text_run_ends("aba", RLEM_U8, wider_ends, RLEM_I32, 3),
        rlem_text_run_ends("aba", RLEM_U8, ends, RLEM_I32, 3), rlem_text_runs(runs, 3), bytes("aaabba"), rlem_text_chunks(halves, 3),
    };
    texts[0].table = table, texts[0].table_size = 2;
    texts[1].layout = RLEM_RUN_ENDS_SLICE, texts[1].start = 10, texts[1].end = 16;
    rlem_dict d = compile_words("abba aa", RLEM_OVERLAPPING);

    for (const rlem_text *text = texts; text < texts + LENGTH(texts); text++) {
        rlem_match *matches, out[2];
        rlem_run *encoded;
        rlem_cursor cursor;
        uint64_t counts[2], length;
        size_t n;
        int found;
        OK(rlem_dict_find(d, text, NULL, &matches, &n));
        SAME(rlem_match, matches, n, {1, 0, 2}, {1, 1, 3}, {0, 2, 6});
        rlem_free(matches);
        OK(rlem_dict_scan(d, text, NULL, keep_last, out));
        SAME(rlem_match, out, 1, {0, 2, 6});
        FAILS(rlem_dict_scan(d, text, NULL, give_up, NULL), RLEM_ERROR_CANCELLED, "callback");
        OK(rlem_dict_count(d, text, NULL, counts, 2));
        SAME(uint64_t, counts, 2, 1, 2);
        OK(rlem_dict_contains(d, text, NULL, &found));
        OK(rlem_length(text, NULL, &length));
        CHECK(found && length == 6);
        OK(rlem_cursor_create(d, text, &cursor));
        OK(rlem_cursor_read(cursor, NULL, out, 2, &n));
        OK(rlem_cursor_read(cursor, NULL, out, 2, &n));
        SAME(rlem_match, out, n, {0, 2, 6});
        OK(rlem_cursor_free(cursor));
        OK(rlem_encode(text, NULL, &encoded, &n));
        SAME(rlem_run, encoded, n, {'a', 3}, {'b', 2}, {'a', 1});
        rlem_free(encoded);
    }

    rlem_match *matches;
    size_t offsets[] = {0, 1, 3, 6}, match_offsets[4];
    OK(rlem_dict_find_many(d, &texts[4], offsets, 3, NULL, &matches, match_offsets));
    SAME(size_t, match_offsets, 4, 0, 0, 1, 1);
    SAME(rlem_match, matches, 1, {1, 0, 2});
    rlem_free(matches);
    uint64_t counts[6];
    OK(rlem_dict_count_many(d, &texts[4], offsets, 3, NULL, counts, 6));
    SAME(uint64_t, counts, 6, 0, 0, 0, 1, 0, 0);
    FAILS(rlem_dict_count_many(d, &texts[4], offsets, 3, NULL, counts, 5), RLEM_ERROR_ARGUMENT, "room for 5 counts");
    int64_t cells[6];
    OK(rlem_dict_summarize_many(d, &texts[4], offsets, 3, RLEM_SUMMARY_LAST, NULL, cells, 6));
    SAME(int64_t, cells, 6, -1, -1, -1, 2, -1, -1);
    FAILS(rlem_dict_summarize_many(d, &texts[4], offsets, 3, 256, NULL, cells, 6), RLEM_ERROR_ARGUMENT, "no summary 256");
    OK(rlem_dict_free(d));
}

static void ranges_and_options_survive_saving(void) {
    const rlem_run literal[] = {{'a', 4}, {'b', 8}};
    rlem_range ranges[3] = {[2] = {0, 1, RLEM_UNBOUNDED, 1}};
    rlem_text text = bytes("aaaaabbbbbbcc");
    rlem_builder b;
    rlem_dict d, loaded[2], none;
    rlem_match *matches;
    rlem_kind kind;
    void *data;
    size_t n, size;
    int deterministic;
    char path[] = "/tmp/rlematch-test-XXXXXX";

    rlem_range pulse = {1, 0, 0, 0};
    OK(rlem_around((const double[]){562.5}, 1, 0.25, 150, &pulse));
    SAME(rlem_range, &pulse, 1, {1, 271, 854, 0});
    FAILS(rlem_around((const double[]){-1}, 1, 0, 0, &pulse), RLEM_ERROR_ARGUMENT, "run 0");
    OK(rlem_widen(literal, 2, 0.25, ranges, &n));
    SAME(rlem_range, ranges, n, {'a', 3, 5, 0}, {'b', 6, 10, 0});
    OK(rlem_builder_create(&b));
    OK(rlem_builder_set_kind(b, RLEM_LEFTMOST_LONGEST));
    OK(rlem_builder_set_deterministic(b, 1));
    OK(rlem_builder_set_metadata(b, "m", 1));
    OK(rlem_builder_add_range(b, ranges, 2));
    FAILS(rlem_builder_add_ranges(b, ranges, (const size_t[]){0, 2, 2}, 2), RLEM_ERROR_PATTERN, "pattern 2 is empty");
    FAILS(rlem_builder_add_ranges(b, ranges, (const size_t[]){2, 1}, 1), RLEM_ERROR_ARGUMENT, "offset 1");
    FAILS(rlem_builder_add_ranges(b, ranges, NULL, 1), RLEM_ERROR_ARGUMENT, "offsets is NULL");
    OK(rlem_builder_add_ranges(b, NULL, NULL, 0));
    OK(rlem_builder_add_ranges(b, ranges, (const size_t[]){0, 3}, 1));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_builder_free(b));

    OK(rlem_dict_save(d, &data, &size));
    OK(rlem_dict_load(data, size, RLEM_DEFAULT_MEMORY_LIMIT, NULL, &loaded[0]));
    FAILS(rlem_dict_load(data, size, 1, NULL, &none), RLEM_ERROR_LIMIT, "memory limit");
    FAILS(rlem_dict_load(data, size - 1, 1, NULL, &none), RLEM_ERROR_TRUNCATED, "ends");
    ((char *)data)[size - 5] ^= 1;
    FAILS(rlem_dict_load(data, size, 1, NULL, &none), RLEM_ERROR_CORRUPT, "checksum");
    FAILS(rlem_dict_load("a,b", 3, 1, NULL, &none), RLEM_ERROR_FOREIGN, "not an rlematch");
    rlem_free(data);
    CHECK(close(mkstemp(path)) == 0);
    OK(rlem_dict_save_file(d, path));
    OK(rlem_dict_load_file(path, RLEM_DEFAULT_MEMORY_LIMIT, NULL, &loaded[1]));
    CHECK(unlink(path) == 0);
    FAILS(rlem_dict_load_file(path, 1, NULL, &none), RLEM_ERROR_IO, path);
    CHECK(rlem_last_errno() == ENOENT && none == NULL);
    OK(rlem_dict_free(d));

    for (int i = 0; i < 2; i++) {
        OK(rlem_dict_options(loaded[i], &kind, &deterministic));
        OK(rlem_dict_patterns(loaded[i], &n));
        OK(rlem_dict_max_runs(loaded[i], &size));
        CHECK(kind == RLEM_LEFTMOST_LONGEST && deterministic && n == 2 && size == 3);
        OK(rlem_dict_memory(loaded[i], &size));
        CHECK(size > 5 * sizeof(rlem_run));
        OK(rlem_dict_metadata(loaded[i], &data, &size));
        SAME(char, data, size, 'm');
        rlem_free(data);
        OK(rlem_dict_find(loaded[i], &text, NULL, &matches, &n));
        SAME(rlem_match, matches, n, {1, 0, 13});
        rlem_free(matches);
        OK(rlem_dict_free(loaded[i]));
    }
}

static void replacing_and_sorting(void) {
    rlem_dict d = compile_words("ab c", RLEM_LEFTMOST_FIRST);
    rlem_text text = bytes("aabcca"), with = bytes("x"), strings = bytes("aacaaaab");
    const size_t offsets[] = {0, 1, 1}, bounds[] = {0, 3, 6, 8};
    rlem_replacer r;
    rlem_run *runs;
    size_t n, order[3];
    char decoded[3];
    int comparison;

    OK(rlem_dict_replace(d, &text, &with, offsets, 2, NULL, &runs, &n));
    SAME(rlem_run, runs, n, {'a', 1}, {'x', 1}, {'a', 1});
    OK(rlem_compare(runs, 1, runs, 2, &comparison));
    CHECK(comparison == -1);
    FAILS(rlem_decode(runs, 3, RLEM_U8, decoded, 2, &n), RLEM_ERROR_LIMIT, "run 2");
    OK(rlem_decode(runs, 3, RLEM_U8, decoded, 3, &n));
    SAME(char, decoded, n, 'a', 'x', 'a');
    rlem_free(runs);

    OK(rlem_replacer_create(d, &with, offsets, 2, &r));
    OK(rlem_replacer_feed(r, &text, NULL, &runs, &n));
    SAME(rlem_run, runs, n, {'a', 1}, {'x', 1});
    rlem_free(runs);
    OK(rlem_replacer_finish(r, NULL, &runs, &n));
    SAME(rlem_run, runs, n, {'a', 1});
    rlem_free(runs);
    FAILS(rlem_replacer_finish(r, NULL, &runs, &n), RLEM_ERROR_FINISHED, "finished");
    OK(rlem_replacer_free(r));
    OK(rlem_dict_free(d));

    OK(rlem_sort(&strings, bounds, 3, NULL, order));
    SAME(size_t, order, 3, 1, 0, 2);
}

static void mistakes_get_a_status_and_a_message(void) {
    const rlem_run huge[] = {{'a', INT64_MAX}, {'b', 1}};
    const rlem_range backwards = {'a', 3, 2, 0};
    const int8_t negative[] = {1, -2};
    rlem_text flood = rlem_text_runs(huge, 1), text = rlem_text_columns("ab", RLEM_U8, negative, RLEM_I8, 2);
    rlem_dict d = compile_words("a", RLEM_OVERLAPPING);
    rlem_builder b, next;
    rlem_stream s;
    rlem_control c;
    rlem_match *matches, out;
    uint64_t count;
    size_t n;

    OK(rlem_builder_create(&b));
    FAILS(rlem_builder_create(NULL), RLEM_ERROR_ARGUMENT, "out is NULL");
    FAILS(rlem_builder_add(NULL, huge, 1), RLEM_ERROR_HANDLE, "builder is NULL");
    FAILS(rlem_builder_add((rlem_builder)d, huge, 1), RLEM_ERROR_HANDLE, "a dictionary was given for a builder");
    FAILS(rlem_builder_add((rlem_builder)&n, huge, 1), RLEM_ERROR_HANDLE, "nor any handle");
    FAILS(rlem_builder_add(b, NULL, 1), RLEM_ERROR_ARGUMENT, "runs is NULL");
    FAILS(rlem_builder_add(b, huge, SIZE_MAX), RLEM_ERROR_ARGUMENT, "cannot have");
    FAILS(rlem_builder_add_many(b, &flood, &n, SIZE_MAX), RLEM_ERROR_ARGUMENT, "cannot have");
    FAILS(rlem_builder_add(b, (const rlem_run *)8, 0), RLEM_ERROR_PATTERN, "pattern 0 is empty");
    FAILS(rlem_builder_add(b, huge, 2), RLEM_ERROR_OVERFLOW, "run 1");
    FAILS(rlem_builder_add_range(b, &backwards, 1), RLEM_ERROR_PATTERN, "pattern 0, run 0");
    FAILS(rlem_builder_set_kind(b, 4), RLEM_ERROR_ARGUMENT, "kind 4");
    OK(rlem_builder_set_memory_limit(b, 1));
    FAILS(rlem_builder_add(b, huge, 1), RLEM_ERROR_LIMIT, "memory limit");
    OK(rlem_builder_free(b));
    OK(rlem_builder_create(&next));
    FAILS(rlem_builder_free(b), RLEM_ERROR_HANDLE, "has been freed");
    OK(rlem_builder_free(next));

    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_TEXT, "length -2 is negative");
    FAILS(rlem_dict_find(d, NULL, NULL, &matches, &n), RLEM_ERROR_ARGUMENT, "text is NULL");
    FAILS(rlem_dict_find(d, &flood, NULL, NULL, &n), RLEM_ERROR_ARGUMENT, "NULL");
    text.extent_type = 0;
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_ARGUMENT, "type 0");
    text = rlem_text_chunks(&text, 1);
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_ARGUMENT, "chunks itself");
    FAILS(rlem_dict_count(d, &flood, NULL, &count, 0), RLEM_ERROR_ARGUMENT, "1 patterns");
    OK(rlem_dict_count(d, &flood, NULL, &count, 1));
    CHECK(count == INT64_MAX);

    OK(rlem_control_create(&c));
    FAILS(rlem_control_set_threads(c, 1025), RLEM_ERROR_ARGUMENT, "1025 threads");
    OK(rlem_control_set_max_matches(c, 5000));
    FAILS(rlem_dict_find(d, &flood, c, &matches, &n), RLEM_ERROR_TOO_MANY_MATCHES, "rlem_dict_count");
    CHECK(matches == NULL && n == 0);
    OK(rlem_control_free(c));

    OK(rlem_stream_create(d, &s));
    FAILS(rlem_stream_poll(s, &out, 0, &n), RLEM_ERROR_ARGUMENT, "cap is 0");
    FAILS(rlem_stream_poll(s, NULL, 1, &n), RLEM_ERROR_ARGUMENT, "out is NULL");
    FAILS(rlem_stream_poll(s, &out, 1, NULL), RLEM_ERROR_ARGUMENT, "n is NULL");
    OK(rlem_stream_free(s));
    OK(rlem_dict_free(d));
}

int main(void) {
    CHECK(strcmp(rlem_version(), RLEM_VERSION) == 0 && rlem_last_error()[0] == '\0');
    streams_take_extreme_symbols_and_lengths();
    every_layout_gives_the_same_answers();
    ranges_and_options_survive_saving();
    replacing_and_sorting();
    mistakes_get_a_status_and_a_message();
    check_no_handle_is_left();
    return 0;
}
