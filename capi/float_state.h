/* Go assumes that floats round to nearest and never trap, and a host may have changed either. */
#ifndef RLEMATCH_FLOAT_STATE_H
#define RLEMATCH_FLOAT_STATE_H

#include <stdint.h>

/* A thread's floating-point modes and flags. The default is 0. */
typedef uintptr_t float_state;

#if defined(__x86_64__)

enum { FLOAT_DEFAULT_MXCSR = 0x1F80 };
#define FLOAT_MODES (~(float_state)0x3F)

static inline float_state float_state_get(void) {
    uint32_t mxcsr;
    __asm__ volatile("stmxcsr %0" : "=m"(mxcsr));
    return mxcsr ^ FLOAT_DEFAULT_MXCSR;
}

static inline void float_state_set(float_state state) {
    uint32_t mxcsr = (uint32_t)state ^ FLOAT_DEFAULT_MXCSR;
    __asm__ volatile("ldmxcsr %0" : : "m"(mxcsr));
}

#elif defined(__aarch64__)

#define FLOAT_MODES ((float_state)UINT32_MAX)

static inline float_state float_state_get(void) {
    uint64_t modes, flags;
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(modes), "=r"(flags));
    return modes | flags << 32;
}

static inline void float_state_set(float_state state) {
    __asm__ volatile("msr fpcr, %0\n\tmsr fpsr, %1" : : "r"(state & FLOAT_MODES), "r"(state >> 32));
}

#else /* Standard C can only reach the rounding mode cheaply. */

#include <fenv.h>

#define FLOAT_MODES (~(float_state)0)

static inline float_state float_state_get(void) { return (float_state)(fegetround() ^ FE_TONEAREST); }
static inline void float_state_set(float_state state) { fesetround((int)state ^ FE_TONEAREST); }

#endif

/* Keeps the modes that this thread's callbacks are to run in. */
void float_state_keep_for_callbacks(float_state hosts);

/* Sets the default modes, and returns the host's state for float_state_leave. */
static inline float_state float_state_enter(void) {
    float_state hosts = float_state_get();
    if (hosts & FLOAT_MODES) {
        float_state_set(0);
        float_state_keep_for_callbacks(hosts);
    }
    return hosts;
}

static inline void float_state_leave(float_state hosts) {
    if (hosts & FLOAT_MODES) float_state_keep_for_callbacks(0);
    if (float_state_get() != hosts) float_state_set(hosts);
}

#endif
