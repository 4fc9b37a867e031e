/* Random calls on handles of any type and age, against a model that decodes. */
#include "check.h"

enum { SLOTS = 10, MOST_PATTERNS = 5, MOST_SYMBOLS = 60, STEPS = 60000 };
typedef enum { NONE, BUILDER, DICT, STREAM } handle_type;

typedef struct {
    void *handle; /* kept after freeing, to be tried again */
    handle_type type;
    size_t patterns, polled;
    char pattern[MOST_PATTERNS][MOST_SYMBOLS], text[MOST_SYMBOLS];
    int finished;
} model;

static model slots[SLOTS];
static uint64_t seed = 1;
static size_t matches_seen;

static size_t below(size_t n) { return next_random(&seed) % n; }

/* Draws runs, and appends what they decode to. */
static size_t draw(rlem_run runs[3], char *decoded) {
    size_t n = below(4);
    decoded += strlen(decoded);
    for (size_t i = 0; i < n; i++) {
        runs[i] = (rlem_run){'a' + below(2), below(3)};
        for (uint64_t j = 0; j < runs[i].length; j++) *decoded++ = (char)runs[i].symbol;
    }
    *decoded = '\0';
    return n;
}

static size_t all_matches(const model *m, rlem_match *out) {
    size_t n = 0;
    for (size_t end = 1; end <= strlen(m->text); end++)
        for (size_t start = 0; start < end; start++)
            for (size_t p = 0; p < m->patterns; p++)
                if (strlen(m->pattern[p]) == end - start && memcmp(m->pattern[p], m->text + start, end - start) == 0)
                    out[n++] = (rlem_match){p, start, end};
    return n;
}

static rlem_status release(void *handle, handle_type as) {
    return as == BUILDER ? rlem_builder_free(handle) : as == DICT ? rlem_dict_free(handle) : rlem_stream_free(handle);
}

/* Puts a new handle, with a copy of some state, in place of a random one. */
static void adopt(model state, handle_type type, void *handle) {
    model *slot = &slots[below(SLOTS)];
    if (slot->type != NONE) OK(release(slot->handle, slot->type));
    *slot = state;
    slot->type = type;
    slot->handle = handle;
}

static int expect(rlem_status got, const model *m, handle_type needed, rlem_status otherwise) {
    CHECK(got == (m->type == needed ? otherwise : RLEM_ERROR_HANDLE));
    return got == RLEM_OK;
}

static void poll_some(model *m) {
    rlem_match want[MOST_PATTERNS * MOST_SYMBOLS], got[8];
    size_t n, cap = below(LENGTH(got) + 1), left = all_matches(m, want) - m->polled;
    if (!expect(rlem_stream_poll(m->handle, got, cap, &n), m, STREAM, cap ? RLEM_OK : RLEM_ERROR_ARGUMENT)) return;
    CHECK(n == (cap < left ? cap : left) && memcmp(got, want + m->polled, n * sizeof *got) == 0);
    m->polled += n;
    matches_seen += n;
}

static void step(model *m) {
    static const model empty;
    const rlem_run too_long[] = {{'a', 1}, {'b', INT64_MAX}};
    model next = *m;
    rlem_run runs[3];
    rlem_builder b;
    rlem_dict d;
    rlem_stream s;
    size_t n;

    switch (below(16)) {
    case 0:
        if (below(4) > 0) break;
        OK(rlem_builder_create(&b));
        adopt(empty, BUILDER, b);
        break;
    case 1: case 2: case 3:
        if (m->patterns == MOST_PATTERNS) break;
        n = draw(runs, next.pattern[next.patterns++]);
        if (expect(rlem_builder_add(m->handle, runs, n), m, BUILDER, next.pattern[m->patterns][0] ? RLEM_OK : RLEM_ERROR_PATTERN)) *m = next;
        break;
    case 4:
        if (expect(rlem_builder_compile(m->handle, &d), m, BUILDER, RLEM_OK)) adopt(next, DICT, d);
        break;
    case 5:
        if (expect(rlem_stream_create(m->handle, &s), m, DICT, RLEM_OK)) adopt(next, STREAM, s);
        break;
    case 6: case 7: case 8:
        if (strlen(m->text) > MOST_SYMBOLS - 8) break;
        n = draw(runs, next.text);
        if (expect(rlem_stream_feed(m->handle, runs, n), m, STREAM, m->finished ? RLEM_ERROR_FINISHED : RLEM_OK)) *m = next;
        break;
    case 9:
        expect(rlem_stream_feed(m->handle, too_long, 2), m, STREAM, m->finished ? RLEM_ERROR_FINISHED : RLEM_ERROR_OVERFLOW);
        expect(rlem_stream_feed(m->handle, NULL, 1), m, STREAM, RLEM_ERROR_ARGUMENT);
        break;
    case 10: case 11: case 12:
        poll_some(m);
        break;
    case 13:
        if (below(2)) {
            if (expect(rlem_stream_finish(m->handle), m, STREAM, RLEM_OK)) m->finished = 1;
        } else if (expect(rlem_stream_reset(m->handle), m, STREAM, RLEM_OK)) {
            m->finished = 0, m->polled = 0, m->text[0] = '\0';
        }
        break;
    case 14:
        if (below(3) == 0 && expect(rlem_stream_clone(m->handle, &s), m, STREAM, RLEM_OK)) adopt(next, STREAM, s);
        break;
    default: {
        handle_type as = (handle_type)(BUILDER + below(3));
        if (expect(release(m->handle, as), m, as, RLEM_OK)) m->type = NONE;
    }
    }
}

int main(void) {
    for (int i = 0; i < STEPS; i++) step(&slots[below(SLOTS)]);
    CHECK(matches_seen > 300);
    for (model *m = slots; m < slots + SLOTS; m++)
        if (m->type != NONE) OK(release(m->handle, m->type));
    check_no_handle_is_left();
    return 0;
}
