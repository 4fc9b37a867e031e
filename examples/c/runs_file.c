#define _POSIX_C_SOURCE 200809L
#include "runs_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* States of runs_file.next that are no character. */
enum { LINE_ENDED = -2, LINE_ENDED_BY_CR = -3, FILE_ENDED = -4 };

void runs_file_fail(const runs_file *in, const char *cause) {
    fprintf(stderr, "%s:%llu: %s\n", in->name, in->line, cause);
    exit(1);
}

static void advance(runs_file *in) {
    in->next = getc_unlocked(in->file);
    if (in->next == EOF && ferror(in->file)) runs_file_fail(in, strerror(errno));
}

static int take(runs_file *in, int wanted) {
    if (in->next != wanted) return 0;
    advance(in);
    return 1;
}

runs_file runs_file_open(const char *path) {
    int is_stdin = strcmp(path, "-") == 0;
    runs_file in = {is_stdin ? stdin : fopen(path, "rb"), is_stdin ? "standard input" : path, 1, 0};
    if (!in.file) {
        perror(path);
        exit(1);
    }
    advance(&in);
    if (take(&in, 0xEF) && !(take(&in, 0xBB) && take(&in, 0xBF))) runs_file_fail(&in, "this is not a file of runs");
    if (in.next == 0x1F) runs_file_fail(&in, "the file is compressed; gunzip it first");
    return in;
}

static void unexpected(const runs_file *in, const char *wanted) {
    char cause[96];
    if (in->next == 0 || in->next >= 0xFE) runs_file_fail(in, "the file is UTF-16 or binary; save it as UTF-8");
    if (in->next == EOF || in->next == '\n' || in->next == '\r')
        snprintf(cause, sizeof cause, "expected %s, and the line ends", wanted);
    else
        snprintf(cause, sizeof cause, in->next >= ' ' && in->next < 127 ? "expected %s, not '%c'" : "expected %s, not byte 0x%02X",
                 wanted, in->next);
    runs_file_fail(in, cause);
}

static uint64_t number(runs_file *in, const char *wanted) {
    uint64_t value = 0;
    if (in->next < '0' || in->next > '9') unexpected(in, wanted);
    for (; in->next >= '0' && in->next <= '9'; advance(in)) {
        uint64_t digit = (uint64_t)(in->next - '0');
        if (value > (UINT64_MAX - digit) / 10) runs_file_fail(in, "a number exceeds 2^64-1");
        value = 10 * value + digit;
    }
    return value;
}

runs_token runs_file_read(runs_file *in, rlem_range *out) {
    if (in->next == FILE_ENDED) return END_OF_FILE;
    /* Reading on only now lets a line from a pipe be dealt with before the next arrives. */
    if (in->next == LINE_ENDED || in->next == LINE_ENDED_BY_CR) {
        int after_cr = in->next == LINE_ENDED_BY_CR;
        in->line++;
        advance(in);
        if (after_cr) take(in, '\n');
    }
    while (take(in, ' ') || take(in, '\t')) continue;
    if (in->next == '\n' || in->next == '\r' || in->next == EOF) {
        in->next = in->next == EOF ? FILE_ENDED : in->next == '\r' ? LINE_ENDED_BY_CR : LINE_ENDED;
        return END_OF_LINE;
    }
    out->any = 0;
    out->symbol = number(in, "a symbol");
    if (!take(in, ':')) unexpected(in, "':' after the symbol");
    out->min = out->max = number(in, "a length");
    if (!take(in, '-')) return RUN;
    out->max = number(in, "a maximum");
    return RANGE;
}
