/* The library in a host that has changed its floating-point modes. */
#define _GNU_SOURCE
#include <fenv.h>

#include "check.h"

enum { PATTERNS = 3000, RUNS = 24 };

static rlem_range ranges[PATTERNS][RUNS];
static rlem_run runs[PATTERNS][RUNS];
static int host_rounding;

static int count_in_the_hosts_modes(void *count, const rlem_match *matches, size_t n) {
    (void)matches;
    CHECK(fegetround() == host_rounding);
    *(size_t *)count += n;
    return 0;
}

/* Each pattern occurs once, at its minima, which are too great for a float to hold. */
static void ranges_are_found(void) {
    const rlem_text text = rlem_text_runs(runs[0], PATTERNS * RUNS);
    rlem_builder b;
    rlem_dict d;
    rlem_control c;
    OK(rlem_builder_create(&b) | rlem_control_create(&c));
    for (int i = 0; i < PATTERNS; i++) OK(rlem_builder_add_range(b, ranges[i], RUNS));
    OK(rlem_builder_compile(b, &d));
    for (size_t threads = 1; threads <= 2; threads++) {
        size_t count = 0;
        OK(rlem_control_set_threads(c, threads));
        OK(rlem_dict_scan(d, &text, c, count_in_the_hosts_modes, &count));
        CHECK(count == PATTERNS);
    }
    OK(rlem_builder_free(b) | rlem_dict_free(d) | rlem_control_free(c));
}

static void a_threshold_is_rounded_to_the_nearest_float(void) {
    const float values[] = {0.1f, 0, 0.7f};
    const rlem_text text = rlem_text_dense(values, RLEM_F32, 3);
    rlem_builder b;
    rlem_dict d;
    uint64_t count;
    OK(rlem_builder_create(&b));
    OK(rlem_builder_add_rule(b, "[0.1 0.7 >1e60]"));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_dict_count(d, &text, NULL, &count, 1));
    CHECK(count == 2);
    OK(rlem_builder_free(b) | rlem_dict_free(d));
}

int main(void) {
    const int modes[] = {FE_TONEAREST, FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};
    uint64_t state = 1;
    for (int i = 0; i < PATTERNS; i++) {
        for (int k = 0; k < RUNS; k++) {
            uint64_t least = ((2048 + next_random(&state) % 2048) << (14 + next_random(&state) % 4)) - 1;
            if (next_random(&state) % 10 == 0) least = (1 << 22) + 1;
            ranges[i][k] = (rlem_range){(uint64_t)k % 2, least, least + least / 2, 0};
            runs[i][k] = (rlem_run){(uint64_t)k % 2, least};
        }
    }
    for (size_t i = 0; i < LENGTH(modes); i++) {
        CHECK(fesetround(host_rounding = modes[i]) == 0 && feclearexcept(FE_ALL_EXCEPT) == 0);
#ifdef __GLIBC__
        if (i == LENGTH(modes) - 1) feenableexcept(FE_ALL_EXCEPT);
        const int traps = fegetexcept();
#endif
        ranges_are_found();
        a_threshold_is_rounded_to_the_nearest_float();
        CHECK(fegetround() == host_rounding && fetestexcept(FE_ALL_EXCEPT) == 0);
#ifdef __GLIBC__
        CHECK(fegetexcept() == traps);
        fedisableexcept(FE_ALL_EXCEPT);
#endif
    }
    check_no_handle_is_left();
    return 0;
}
