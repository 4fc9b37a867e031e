/* Vectorscan in block mode: literals as literals, and ranges as regular expressions. */
#include "harness.h"

#include <hs.h>
#include <rlematch.h>

static hs_database_t *database;
static hs_scratch_t *scratch;
static char *text;
static size_t text_size, padding;

static int on_match(unsigned id, unsigned long long from, unsigned long long to, unsigned flags, void *user) {
    (void)from, (void)flags;
    note_match(user, id, to - padding);
    return 0;
}

static double scan(answer *a) {
    double start = now();
    if (hs_scan(database, text, (unsigned)text_size, 0, scratch, on_match, a) != HS_SUCCESS) fail("hs_scan failed");
    return now() - start;
}

/* A range pattern takes whole runs, so its expression has another symbol on each side. */
static char *expression_of(const rlem_range *ranges, size_t n) {
    char *expression = allocate(64 * n + 32), *at = expression;
    at += sprintf(at, "[^\\x%02" PRIx64 "]", ranges[0].symbol);
    for (size_t i = 0; i < n; i++)
        at += sprintf(at, "\\x%02" PRIx64 "{%" PRIu64 ",%" PRIu64 "}", ranges[i].symbol, ranges[i].min, ranges[i].max);
    sprintf(at, "[^\\x%02" PRIx64 "]", ranges[n - 1].symbol);
    return expression;
}

/* That needs another symbol on each side of the text, too. */
static void pad_text(void) {
    char *padded = allocate(text_size + 2);
    memcpy(padded + 1, text, text_size);
    padded[0] = (char)~padded[1];
    padded[text_size + 1] = (char)~padded[text_size];
    free(text);
    text = padded, padding = 2, text_size += 2;
}

/* The literal interface takes a pattern that begins with a zero byte for an empty one,
 * so all bytes are XORed with one that begins no pattern. */
static void avoid_leading_zero(char *literals, size_t n_bytes, const uint64_t *offsets, unsigned count) {
    char begins[256] = {0};
    for (unsigned i = 0; i < count; i++) begins[(unsigned char)literals[offsets[i]]] = 1;
    const char *unused = memchr(begins, 0, sizeof begins);
    char flip = unused ? (char)(unused - begins) : 0;
    for (size_t i = 0; i < n_bytes; i++) literals[i] ^= flip;
    for (size_t i = 0; i < text_size; i++) text[i] ^= flip;
}

int main(int argc, char **argv) {
    if (argc != 2) fail("usage: vectorscan DICTIONARY");
    size_t n_ranges, n_bytes, n, bytes;
    rlem_range *ranges = load(argv[1], "ranges", sizeof *ranges, &n_ranges);
    char *literals = load(argv[1], "bytes", 1, &n_bytes);
    uint64_t *offsets = load(argv[1], n_ranges ? "offsets" : "byte-offsets", sizeof *offsets, &n);
    text = load("text", "bytes", 1, &text_size);
    unsigned count = (unsigned)n - 1, *ids = allocate(n * sizeof *ids);
    if (n_ranges) pad_text();
    else avoid_leading_zero(literals, n_bytes, offsets, count);

    const char **patterns = allocate(n * sizeof *patterns);
    size_t *lengths = allocate(n * sizeof *lengths);
    for (unsigned i = 0; i < count; i++) {
        ids[i] = i;
        lengths[i] = offsets[i + 1] - offsets[i];
        patterns[i] = n_ranges ? expression_of(ranges + offsets[i], lengths[i]) : literals + offsets[i];
    }
    hs_compile_error_t *error;
    double start = now();
    if (n_ranges ? hs_compile_multi(patterns, NULL, ids, count, HS_MODE_BLOCK, NULL, &database, &error)
                 : hs_compile_lit_multi(patterns, NULL, ids, lengths, count, HS_MODE_BLOCK, NULL, &database, &error))
        fail(error->message);
    double took = now() - start;
    if (hs_alloc_scratch(database, &scratch) || hs_database_size(database, &bytes)) fail("no scratch space");
    return serve(took, bytes, scan);
}
