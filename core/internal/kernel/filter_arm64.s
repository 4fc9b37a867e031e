//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The twins of filter.go. Each rounds its count up to a multiple of 32.

// R10 and R11 are a Prefetch's fields.
#define BEGIN_FETCHING(prefetch) \
	MOVD prefetch, R9              \
	MOVD Prefetch_Address(R9), R10 \
	MOVD Prefetch_Bytes(R9), R11

// Fetches the input of 16 runs: half of what the 32 of one round need, since two kernels pass over each block.
#define FETCH \
	PRFM (R10), PLDL1KEEP    \
	PRFM 64(R10), PLDL1KEEP  \
	PRFM 128(R10), PLDL1KEEP \
	PRFM 192(R10), PLDL1KEEP \
	ADD  R11<<4, R10

#define END_FETCHING MOVD R10, Prefetch_Address(R9)

// Loads 32 words from R5 and R6 into V0 to V7, and steps back by one word.
#define LOAD_WORDS \
	VLD1.P (R5)(R8), [V0.S4, V1.S4, V2.S4, V3.S4] \
	VLD1.P (R6)(R8), [V4.S4, V5.S4, V6.S4, V7.S4]

#define EACH_LOADED(DO) DO(V0); DO(V1); DO(V2); DO(V3); DO(V4); DO(V5); DO(V6); DO(V7)
#define KEEP_SYMBOL(v)  VAND V30.B16, v.B16, v.B16

// Multiplies the eight registers from one number on by a power, into the eight from another on.
#define TIMES(MULTIPLY, power, from, to) \
	MULTIPLY(power, from, to)     \
	MULTIPLY(power, from+1, to+1) \
	MULTIPLY(power, from+2, to+2) \
	MULTIPLY(power, from+3, to+3) \
	MULTIPLY(power, from+4, to+4) \
	MULTIPLY(power, from+5, to+5) \
	MULTIPLY(power, from+6, to+6) \
	MULTIPLY(power, from+7, to+7)

#define EACH_EARLY(DO) DO(V16); DO(V17); DO(V18); DO(V19); DO(V20); DO(V21); DO(V22); DO(V23)
#define CLEAR(v)       VMOVI $0, v.B16
#define HALF_TURN(v)   VREV32 v.H8, v.H8

// func fingerprintWordsSIMD(fingerprints, words *uint32, width, n int, base uint32, prefetch *Prefetch)
// It goes back from each window's last word, and multiplies the words by rising powers of the base. V8 to V15 sum
// those after FingerprintWords' rotation, and V16 to V23 those before it.
TEXT ·fingerprintWordsSIMD(SB), NOSPLIT, $0-48
	MOVD  fingerprints+0(FP), R0
	MOVD  words+8(FP), R1
	MOVD  width+16(FP), R3
	MOVD  n+24(FP), R2
	MOVWU base+32(FP), R4
	VDUP  R4, V31.S4
	MOVD  $const_SymbolMask, R4
	VDUP  R4, V30.S4
	LSR   $1, R3, R4 // how many inner words are late
	SUB   R4, R3     // and how many early
	MOVD  $-4, R8
	BEGIN_FETCHING(prefetch+40(FP))

round:
	FETCH
	MOVD R1, R5
	ADD  $64, R1, R6
	VMOV V31.B16, V28.B16
	VMOV V31.B16, V29.B16
	LOAD_WORDS
	EACH_LOADED(KEEP_SYMBOL)
	TIMES(VMUL, 28, 0, 8)
	EACH_EARLY(CLEAR)
	MOVD R4, R7
	CBZ  R7, afterLate

late:
	LOAD_WORDS
	VMUL(31, 28, 28)
	TIMES(VMLA, 28, 0, 8)
	SUBS $1, R7
	BNE  late

afterLate:
	MOVD R3, R7
	CBZ  R7, afterEarly

early:
	LOAD_WORDS
	TIMES(VMLA, 29, 0, 16)
	VMUL(31, 29, 29)
	SUBS $1, R7
	BNE  early

afterEarly:
	LOAD_WORDS
	EACH_LOADED(KEEP_SYMBOL)
	TIMES(VMLA, 29, 0, 16)
	EACH_EARLY(HALF_TURN)
	TIMES(VMLA, 28, 16, 8)
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], 64(R0)
	VST1.P [V12.S4, V13.S4, V14.S4, V15.S4], 64(R0)
	ADD    $128, R1
	SUBS   $32, R2
	BGT    round
	END_FETCHING
	RET

// Stores a bit for each byte of V16 and V17, and goes on. V31 is from BIT_OF_EACH_BYTE.
#define NEXT_ROUND \
	GATHER(V31, V16, V17) \
	FMOVS.P F16, 4(R0)    \
	SUBS    $32, R2       \
	BGT     round         \
	END_FETCHING          \
	RET

// Loads the slots of two fingerprints into half of V5.
#define TWO_SLOTS(offset, half) \
	LDPW  offset(R1), (R5, R6) \
	LSR   R4, R5               \
	LSR   R4, R6               \
	MOVWU (R3)(R5<<2), R5      \
	MOVWU (R3)(R6<<2), R6      \
	ORR   R6<<32, R5           \
	VMOV  R5, V5.D[half]

// Replaces the four fingerprints in register v, whose number is n, with whether they pass.
#define PROBE_FOUR(n, v) \
	TWO_SLOTS(16*n-64, 0)       \
	TWO_SLOTS(16*n-56, 1)       \
	VMUL(29, n, 4)              \
	VMUL(28, n, n)              \
	VREV32 V4.H8, V4.H8         \
	VORR   V4.B16, v.B16, v.B16 \
	VAND   V5.B16, v.B16, v.B16 \
	VCMEQ  V5.S4, v.S4, v.S4

#define PROBE_SIXTEEN(to) \
	VLD1.P 64(R1), [V0.S4, V1.S4, V2.S4, V3.S4] \
	PROBE_FOUR(0, V0)                           \
	PROBE_FOUR(1, V1)                           \
	PROBE_FOUR(2, V2)                           \
	PROBE_FOUR(3, V3)                           \
	QUARTER(to)

// func probeSIMD(f *Filter, passed *byte, fingerprints *uint32, n int, s *Seeds, prefetch *Prefetch)
TEXT ·probeSIMD(SB), NOSPLIT, $0-48
	MOVD f+0(FP), R5
	MOVD Filter_Slots(R5), R3
	MOVD Filter_Shift(R5), R4
	MOVD passed+8(FP), R0
	MOVD fingerprints+16(FP), R1
	MOVD n+24(FP), R2
	MOVD s+32(FP), R5
	LDPW Seeds_tag(R5), (R6, R7)
	VDUP R6, V28.S4
	VDUP R7, V29.S4
	BIT_OF_EACH_BYTE(R5, V31)
	BEGIN_FETCHING(prefetch+40(FP))

round:
	FETCH
	PROBE_SIXTEEN(V16)
	PROBE_SIXTEEN(V17)
	NEXT_ROUND

// Replaces each byte of v with whether a set has it. V30 has 15 in each byte.
#define IN_SET(low, high, v) \
	VUSHR  $3, v.B16, V4.B16                   \
	VBIT   V30.B16, v.B16, V4.B16              \
	VTBL   V4.B16, [low.B16, high.B16], V4.B16 \
	VUSHR  $4, v.B16, v.B16                    \
	VTBL   v.B16, [V31.B16], v.B16             \
	VCMTST V4.B16, v.B16, v.B16

// The load puts byte 0 of each fingerprint in V0, and so on.
#define SIXTEEN_IN_SETS(to) \
	VLD4.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16] \
	IN_SET(V20, V21, V0)                            \
	IN_SET(V22, V23, V1)                            \
	IN_SET(V24, V25, V2)                            \
	IN_SET(V26, V27, V3)                            \
	VAND   V1.B16, V0.B16, V0.B16                   \
	VAND   V3.B16, V2.B16, V2.B16                   \
	VAND   V2.B16, V0.B16, to.B16

// func probeBytesSIMD(sets *ByteSets, passed *byte, fingerprints *uint32, n int, prefetch *Prefetch)
TEXT ·probeBytesSIMD(SB), NOSPLIT, $0-40
	MOVD   sets+0(FP), R3
	MOVD   passed+8(FP), R0
	MOVD   fingerprints+16(FP), R1
	MOVD   n+24(FP), R2
	VLD1.P 64(R3), [V20.B16, V21.B16, V22.B16, V23.B16]
	VLD1   (R3), [V24.B16, V25.B16, V26.B16, V27.B16]
	VMOVI  $15, V30.B16
	BIT_OF_EACH_BYTE(R5, V31)
	BEGIN_FETCHING(prefetch+32(FP))

round:
	FETCH
	SIXTEEN_IN_SETS(V16)
	SIXTEEN_IN_SETS(V17)
	NEXT_ROUND
