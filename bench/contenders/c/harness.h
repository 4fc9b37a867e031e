/* The contenders' side of the protocol in ../../contest.py. */
#ifndef HARNESS_H
#define HARNESS_H

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct { uint64_t matches, checksum; } answer;

static inline void note_match(answer *a, uint64_t pattern, uint64_t end) {
    a->matches++;
    a->checksum += (pattern + 1) * end;
}

static inline void fail(const char *why) {
    fprintf(stderr, "%s\n", why);
    exit(1);
}

static inline void *allocate(size_t size) {
    void *memory = malloc(size + 1);
    if (!memory) fail("out of memory");
    return memory;
}

static inline double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

/* Reads the file stem.suffix, and sets *count to its number of items. */
static inline void *load(const char *stem, const char *suffix, size_t item_size, size_t *count) {
    char path[256];
    snprintf(path, sizeof path, "%s.%s", stem, suffix);
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) fail(path);
    size_t size = (size_t)ftell(file);
    void *data = allocate(size);
    rewind(file);
    if (fread(data, 1, size, file) != size || fclose(file)) fail(path);
    *count = size / item_size;
    return data;
}

/* scan returns the seconds that it took. */
static inline int serve(double compile_seconds, size_t bytes, double (*scan)(answer *)) {
    printf("%.9f %zu\n", compile_seconds, bytes);
    for (int repeats; !fflush(stdout) && scanf("%d", &repeats) == 1;) {
        answer a = {0, 0};
        double best = 1e9;
        while (repeats-- > 0) {
            a.matches = a.checksum = 0;
            double took = scan(&a);
            if (took < best) best = took;
        }
        printf("%.9f %" PRIu64 " %" PRIu64 "\n", best, a.matches, a.checksum);
    }
    return 0;
}

#endif
