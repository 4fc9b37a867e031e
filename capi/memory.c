/* The memory of results. */
#define _DEFAULT_SOURCE
#include <sys/mman.h>
#include <unistd.h>

#include "shim.h"

/* Large results get huge pages: with small ones, the page faults take longer than finding the matches. */
void *shim_grow(void *memory, size_t size) {
    char *grown = realloc(memory, size);
#ifdef MADV_HUGEPAGE
    if (grown && size >= (size_t)16 << 20) {
        /* From the start of the page, so that the mapping stays in one piece and can still be moved. */
        size_t before = (uintptr_t)grown % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise(grown - before, before + size, MADV_HUGEPAGE);
    }
#endif
    return grown;
}
