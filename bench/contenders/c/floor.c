/* The floor: a loop that only reads and sums the runs. */
#include "harness.h"

static uint64_t *words;
static size_t count;

static double scan(answer *a) {
    double start = now();
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) sum += words[i];
    a->checksum = sum;
    return now() - start;
}

int main(void) {
    words = load("text", "runs", sizeof *words, &count);
    return serve(0, 0, scan);
}
