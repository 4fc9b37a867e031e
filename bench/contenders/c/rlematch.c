/* rlematch through its C library. Usage: rlematch DICTIONARY VARIANT */
#include "harness.h"

#include <rlematch.h>

static rlem_dict dict;
static rlem_control control;
static rlem_text text;

static void check(rlem_status status) {
    if (status != RLEM_OK) fail(rlem_last_error());
}

static int on_matches(void *user, const rlem_match *matches, size_t n) {
    answer a = *(answer *)user;
    for (size_t i = 0; i < n; i++) note_match(&a, matches[i].pattern, matches[i].end);
    *(answer *)user = a;
    return 0;
}

static double scan(answer *a) {
    double start = now();
    check(rlem_dict_scan(dict, &text, control, on_matches, a));
    return now() - start;
}

/* What Python's find calls. */
static double find(answer *a) {
    rlem_match *matches;
    size_t n;
    double start = now();
    check(rlem_dict_find(dict, &text, control, &matches, &n));
    double took = now() - start;
    on_matches(a, matches, n);
    rlem_free(matches);
    return took;
}

/* A poll after each chunk of so many runs. */
static size_t chunk;

static double feed(answer *a) {
    const rlem_run *runs = text.data;
    rlem_match matches[256];
    rlem_stream stream;
    check(rlem_stream_create(dict, &stream));
    double start = now();
    for (size_t at = 0, n; at < text.count; at += chunk) {
        check(rlem_stream_feed(stream, runs + at, chunk < text.count - at ? chunk : text.count - at));
        do {
            check(rlem_stream_poll(stream, matches, 256, &n));
            on_matches(a, matches, n);
        } while (n == 256);
    }
    double took = now() - start;
    check(rlem_stream_free(stream));
    return took;
}

/* 8-bit symbols and 32-bit lengths, if the runs fit. */
static rlem_text narrowed(rlem_run *runs, size_t n) {
    uint8_t *symbols = allocate(n);
    uint32_t *lengths = allocate(n * sizeof *lengths);
    for (size_t i = 0; i < n; i++) {
        symbols[i] = (uint8_t)runs[i].symbol, lengths[i] = (uint32_t)runs[i].length;
        if (symbols[i] != runs[i].symbol || lengths[i] != runs[i].length) return rlem_text_runs(runs, n);
    }
    return rlem_text_columns(symbols, RLEM_U8, lengths, RLEM_U32, n);
}

static rlem_text load_text(const char *variant) {
    size_t n;
    if (!strcmp(variant, "dense")) {
        void *bytes = load("text", "bytes", 1, &n);
        return rlem_text_dense(bytes, RLEM_U8, n);
    }
    rlem_run *runs = load("text", "runs", sizeof *runs, &n);
    if (!strcmp(variant, "narrow")) return narrowed(runs, n);
    int ends = !strcmp(variant, "run-ends");
    if (!ends && strcmp(variant, "columns")) return rlem_text_runs(runs, n);
    int32_t *symbols = allocate(n * sizeof *symbols);
    int64_t *extents = allocate(n * sizeof *extents);
    for (size_t i = 0; i < n; i++) {
        symbols[i] = (int32_t)runs[i].symbol;
        extents[i] = (int64_t)runs[i].length + (ends && i ? extents[i - 1] : 0);
    }
    free(runs);
    return (ends ? rlem_text_run_ends : rlem_text_columns)(symbols, RLEM_I32, extents, RLEM_I64, n);
}

int main(int argc, char **argv) {
    static const char *const kinds[] = {"overlapping", "earliest", "leftmost-first", "leftmost-longest"};
    if (argc != 3) fail("usage: rlematch DICTIONARY VARIANT");
    const char *variant = argv[2];
    size_t n_runs, n_ranges, n_offsets, bytes;
    rlem_run *runs = load(argv[1], "runs", sizeof *runs, &n_runs);
    rlem_range *ranges = load(argv[1], "ranges", sizeof *ranges, &n_ranges);
    uint64_t *offsets = load(argv[1], "offsets", sizeof *offsets, &n_offsets);
    text = load_text(variant);
    check(rlem_control_create(&control));
    check(rlem_control_set_threads(control, strcmp(variant, "threads") ? 1 : 2));

    double start = now();
    rlem_builder builder;
    check(rlem_builder_create(&builder));
    for (rlem_kind kind = 0; kind < 4; kind++)
        if (!strcmp(variant, kinds[kind])) check(rlem_builder_set_kind(builder, kind));
    for (size_t i = 1; i < n_offsets; i++) {
        size_t first = offsets[i - 1], n = offsets[i] - first;
        check(n_ranges ? rlem_builder_add_range(builder, ranges + first, n) : rlem_builder_add(builder, runs + first, n));
    }
    check(rlem_builder_compile(builder, &dict));
    double took = now() - start;
    check(rlem_dict_memory(dict, &bytes));
    if (sscanf(variant, "feed-%zu", &chunk) == 1) return serve(took, bytes, feed);
    return serve(took, bytes, strcmp(variant, "find") ? scan : find);
}
