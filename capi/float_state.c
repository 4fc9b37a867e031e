/* The host's floating-point modes in its callbacks, and the default ones in Go's own threads. */
#include <pthread.h>

#include "float_state.h"
#include "shim.h"

static pthread_key_t modes_key;
static int has_modes_key;
static float_state at_loading;

/* A new thread inherits the modes of the one that starts it. Go starts its first from
 * a constructor, which runs between these two: it has no priority, and is linked first. */
__attribute__((constructor(101))) static void before_go_starts(void) {
    has_modes_key = pthread_key_create(&modes_key, NULL) == 0;
    at_loading = float_state_get();
    float_state_set(0);
}

__attribute__((constructor)) static void after_go_starts(void) { float_state_set(at_loading); }

void float_state_keep_for_callbacks(float_state hosts) {
    if (has_modes_key) pthread_setspecific(modes_key, (void *)hosts);
}

static float_state leave_go(void) {
    float_state hosts = has_modes_key ? (float_state)pthread_getspecific(modes_key) : 0;
    if (hosts) float_state_set(hosts);
    return hosts;
}

/* The callback may have changed the modes, or called the library. */
static int return_to_go(float_state hosts, int result) {
    if (float_state_get() & FLOAT_MODES) float_state_set(0);
    float_state_keep_for_callbacks(hosts);
    return result;
}

int shim_call_progress(rlem_progress_fn callback, uintptr_t user) {
    float_state hosts = leave_go();
    return return_to_go(hosts, callback((void *)user));
}

int shim_call_matches(rlem_match_fn callback, uintptr_t user, const rlem_match *matches, size_t n) {
    float_state hosts = leave_go();
    return return_to_go(hosts, callback((void *)user, matches, n));
}
