/* Reads files of space-separated runs: symbol:length, or symbol:min-max. */
#ifndef RUNS_FILE_H
#define RUNS_FILE_H

#include <stdio.h>

#include <rlematch.h>

typedef struct {
    FILE *file;
    const char *name;
    unsigned long long line;
    int next;
} runs_file;

typedef enum { END_OF_FILE, END_OF_LINE, RUN, RANGE } runs_token;

/* Prints the file's name, the line and the cause, and exits. */
void runs_file_fail(const runs_file *in, const char *cause);

/* The path "-" is standard input. */
runs_file runs_file_open(const char *path);

/* A RUN has its length in out->min. Every line ends with END_OF_LINE, the last too. */
runs_token runs_file_read(runs_file *in, rlem_range *out);

#endif
