/* The library inside a process that forks, has threads, and runs for long. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { THREADS = 8, RUNS = 200000 };

static const rlem_run endless = {'a', INT64_MAX};
static rlem_run alternating[RUNS];
static rlem_dict shared_dict;

static void in_threads(void *(*body)(void *), void *argument) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, body, argument) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

static void a_forked_child_is_refused_and_told_the_cure(void) {
    for (int i = 0; i < 20; i++) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            rlem_builder b;
            alarm(30);
            for (int call = 0; call < 100000; call++) FAILS(rlem_builder_create(&b), RLEM_ERROR_FORKED, "exec");
            FAILS(rlem_dict_free(shared_dict), RLEM_ERROR_FORKED, "posix_spawn");
            _exit(0);
        }
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
}

static void *count_in_shared_dictionary(void *control) {
    rlem_text text = rlem_text_runs(alternating, RUNS);
    CHECK(rlem_last_error()[0] == '\0');
    for (int i = 0; i < 5; i++) {
        uint64_t counts[2];
        OK(rlem_dict_count(shared_dict, &text, control, counts, 2));
        SAME(uint64_t, counts, 2, RUNS / 2, RUNS / 2);
        FAILS(rlem_stream_free(NULL), RLEM_ERROR_HANDLE, "NULL");
    }
    return NULL;
}

static void threads_gather_what_one_does(void) {
    rlem_text text = rlem_text_runs(alternating, RUNS);
    size_t offsets[] = {0, 1000, RUNS / 2, RUNS}, firsts[4], n, n_shared;
    rlem_match *alone, *shared;
    rlem_control c;
    OK(rlem_control_create(&c));
    OK(rlem_control_set_threads(c, 3));
    OK(rlem_dict_find(shared_dict, &text, NULL, &alone, &n));
    OK(rlem_dict_find(shared_dict, &text, c, &shared, &n_shared));
    CHECK(n == RUNS && n_shared == n && memcmp(alone, shared, n * sizeof *alone) == 0);
    rlem_free(shared);
    OK(rlem_dict_find_many(shared_dict, &text, offsets, 3, c, &shared, firsts));
    CHECK(memcmp(firsts, offsets, sizeof firsts) == 0);
    CHECK(memcmp(alone, shared + RUNS / 2, RUNS / 2 * sizeof *alone) == 0);
    rlem_free(shared);
    rlem_free(alone);
    OK(rlem_dict_find_many(shared_dict, &text, NULL, 0, c, &shared, firsts));
    CHECK(shared == NULL && firsts[0] == 0);
    OK(rlem_control_set_max_matches(c, RUNS - 1));
    FAILS(rlem_dict_find(shared_dict, &text, c, &shared, &n), RLEM_ERROR_TOO_MANY_MATCHES, "rlem_control_set_max_matches");
    CHECK(shared == NULL && n == 0);
    OK(rlem_control_free(c));
}

static void threads_share_a_dictionary(void) {
    rlem_control c;
    OK(rlem_control_create(&c));
    OK(rlem_control_set_threads(c, 3));
    in_threads(count_in_shared_dictionary, c);
    OK(rlem_control_free(c));
}

static uint64_t symbols_fed, frees;

static void *feed_while_others_do(void *stream) {
    for (int i = 0; i < 300; i++) {
        rlem_status status = rlem_stream_feed(stream, alternating, 1000);
        CHECK(status == RLEM_OK || status == RLEM_ERROR_BUSY);
        if (status == RLEM_OK) __atomic_add_fetch(&symbols_fed, 1000, __ATOMIC_RELAXED);
    }
    return NULL;
}

static void *use_and_free_while_others_do(void *stream) {
    rlem_status status;
    do {
        status = rlem_stream_feed(stream, alternating, 1000);
        CHECK(status == RLEM_OK || status == RLEM_ERROR_BUSY || status == RLEM_ERROR_HANDLE);
        status = rlem_stream_free(stream);
        if (status == RLEM_OK) __atomic_add_fetch(&frees, 1, __ATOMIC_RELAXED);
    } while (status == RLEM_ERROR_BUSY);
    return NULL;
}

static void races_on_a_stream_corrupt_nothing(void) {
    rlem_stream s;
    size_t ready;
    OK(rlem_stream_create(shared_dict, &s));
    in_threads(feed_while_others_do, s);
    OK(rlem_stream_ready(s, SIZE_MAX, &ready));
    CHECK(ready == symbols_fed);
    OK(rlem_stream_free(s));
    for (int i = 0; i < 100; i++) {
        OK(rlem_stream_create(shared_dict, &s));
        in_threads(use_and_free_while_others_do, s);
    }
    CHECK(frees == 100);
}

/* A callback is certain to find the stream in use, where a thread only might. */
static int intrude(void *stream) {
    FAILS(rlem_stream_finish(stream), RLEM_ERROR_BUSY, "another call is using the stream");
    FAILS(rlem_stream_free(stream), RLEM_ERROR_BUSY, "stream");
    return 1;
}

static void *cancel(void *control) {
    OK(rlem_control_cancel(control));
    return NULL;
}

static int cancel_from_other_threads(void *control) {
    uint64_t done, total;
    OK(rlem_control_progress(control, &done, &total));
    CHECK(done == 1 && total == 1);
    in_threads(cancel, control);
    return 0;
}

static int ignore(void *user, const rlem_match *matches, size_t n) { return user || !matches || !n; }

static void endless_work_can_be_stopped(void) {
    rlem_text text = rlem_text_runs(&endless, 1);
    rlem_control c;
    rlem_builder b;
    rlem_dict d;
    rlem_stream s;
    rlem_match first;
    size_t n;

    OK(rlem_control_create(&c));
    OK(rlem_control_set_progress(c, cancel_from_other_threads, c));
    CHECK(rlem_dict_scan(shared_dict, &text, c, ignore, NULL) == RLEM_ERROR_CANCELLED);
    OK(rlem_builder_create(&b));
    OK(rlem_builder_set_control(b, c));
    const size_t one[] = {0, 1};
    const rlem_text letter = rlem_text_dense("a", RLEM_U8, 1);
    CHECK(rlem_builder_add_many(b, &letter, one, 1) == RLEM_ERROR_CANCELLED);
    CHECK(rlem_builder_add_ranges(b, &(const rlem_range){1, 1, 2, 0}, one, 1) == RLEM_ERROR_CANCELLED);
    CHECK(rlem_builder_compile(b, &d) == RLEM_ERROR_CANCELLED);
    OK(rlem_control_reset(c));
    OK(rlem_builder_compile(b, &d));
    OK(rlem_dict_free(d));
    OK(rlem_builder_free(b));

    OK(rlem_stream_create(shared_dict, &s));
    OK(rlem_stream_feed(s, &endless, 1));
    OK(rlem_control_set_progress(c, intrude, s));
    OK(rlem_stream_set_control(s, c));
    OK(rlem_control_free(c));
    FAILS(rlem_stream_ready(s, SIZE_MAX, &n), RLEM_ERROR_CANCELLED, "callback");
    OK(rlem_stream_poll(s, &first, 1, &n));
    SAME(rlem_match, &first, n, {1, 0, 1});
    OK(rlem_stream_free(s));
}

static long peak_kilobytes_after(long cycles) {
    const size_t offsets[] = {0};
    rlem_text text = rlem_text_runs(NULL, 0);
    struct rusage usage;
    while (cycles-- > 0) {
        rlem_control c;
        rlem_builder b;
        rlem_dict d;
        rlem_stream s;
        rlem_cursor cursor;
        rlem_replacer r;
        OK(rlem_control_create(&c) | rlem_builder_create(&b));
        OK(rlem_builder_set_kind(b, RLEM_EARLIEST));
        OK(rlem_builder_compile(b, &d));
        OK(rlem_stream_create(d, &s) | rlem_cursor_create(d, &text, &cursor) | rlem_replacer_create(d, &text, offsets, 0, &r));
        OK(rlem_control_free(c) | rlem_builder_free(b) | rlem_dict_free(d));
        OK(rlem_stream_free(s) | rlem_cursor_free(cursor) | rlem_replacer_free(r));
    }
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return usage.ru_maxrss;
}

/* It runs first, so that no other test's peak hides a rise. One leaked malloc a cycle would be 29 MB. */
static void handles_leave_memory_flat(void) {
#ifdef __SANITIZE_ADDRESS__
    peak_kilobytes_after(5000); /* freed memory is held back here, and leaks are reported at exit */
#else
    long warm = peak_kilobytes_after(100000);
    CHECK(peak_kilobytes_after(900000) - warm < 20 * 1024);
#endif
}

int main(void) {
    alarm(300);
    handles_leave_memory_flat();
    for (int i = 0; i < RUNS; i++) alternating[i] = (rlem_run){'a' + (uint64_t)(i % 2), 1};
    shared_dict = compile_words("ab a", RLEM_OVERLAPPING);
    threads_gather_what_one_does();
    threads_share_a_dictionary();
    a_forked_child_is_refused_and_told_the_cure();
    races_on_a_stream_corrupt_nothing();
    endless_work_can_be_stopped();
    OK(rlem_dict_free(shared_dict));
    check_no_handle_is_left();
    return 0;
}
