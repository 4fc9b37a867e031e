/* What the C tests share. Each is a program that exits at its first failure. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <rlematch.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

#define CHECK(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "%s:%d: %s\nlast error: %s\n", __FILE__, __LINE__, #condition, rlem_last_error()); \
            exit(1); \
        } \
    } while (0)

#define OK(call) CHECK((call) == RLEM_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(rlem_last_error(), words))

/* Checks n items against the initializers that follow. */
#define SAME(type, got, n, ...) \
    do { \
        const type want[] = {__VA_ARGS__}; \
        CHECK((n) == LENGTH(want) && memcmp(got, want, sizeof want) == 0); \
    } while (0)

/* Compiles literals that are given as bytes, with a space between them. */
static inline rlem_dict compile_words(const char *words, rlem_kind kind) {
    rlem_builder b;
    rlem_dict d;
    rlem_text text = rlem_text_dense(words, RLEM_U8, strlen(words));
    OK(rlem_builder_create(&b));
    OK(rlem_builder_set_kind(b, kind));
    for (size_t span[2] = {0, 0}; span[0] < text.count; span[0] = span[1] + 1) {
        span[1] = span[0] + strcspn(words + span[0], " ");
        OK(rlem_builder_add_many(b, &text, span, 1));
    }
    OK(rlem_builder_compile(b, &d));
    OK(rlem_builder_free(b));
    return d;
}

static inline void check_no_handle_is_left(void) {
    size_t live;
    OK(rlem_live_handles(&live));
    CHECK(live == 0);
}

static inline uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return *state >> 33;
}

#endif
