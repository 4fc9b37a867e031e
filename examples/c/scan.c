/* scan PATTERNS TEXT [KIND] prints "pattern start end" for each match.
 *
 * PATTERNS has one pattern on each line that is not blank. TEXT, or - for standard
 * input, is one text however many lines it has, and is read in constant memory. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "runs_file.h"

enum { BATCH = 4096 };

static void check(const runs_file *in, rlem_status status) {
    if (status != RLEM_OK) runs_file_fail(in, rlem_last_error());
}

static void *resize(const runs_file *in, void *array, size_t bytes) {
    array = realloc(array, bytes);
    if (!array) runs_file_fail(in, "out of memory");
    return array;
}

static rlem_dict compile(const char *path, rlem_kind kind) {
    runs_file in = runs_file_open(path);
    rlem_builder builder;
    rlem_dict dict;
    rlem_range step, *ranges = NULL;
    rlem_run *runs = NULL;
    runs_token token, sort = RUN;
    size_t n = 0, room = 0;

    check(&in, rlem_builder_create(&builder));
    check(&in, rlem_builder_set_kind(builder, kind));
    while ((token = runs_file_read(&in, &step)) != END_OF_FILE) {
        if (token == END_OF_LINE) {
            if (n > 0) check(&in, sort == RUN ? rlem_builder_add(builder, runs, n) : rlem_builder_add_range(builder, ranges, n));
            n = 0;
            continue;
        }
        if (n > 0 && token != sort) runs_file_fail(&in, "a pattern mixes lengths and ranges");
        if (n == room) {
            room = 2 * room + 16;
            runs = resize(&in, runs, room * sizeof *runs);
            ranges = resize(&in, ranges, room * sizeof *ranges);
        }
        sort = token;
        runs[n] = (rlem_run){step.symbol, step.min};
        ranges[n++] = step;
    }
    check(&in, rlem_builder_compile(builder, &dict));
    rlem_builder_free(builder);
    free(runs);
    free(ranges);
    fclose(in.file);
    return dict;
}

static void print_matches(const runs_file *in, rlem_stream stream) {
    static rlem_match matches[BATCH];
    size_t n;
    do {
        check(in, rlem_stream_poll(stream, matches, BATCH, &n));
        for (size_t i = 0; i < n; i++)
            printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", matches[i].pattern, matches[i].start, matches[i].end);
        if (fflush(stdout) != 0) {
            perror("standard output");
            exit(1);
        }
    } while (n == BATCH);
}

static void scan(rlem_dict dict, const char *path) {
    static rlem_run runs[BATCH];
    runs_file in = runs_file_open(path);
    rlem_stream stream;
    rlem_range step;
    runs_token token;
    size_t n = 0;

    check(&in, rlem_stream_create(dict, &stream));
    while ((token = runs_file_read(&in, &step)) != END_OF_FILE) {
        if (token == RANGE) runs_file_fail(&in, "a text has lengths, not ranges");
        if (token == RUN) runs[n++] = (rlem_run){step.symbol, step.min};
        if (token == END_OF_LINE || n == BATCH) {
            rlem_status status = rlem_stream_feed(stream, runs, n);
            if (status == RLEM_ERROR_OVERFLOW) runs_file_fail(&in, "the text decodes to more than 2^63-1 symbols");
            check(&in, status);
            print_matches(&in, stream);
            n = 0;
        }
    }
    check(&in, rlem_stream_finish(stream));
    print_matches(&in, stream);
    rlem_stream_free(stream);
}

int main(int argc, char **argv) {
    static const char *const kinds[] = {"overlapping", "earliest", "leftmost-first", "leftmost-longest"};
    rlem_kind kind = RLEM_OVERLAPPING;
    while (argc == 4 && kind <= RLEM_LEFTMOST_LONGEST && strcmp(argv[3], kinds[kind]) != 0) kind++;
    if (argc < 3 || argc > 4 || kind > RLEM_LEFTMOST_LONGEST || (strcmp(argv[1], "-") == 0 && strcmp(argv[2], "-") == 0)) {
        fputs("usage: scan PATTERNS TEXT [overlapping|earliest|leftmost-first|leftmost-longest]\n"
              "Each file holds runs such as 97:3, or in a pattern ranges such as 97:2-4. One may be - for standard input.\n",
              stderr);
        return 2;
    }
    rlem_dict dict = compile(argv[1], kind);
    scan(dict, argv[2]);
    rlem_dict_free(dict);
    return 0;
}
