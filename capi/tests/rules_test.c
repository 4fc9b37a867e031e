/* Rules, floats and peeking. */
#include <math.h>

#include "check.h"

static void rules_read_floats_and_names(void) {
    rlem_builder b;
    rlem_dict d, loaded, timed;
    void *data;
    size_t n;
    int has_rules;
    OK(rlem_builder_create(&b));
    OK(rlem_builder_add_rule(b, "[>=0.1]{1min,} (off | null)"));
    FAILS(rlem_builder_add_rule(b, "off .*"), RLEM_ERROR_PATTERN, "rule 1, column 5: this gap can end a match");
    FAILS(rlem_builder_add_rule(b, "(1 2){999}"), RLEM_ERROR_LIMIT, "1024 steps");
    FAILS(rlem_builder_add_rule(b, NULL), RLEM_ERROR_ARGUMENT, "rule is NULL");
    FAILS(rlem_builder_compile(b, &d), RLEM_ERROR_PATTERN, "\"off\" has no symbol");
    OK(rlem_builder_rule_values(b, 0, &data, &n));
    CHECK(n == 11 && !memcmp(data, "[\"off\",0.1]", n));
    rlem_free(data);
    OK(rlem_builder_set_symbol(b, "off", 0));
    OK(rlem_builder_compile(b, &d));

    const float singles[] = {0.1f, 7, NAN, 0.1f, 0};
    const double doubles[] = {0.5, 0};
    const uint64_t integers[] = {3, RLEM_NULL};
    const int8_t lengths[] = {2, 1};
    const rlem_text chunks[] = {rlem_text_dense(singles, RLEM_F32, 5), rlem_text_columns(doubles, RLEM_F64, lengths, RLEM_I8, 2),
                                rlem_text_columns(integers, RLEM_U64, lengths, RLEM_I8, 2)};
    const rlem_text text = rlem_text_chunks(chunks, 3);
    rlem_match *matches;
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_PATTERN, "give the rules a unit");
    OK(rlem_dict_for_unit(d, 30000000000, 1, 0, NULL, &timed));
    OK(rlem_dict_save(timed, &data, &n));
    OK(rlem_dict_load(data, n, RLEM_DEFAULT_MEMORY_LIMIT, NULL, &loaded));
    rlem_free(data);
    OK(rlem_dict_has_rules(loaded, &has_rules));
    OK(rlem_dict_find(loaded, &text, NULL, &matches, &n));
    CHECK(has_rules);
    char *rule;
    uint64_t symbol;
    int found;
    OK(rlem_dict_rule(loaded, 0, &rule));
    CHECK(!strcmp(rule, "[>=0.1]{1min,} (off | null)"));
    rlem_free(rule);
    FAILS(rlem_dict_rule(loaded, 1, &rule), RLEM_ERROR_ARGUMENT, "no rule 1");
    OK(rlem_dict_symbol(loaded, "off", &symbol, &found));
    CHECK(found && symbol == 0);
    OK(rlem_dict_symbol(loaded, "on", &symbol, &found));
    CHECK(!found);
    SAME(rlem_match, matches, n, {0, 0, 3}, {0, 5, 8}, {0, 8, 11});
    rlem_free(matches);

    OK(rlem_dict_free(d));
    FAILS(rlem_builder_set_unit(b, 0, 1), RLEM_ERROR_ARGUMENT, "positive");
    OK(rlem_builder_set_kind(b, RLEM_LEFTMOST_FIRST));
    FAILS(rlem_builder_compile(b, &d), RLEM_ERROR_ARGUMENT, "leftmost-first");
    OK(rlem_dict_free(timed));
    OK(rlem_dict_free(loaded));
    OK(rlem_builder_free(b));
}

static void an_event_goes_on_until_its_second_step_is_sure(void) {
    rlem_builder b;
    rlem_dict d;
    rlem_stream s, resumed;
    rlem_match *matches, polled[2];
    void *snapshot;
    size_t n;
    OK(rlem_builder_create(&b));
    FAILS(rlem_builder_add_rule(b, "1 2 until: 0"), RLEM_ERROR_PATTERN, "until:");
    OK(rlem_builder_add_rule(b, "[>=3] until: [<1]{2,}"));
    OK(rlem_builder_compile(b, &d));
    const float levels[] = {0, 3, NAN, 0, 2, 0, 0, 4, 2};
    const rlem_text whole = rlem_text_dense(levels, RLEM_F32, 9);
    const rlem_text head = rlem_text_dense(levels, RLEM_F32, 6), tail = rlem_text_dense(levels + 6, RLEM_F32, 3);
    OK(rlem_dict_find(d, &whole, NULL, &matches, &n));
    SAME(rlem_match, matches, n, {0, 1, 5}, {0, 7, 9});
    rlem_free(matches);

    OK(rlem_stream_create(d, &s));
    OK(rlem_stream_feed_text(s, &head));
    OK(rlem_stream_poll(s, polled, 2, &n));
    CHECK(n == 0);
    OK(rlem_stream_peek(s, &matches, &n));
    SAME(rlem_match, matches, n, {0, 1, 6});
    rlem_free(matches);
    OK(rlem_stream_snapshot(s, &snapshot, &n));
    OK(rlem_stream_resume(d, snapshot, n, &resumed));
    rlem_free(snapshot);
    OK(rlem_stream_feed_text(resumed, &tail));
    OK(rlem_stream_poll(resumed, polled, 2, &n));
    SAME(rlem_match, polled, n, {0, 1, 5});
    OK(rlem_stream_finish(resumed));
    OK(rlem_stream_poll(resumed, polled, 2, &n));
    SAME(rlem_match, polled, n, {0, 7, 9});

    OK(rlem_stream_free(s));
    OK(rlem_stream_free(resumed));
    OK(rlem_dict_free(d));
    OK(rlem_builder_free(b));
}

static void patterns_can_be_peeked_at_and_take_no_floats(void) {
    rlem_dict d = compile_words("ab abc", RLEM_LEFTMOST_LONGEST);
    const float one = 1;
    const rlem_text text = rlem_text_dense("ab", RLEM_U8, 2), floats = rlem_text_dense(&one, RLEM_F32, 1);
    rlem_stream s;
    rlem_match *matches, polled;
    size_t n;
    OK(rlem_stream_create(d, &s));
    OK(rlem_stream_feed_text(s, &text));
    FAILS(rlem_stream_feed_text(s, &floats), RLEM_ERROR_TEXT, "only rules");
    OK(rlem_stream_peek(s, &matches, &n));
    SAME(rlem_match, matches, n, {0, 0, 2});
    rlem_free(matches);
    OK(rlem_stream_poll(s, &polled, 1, &n));
    CHECK(n == 0);
    OK(rlem_stream_free(s));
    OK(rlem_dict_free(d));
}

static void dead_parts_of_rules_are_named(void) {
    rlem_builder b;
    rlem_dict d;
    rlem_warning *warnings;
    size_t n;
    const rlem_text bytes = rlem_text_dense("a", RLEM_U8, 1);
    OK(rlem_builder_create(&b));
    OK(rlem_builder_add_rule(b, "300 -1"));
    OK(rlem_builder_add_rule(b, "[>=3] [>=1]?"));
    FAILS(rlem_builder_add_rule(b, "("), RLEM_ERROR_PATTERN, "rule 2");
    CHECK(rlem_last_error_pattern() == 2);
    FAILS(rlem_builder_set_unit(b, 0, 1), RLEM_ERROR_ARGUMENT, "positive");
    CHECK(rlem_last_error_pattern() == -1);
    OK(rlem_builder_compile(b, &d));
    OK(rlem_dict_warnings(d, NULL, &warnings, &n));
    CHECK(n == 1 && warnings[0].rule == 1 && strstr(warnings[0].message, "column 7: this step can never follow"));
    rlem_free(warnings);
    OK(rlem_dict_warnings(d, &bytes, &warnings, &n));
    CHECK(n == 2 && warnings[1].rule == 0 && strstr(warnings[1].message, "-1 can never match"));
    rlem_free(warnings);
    const rlem_text no_bytes = rlem_text_dense(NULL, RLEM_U8, 0), no_chunk = rlem_text_chunks(&no_bytes, 1);
    for (int i = 0; i < 2; i++) {
        OK(rlem_dict_warnings(d, i ? &no_chunk : &no_bytes, &warnings, &n));
        CHECK(n == 2 && strstr(warnings[0].message, "integers from 0 to 255"));
        rlem_free(warnings);
    }
    OK(rlem_dict_free(d) | rlem_builder_free(b));
}

static void intervals_have_gaps_and_are_checked(void) {
    const float levels[] = {5, 5, 0, 5};
    const int32_t starts[] = {-10, 0, 4, 20}, ends[] = {-2, 4, 9, 21};
    const double half = 0.5;
    rlem_text text = rlem_text_intervals(levels, RLEM_F32, starts, ends, RLEM_I32, 4, RLEM_NULL);
    rlem_builder b;
    rlem_dict d;
    rlem_match *matches;
    size_t n;
    OK(rlem_builder_create(&b));
    OK(rlem_builder_add_rule(b, "[>1] null [>1]"));
    OK(rlem_builder_add_rule(b, "[<1]{6,}"));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_dict_find(d, &text, NULL, &matches, &n));
    SAME(rlem_match, matches, n, {0, 0, 14});
    rlem_free(matches);
    memcpy(&text.end, &half, sizeof half);
    text.reserved = RLEM_F32;
    OK(rlem_dict_find(d, &text, NULL, &matches, &n));
    SAME(rlem_match, matches, n, {1, 14, 30});
    rlem_free(matches);
    text.reserved = RLEM_U8;
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_ARGUMENT, "nor a type of float");
    text = rlem_text_intervals(levels, RLEM_F32, ends, starts, RLEM_I32, 4, 0);
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_TEXT, "row 0: invalid text: it ends before it starts");
    text = rlem_text_intervals(levels, RLEM_F32, NULL, ends, RLEM_I32, 4, 0);
    FAILS(rlem_dict_find(d, &text, NULL, &matches, &n), RLEM_ERROR_ARGUMENT, "starts is NULL");
    OK(rlem_dict_free(d) | rlem_builder_free(b));
}

static void a_grid_is_read_along_its_first_axis(void) {
    const float grid[4][3] = {{0, 5, 0}, {0, 0, 5}, {5, 0, 0}, {0, 0, 5}};
    const size_t offsets[] = {0, 4, 8, 12};
    rlem_text text = rlem_text_dense_axis(grid, RLEM_F32, 12, 4, 3);
    uint64_t counts[3];
    rlem_builder b;
    rlem_dict d;
    OK(rlem_builder_create(&b));
    OK(rlem_builder_add_rule(b, "[<1]{2,}"));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_dict_count_many(d, &text, offsets, 3, NULL, counts, 3));
    SAME(uint64_t, counts, 3, 1, 1, 0);
    text.end = 5;
    FAILS(rlem_dict_count_many(d, &text, offsets, 3, NULL, counts, 3), RLEM_ERROR_TEXT, "length 4 and stride 5");
    OK(rlem_dict_free(d) | rlem_builder_free(b));
}

static void durations_are_exact(void) {
    void *data;
    size_t n;
    OK(rlem_parse_duration("1/44100s", &data, &n));
    CHECK(n == 12 && !memcmp(data, "10000000/441", n));
    rlem_free(data);
    FAILS(rlem_parse_duration("30", &data, &n), RLEM_ERROR_ARGUMENT, "expected a unit");
}

int main(void) {
    rules_read_floats_and_names();
    an_event_goes_on_until_its_second_step_is_sure();
    patterns_can_be_peeked_at_and_take_no_floats();
    dead_parts_of_rules_are_named();
    durations_are_exact();
    a_grid_is_read_along_its_first_axis();
    intervals_have_gaps_and_are_checked();
    check_no_handle_is_left();
    return 0;
}
