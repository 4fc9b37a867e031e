/* What the Go side needs of C, beyond the public header. */
#ifndef RLEMATCH_SHIM_H
#define RLEMATCH_SHIM_H

#include <stdlib.h>

#include "rlematch.h"

/* A handle is no address, so Go must never hold it as a pointer. */
typedef uintptr_t shim_handle;

/* cgo drops const unless it is inside a typedef. */
typedef const rlem_run const_run;
typedef const rlem_range const_range;
typedef const rlem_text const_text;
typedef const rlem_match const_match;
typedef const rlem_measures const_measures;
typedef const size_t const_size;
typedef const double const_double;
typedef const char const_char;

/* Streams that are known to have nothing to poll, each at the index of its
 * handle modulo the size. Polling one of them returns without entering Go.
 * Any other call on a stream first removes it from here. */
enum { SHIM_DRAINED_STREAMS = 1024 };
extern shim_handle shim_drained_streams[SHIM_DRAINED_STREAMS];

void shim_set_error(const char *message, size_t size, int error_number, int64_t pattern);

/* realloc, for results. */
void *shim_grow(void *memory, size_t size);

/* Go cannot call a C function pointer. user may be any value, hence its type. */
int shim_call_progress(rlem_progress_fn callback, uintptr_t user);
int shim_call_matches(rlem_match_fn callback, uintptr_t user, const rlem_match *matches, size_t n);

#endif
