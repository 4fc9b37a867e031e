/* The public functions. Each clears its results, and enters Go unless the process
 * has forked. Go runs in the default floating-point modes, whatever the host's are. */
#include "_cgo_export.h"
#include "float_state.h"
#include "host.h"

#define ENTER(call) \
    do { \
        if (host_forked) return host_refuse_forked(); \
        float_state hosts = float_state_enter(); \
        rlem_status status = (call); \
        float_state_leave(hosts); \
        return status; \
    } while (0)
#define CLEAR(result) do { if (result) *(result) = 0; } while (0)
#define HANDLE(handle) ((shim_handle)(handle))
#define HANDLE_OUT(result) ((shim_handle *)(result))
/* Empty arrays often have a dangling address, which Go must not see. */
#define ARRAY(data, n) ((n) ? (data) : NULL), (n)

rlem_status rlem_live_handles(size_t *out) {
    CLEAR(out);
    ENTER(goLiveHandles(out));
}

rlem_status rlem_control_create(rlem_control *out) {
    CLEAR(out);
    ENTER(goControlCreate(HANDLE_OUT(out)));
}

rlem_status rlem_control_set_threads(rlem_control c, size_t threads) {
    ENTER(goControlSetThreads(HANDLE(c), threads));
}

rlem_status rlem_control_set_max_matches(rlem_control c, size_t limit) {
    ENTER(goControlSetMaxMatches(HANDLE(c), limit));
}

rlem_status rlem_control_set_progress(rlem_control c, rlem_progress_fn callback, void *user) {
    ENTER(goControlSetProgress(HANDLE(c), callback, (uintptr_t)user));
}

rlem_status rlem_control_progress(rlem_control c, uint64_t *done, uint64_t *total) {
    CLEAR(done);
    CLEAR(total);
    ENTER(goControlProgress(HANDLE(c), done, total));
}

rlem_status rlem_control_cancel(rlem_control c) { ENTER(goControlCancel(HANDLE(c))); }

rlem_status rlem_control_reset(rlem_control c) { ENTER(goControlReset(HANDLE(c))); }

rlem_status rlem_control_free(rlem_control c) { ENTER(goControlFree(HANDLE(c))); }

rlem_status rlem_builder_create(rlem_builder *out) {
    CLEAR(out);
    ENTER(goBuilderCreate(HANDLE_OUT(out)));
}

rlem_status rlem_builder_set_kind(rlem_builder b, rlem_kind kind) { ENTER(goBuilderSetKind(HANDLE(b), kind)); }

rlem_status rlem_builder_set_deterministic(rlem_builder b, int deterministic) {
    ENTER(goBuilderSetDeterministic(HANDLE(b), deterministic));
}

rlem_status rlem_builder_set_memory_limit(rlem_builder b, uint64_t bytes) {
    ENTER(goBuilderSetMemoryLimit(HANDLE(b), bytes));
}

rlem_status rlem_builder_set_metadata(rlem_builder b, const void *data, size_t size) {
    ENTER(goBuilderSetMetadata(HANDLE(b), ARRAY((const_char *)data, size)));
}

rlem_status rlem_builder_set_control(rlem_builder b, rlem_control c) {
    ENTER(goBuilderSetControl(HANDLE(b), HANDLE(c)));
}

rlem_status rlem_builder_add(rlem_builder b, const rlem_run *runs, size_t n) {
    ENTER(goBuilderAdd(HANDLE(b), ARRAY(runs, n)));
}

rlem_status rlem_builder_add_many(rlem_builder b, const rlem_text *patterns, const size_t *offsets, size_t n) {
    ENTER(goBuilderAddMany(HANDLE(b), patterns, offsets, n));
}

rlem_status rlem_builder_add_range(rlem_builder b, const rlem_range *ranges, size_t n) {
    const size_t offsets[] = {0, n};
    ENTER(goBuilderAddRanges(HANDLE(b), n ? ranges : NULL, offsets, 1));
}

rlem_status rlem_builder_add_ranges(rlem_builder b, const rlem_range *ranges, const size_t *offsets, size_t n) {
    ENTER(goBuilderAddRanges(HANDLE(b), ranges, offsets, n));
}

rlem_status rlem_builder_add_rule(rlem_builder b, const char *rule) { ENTER(goBuilderAddRule(HANDLE(b), rule)); }

rlem_status rlem_builder_set_symbol(rlem_builder b, const char *name, uint64_t symbol) {
    ENTER(goBuilderSetSymbol(HANDLE(b), name, symbol));
}

rlem_status rlem_builder_set_unit(rlem_builder b, uint64_t nanoseconds, uint64_t symbols) {
    ENTER(goBuilderSetUnit(HANDLE(b), nanoseconds, symbols));
}

rlem_status rlem_parse_duration(const char *amount, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goParseDuration(amount, data, size));
}

rlem_status rlem_builder_rule_values(rlem_builder b, size_t rule, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goBuilderRuleValues(HANDLE(b), rule, data, size));
}

rlem_status rlem_builder_compile(rlem_builder b, rlem_dict *out) {
    CLEAR(out);
    ENTER(goBuilderCompile(HANDLE(b), HANDLE_OUT(out)));
}

rlem_status rlem_builder_free(rlem_builder b) { ENTER(goBuilderFree(HANDLE(b))); }

rlem_status rlem_dict_patterns(rlem_dict d, size_t *out) {
    CLEAR(out);
    ENTER(goDictPatterns(HANDLE(d), out));
}

rlem_status rlem_dict_max_runs(rlem_dict d, size_t *out) {
    CLEAR(out);
    ENTER(goDictMaxRuns(HANDLE(d), out));
}

rlem_status rlem_dict_memory(rlem_dict d, size_t *out) {
    CLEAR(out);
    ENTER(goDictMemory(HANDLE(d), out));
}

rlem_status rlem_dict_options(rlem_dict d, rlem_kind *kind, int *deterministic) {
    CLEAR(kind);
    CLEAR(deterministic);
    ENTER(goDictOptions(HANDLE(d), kind, deterministic));
}

rlem_status rlem_dict_has_rules(rlem_dict d, int *out) {
    CLEAR(out);
    ENTER(goDictHasRules(HANDLE(d), out));
}

rlem_status rlem_dict_rule(rlem_dict d, size_t index, char **rule) {
    CLEAR(rule);
    ENTER(goDictRule(HANDLE(d), index, rule));
}

rlem_status rlem_dict_symbol(rlem_dict d, const char *name, uint64_t *symbol, int *found) {
    CLEAR(symbol);
    CLEAR(found);
    ENTER(goDictSymbol(HANDLE(d), name, symbol, found));
}

rlem_status rlem_dict_for_unit(rlem_dict d, uint64_t nanoseconds, uint64_t symbols, int timed_only,
                               rlem_control c, rlem_dict *out) {
    CLEAR(out);
    ENTER(goDictForUnit(HANDLE(d), nanoseconds, symbols, timed_only, HANDLE(c), HANDLE_OUT(out)));
}

rlem_status rlem_dict_warnings(rlem_dict d, const rlem_text *text, rlem_warning **warnings, size_t *n) {
    CLEAR(warnings);
    CLEAR(n);
    ENTER(goDictWarnings(HANDLE(d), text, warnings, n));
}

rlem_status rlem_dict_metadata(rlem_dict d, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goDictMetadata(HANDLE(d), data, size));
}

rlem_status rlem_dict_scan(rlem_dict d, const rlem_text *text,
                           rlem_control c, rlem_match_fn callback, void *user) {
    ENTER(goDictScan(HANDLE(d), text, HANDLE(c), callback, (uintptr_t)user));
}

rlem_status rlem_dict_find(rlem_dict d, const rlem_text *text, rlem_control c, rlem_match **matches, size_t *n) {
    CLEAR(matches);
    CLEAR(n);
    ENTER(goDictFind(HANDLE(d), text, HANDLE(c), matches, n));
}

rlem_status rlem_dict_find_many(rlem_dict d, const rlem_text *texts, const size_t *offsets,
                                size_t n, rlem_control c, rlem_match **matches, size_t *match_offsets) {
    CLEAR(matches);
    ENTER(goDictFindMany(HANDLE(d), texts, offsets, n, HANDLE(c), matches, match_offsets));
}

rlem_status rlem_dict_count(rlem_dict d, const rlem_text *text, rlem_control c, uint64_t *counts, size_t cap) {
    ENTER(goDictCount(HANDLE(d), text, HANDLE(c), ARRAY(counts, cap)));
}

rlem_status rlem_dict_count_many(rlem_dict d, const rlem_text *texts, const size_t *offsets, size_t n,
                                 rlem_control c, uint64_t *counts, size_t cap) {
    ENTER(goDictCountMany(HANDLE(d), texts, offsets, n, HANDLE(c), ARRAY(counts, cap)));
}

rlem_status rlem_dict_summarize_many(rlem_dict d, const rlem_text *texts, const size_t *offsets, size_t n,
                                     rlem_summary summary, rlem_control c, int64_t *out, size_t cap) {
    ENTER(goDictSummarizeMany(HANDLE(d), texts, offsets, n, summary, HANDLE(c), ARRAY(out, cap)));
}

rlem_status rlem_dict_contains(rlem_dict d, const rlem_text *text, rlem_control c, int *found) {
    CLEAR(found);
    ENTER(goDictContains(HANDLE(d), text, HANDLE(c), found));
}

rlem_status rlem_dict_replace(rlem_dict d, const rlem_text *text, const rlem_text *replacements, const size_t *offsets,
                              size_t n, rlem_control c, rlem_run **runs, size_t *n_runs) {
    CLEAR(runs);
    CLEAR(n_runs);
    ENTER(goDictReplace(HANDLE(d), text, replacements, offsets, n, HANDLE(c), runs, n_runs));
}

rlem_status rlem_dict_save(rlem_dict d, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goDictSave(HANDLE(d), data, size));
}

rlem_status rlem_dict_save_file(rlem_dict d, const char *path) { ENTER(goDictSaveFile(HANDLE(d), path)); }

rlem_status rlem_dict_load(const void *data, size_t size, uint64_t memory_limit, rlem_control c, rlem_dict *out) {
    CLEAR(out);
    ENTER(goDictLoad(ARRAY((const_char *)data, size), memory_limit, HANDLE(c), HANDLE_OUT(out)));
}

rlem_status rlem_dict_load_file(const char *path, uint64_t memory_limit, rlem_control c, rlem_dict *out) {
    CLEAR(out);
    ENTER(goDictLoadFile(path, memory_limit, HANDLE(c), HANDLE_OUT(out)));
}

rlem_status rlem_dict_free(rlem_dict d) { ENTER(goDictFree(HANDLE(d))); }

rlem_status rlem_stream_create(rlem_dict d, rlem_stream *out) {
    CLEAR(out);
    ENTER(goStreamCreate(HANDLE(d), HANDLE_OUT(out)));
}

rlem_status rlem_stream_set_control(rlem_stream s, rlem_control c) {
    ENTER(goStreamSetControl(HANDLE(s), HANDLE(c)));
}

rlem_status rlem_stream_feed(rlem_stream s, const rlem_run *runs, size_t n) {
    ENTER(goStreamFeed(HANDLE(s), ARRAY(runs, n)));
}

rlem_status rlem_stream_feed_text(rlem_stream s, const rlem_text *chunk) {
    ENTER(goStreamFeedText(HANDLE(s), chunk));
}

rlem_status rlem_stream_poll(rlem_stream s, rlem_match *out, size_t cap, size_t *n) {
    CLEAR(n);
    int drained = s && __atomic_load_n(&shim_drained_streams[HANDLE(s) % SHIM_DRAINED_STREAMS], __ATOMIC_ACQUIRE) == HANDLE(s);
    if (drained && !host_forked && out && cap > 0 && cap <= UINT32_MAX && n) return RLEM_OK;
    ENTER(goStreamPoll(HANDLE(s), ARRAY(out, cap), n));
}

rlem_status rlem_stream_ready(rlem_stream s, size_t limit, size_t *n) {
    CLEAR(n);
    ENTER(goStreamReady(HANDLE(s), limit, n));
}

rlem_status rlem_stream_peek(rlem_stream s, rlem_match **matches, size_t *n) {
    CLEAR(matches);
    CLEAR(n);
    ENTER(goStreamPeek(HANDLE(s), matches, n));
}

rlem_status rlem_stream_skip(rlem_stream s) { ENTER(goStreamSkip(HANDLE(s))); }

rlem_status rlem_stream_finish(rlem_stream s) { ENTER(goStreamFinish(HANDLE(s))); }

rlem_status rlem_stream_reset(rlem_stream s) { ENTER(goStreamReset(HANDLE(s))); }

rlem_status rlem_stream_position(rlem_stream s, uint64_t *position, int *finished) {
    CLEAR(position);
    CLEAR(finished);
    ENTER(goStreamPosition(HANDLE(s), position, finished));
}

rlem_status rlem_stream_set_metadata(rlem_stream s, const void *data, size_t size) {
    ENTER(goStreamSetMetadata(HANDLE(s), ARRAY((const_char *)data, size)));
}

rlem_status rlem_stream_metadata(rlem_stream s, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goStreamMetadata(HANDLE(s), data, size));
}

rlem_status rlem_stream_clone(rlem_stream s, rlem_stream *out) {
    CLEAR(out);
    ENTER(goStreamClone(HANDLE(s), HANDLE_OUT(out)));
}

rlem_status rlem_stream_snapshot(rlem_stream s, void **data, size_t *size) {
    CLEAR(data);
    CLEAR(size);
    ENTER(goStreamSnapshot(HANDLE(s), data, size));
}

rlem_status rlem_stream_resume(rlem_dict d, const void *data, size_t size, rlem_stream *out) {
    CLEAR(out);
    ENTER(goStreamResume(HANDLE(d), ARRAY((const_char *)data, size), HANDLE_OUT(out)));
}

rlem_status rlem_stream_free(rlem_stream s) { ENTER(goStreamFree(HANDLE(s))); }

rlem_status rlem_cursor_create(rlem_dict d, const rlem_text *text, rlem_cursor *out) {
    CLEAR(out);
    ENTER(goCursorCreate(HANDLE(d), text, HANDLE_OUT(out)));
}

rlem_status rlem_cursor_read(rlem_cursor cursor, rlem_control c, rlem_match *out, size_t cap, size_t *n) {
    CLEAR(n);
    ENTER(goCursorRead(HANDLE(cursor), HANDLE(c), ARRAY(out, cap), n, 1));
}

rlem_status rlem_cursor_next(rlem_cursor cursor, rlem_control c, rlem_match *out, size_t cap, size_t *n) {
    CLEAR(n);
    ENTER(goCursorRead(HANDLE(cursor), HANDLE(c), ARRAY(out, cap), n, 0));
}

rlem_status rlem_cursor_free(rlem_cursor cursor) { ENTER(goCursorFree(HANDLE(cursor))); }

rlem_status rlem_replacer_create(rlem_dict d, const rlem_text *replacements,
                                 const size_t *offsets, size_t n, rlem_replacer *out) {
    CLEAR(out);
    ENTER(goReplacerCreate(HANDLE(d), replacements, offsets, n, HANDLE_OUT(out)));
}

rlem_status rlem_replacer_feed(rlem_replacer r, const rlem_text *chunk,
                               rlem_control c, rlem_run **runs, size_t *n) {
    CLEAR(runs);
    CLEAR(n);
    ENTER(goReplacerFeed(HANDLE(r), chunk, HANDLE(c), runs, n));
}

rlem_status rlem_replacer_finish(rlem_replacer r, rlem_control c, rlem_run **runs, size_t *n) {
    CLEAR(runs);
    CLEAR(n);
    ENTER(goReplacerFinish(HANDLE(r), HANDLE(c), runs, n));
}

rlem_status rlem_replacer_free(rlem_replacer r) { ENTER(goReplacerFree(HANDLE(r))); }

rlem_status rlem_measure(const rlem_text *text, const rlem_match *matches, size_t n,
                         const rlem_measures *measures, rlem_control c) {
    ENTER(goMeasure(text, ARRAY(matches, n), measures, HANDLE(c)));
}

rlem_status rlem_measure_many(const rlem_text *texts, const size_t *offsets, size_t n, const rlem_match *matches,
                              const size_t *match_offsets, const rlem_measures *measures, rlem_control c) {
    ENTER(goMeasureMany(texts, offsets, n, (void **)&matches, match_offsets, measures, HANDLE(c)));
}

rlem_status rlem_encode(const rlem_text *text, rlem_control c, rlem_run **runs, size_t *n) {
    CLEAR(runs);
    CLEAR(n);
    ENTER(goEncode(text, HANDLE(c), runs, n));
}

rlem_status rlem_length(const rlem_text *text, rlem_control c, uint64_t *length) {
    CLEAR(length);
    ENTER(goLength(text, HANDLE(c), length));
}

rlem_status rlem_decode(const rlem_run *runs, size_t n, rlem_type type, void *out, size_t cap, size_t *written) {
    CLEAR(written);
    ENTER(goDecode(ARRAY(runs, n), type, ARRAY(out, cap), written));
}

rlem_status rlem_compare(const rlem_run *a, size_t n_a, const rlem_run *b, size_t n_b, int *order) {
    CLEAR(order);
    ENTER(goCompare(ARRAY(a, n_a), ARRAY(b, n_b), order));
}

rlem_status rlem_sort(const rlem_text *strings, const size_t *offsets, size_t n, rlem_control c, size_t *order) {
    ENTER(goSort(strings, offsets, n, HANDLE(c), n ? order : NULL));
}

rlem_status rlem_widen(const rlem_run *runs, size_t n, double tolerance, rlem_range *out, size_t *written) {
    CLEAR(written);
    ENTER(goWiden(ARRAY(runs, n), tolerance, n ? out : NULL, written));
}

rlem_status rlem_around(const double *lengths, size_t n, double tolerance, double slack, rlem_range *ranges) {
    ENTER(goAround(ARRAY(lengths, n), tolerance, slack, n ? ranges : NULL));
}
