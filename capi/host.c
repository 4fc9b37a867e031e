/* The last error, and whether the process has forked. These are kept in C, since Go cannot run in a forked child. */
#include <pthread.h>
#include <string.h>

#include "host.h"

typedef struct {
    int error_number;
    int64_t pattern;
    char message[1024];
} last_error;

/* A buffer in __thread storage would make dlopen fail. */
static pthread_key_t error_key;
static int has_error_key;

int host_forked;

shim_handle shim_drained_streams[SHIM_DRAINED_STREAMS];

static void mark_forked(void) { host_forked = 1; }

static pthread_once_t prepared = PTHREAD_ONCE_INIT;

static void prepare(void) {
    has_error_key = pthread_key_create(&error_key, free) == 0;
    pthread_atfork(NULL, NULL, mark_forked);
}

/* Linked statically, the host's own constructors may call in before this one. */
__attribute__((constructor)) static void prepare_once(void) { pthread_once(&prepared, prepare); }

static last_error *own_error(void) {
    prepare_once();
    return has_error_key ? pthread_getspecific(error_key) : NULL;
}

void shim_set_error(const char *message, size_t size, int error_number, int64_t pattern) {
    last_error *error = own_error();
    if (!error) {
        error = malloc(sizeof *error);
        if (!error || !has_error_key || pthread_setspecific(error_key, error) != 0) {
            free(error);
            return;
        }
    }
    if (size >= sizeof error->message) size = sizeof error->message - 1;
    memcpy(error->message, message, size);
    error->message[size] = '\0';
    error->error_number = error_number;
    error->pattern = pattern;
}

rlem_status host_refuse_forked(void) {
    static const char message[] =
        "rlematch cannot run in a process that forked after loading it: exec after the fork, "
        "start the process with posix_spawn, or dlopen the library only after forking";
    shim_set_error(message, sizeof message - 1, 0, -1);
    return RLEM_ERROR_FORKED;
}

const char *rlem_version(void) { return RLEM_VERSION; }

const char *rlem_last_error(void) {
    last_error *error = own_error();
    return error ? error->message : "";
}

int rlem_last_errno(void) {
    last_error *error = own_error();
    return error ? error->error_number : 0;
}

int64_t rlem_last_error_pattern(void) {
    last_error *error = own_error();
    return error ? error->pattern : -1;
}

void rlem_free(void *memory) { free(memory); }
