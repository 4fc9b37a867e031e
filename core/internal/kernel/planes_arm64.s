//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// The twins of planes.go.

// Each of these sets the lanes of register n whose number is at most the cut in V31, which NaN is not.
#define INTEGERS(lanes, n) VCMGE(lanes, n, 31, n)
#define FLOATS(lanes, n)   VFCMGE(lanes, n, 31, n)

// Each of these loads 64 bytes from R1 into V0 to V3.
#define PLAIN VLD1.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]

#define FLIPPED \
	PLAIN                        \
	VEOR V30.B16, V0.B16, V0.B16 \
	VEOR V30.B16, V1.B16, V1.B16 \
	VEOR V30.B16, V2.B16, V2.B16 \
	VEOR V30.B16, V3.B16, V3.B16

#define COMPARE(LOAD, TEST, lanes) \
	LOAD           \
	TEST(lanes, 0) \
	TEST(lanes, 1) \
	TEST(lanes, 2) \
	TEST(lanes, 3)

// Each of these compares 16 numbers, and sets a register to a byte for each.
#define OF_32_BITS(LOAD, TEST, to) \
	COMPARE(LOAD, TEST, BITS32) \
	QUARTER(to)

#define OF_64_BITS(TEST, to) \
	COMPARE(PLAIN, TEST, BITS64) \
	QUARTER(V8)              \
	COMPARE(PLAIN, TEST, BITS64) \
	QUARTER(V9)              \
	NARROW(V8, V9, to)

// Stores a word with a bit for each byte that is clear in the four registers from number n on, and goes on.
#define NEXT_WORD(n, loop) \
	VBIC(n, 29, 0)                 \
	VBIC(n+1, 29, 1)               \
	VBIC(n+2, 29, 2)               \
	VBIC(n+3, 29, 3)               \
	VADDP   V1.B16, V0.B16, V0.B16 \
	VADDP   V3.B16, V2.B16, V2.B16 \
	VADDP   V2.B16, V0.B16, V0.B16 \
	VADDP   V0.B16, V0.B16, V0.B16 \
	FMOVD.P F0, 8(R0)              \
	SUBS    $1, R2                 \
	BNE     loop                   \
	RET

// func aboveSIMD(plane *uint64, data *byte, words, form int, cut, flip uint64, ahead int)
// The forms 0 to 3 are integers of 1 to 8 bytes, 4 is float32, and 5 float64.
TEXT ·aboveSIMD(SB), NOSPLIT, $0-56
	MOVD plane+0(FP), R0
	MOVD data+8(FP), R1
	MOVD words+16(FP), R2
	MOVD form+24(FP), R3
	MOVD cut+32(FP), R4
	MOVD flip+40(FP), R5
	BIT_OF_EACH_BYTE(R6, V29)
	CMP  $1, R3
	BLO  bytes
	BEQ  shorts
	TBNZ $0, R3, wide
	VDUP R4, V31.S4
	VDUP R5, V30.S4
	CMP  $2, R3
	BEQ  int32s

float32s:
	OF_32_BITS(PLAIN, FLOATS, V4)
	OF_32_BITS(PLAIN, FLOATS, V5)
	OF_32_BITS(PLAIN, FLOATS, V6)
	OF_32_BITS(PLAIN, FLOATS, V7)
	NEXT_WORD(4, float32s)

int32s:
	OF_32_BITS(FLIPPED, INTEGERS, V4)
	OF_32_BITS(FLIPPED, INTEGERS, V5)
	OF_32_BITS(FLIPPED, INTEGERS, V6)
	OF_32_BITS(FLIPPED, INTEGERS, V7)
	NEXT_WORD(4, int32s)

wide:
	VDUP R4, V31.D2
	CMP  $3, R3
	BEQ  int64s

float64s:
	OF_64_BITS(FLOATS, V4)
	OF_64_BITS(FLOATS, V5)
	OF_64_BITS(FLOATS, V6)
	OF_64_BITS(FLOATS, V7)
	NEXT_WORD(4, float64s)

int64s:
	OF_64_BITS(INTEGERS, V4)
	OF_64_BITS(INTEGERS, V5)
	OF_64_BITS(INTEGERS, V6)
	OF_64_BITS(INTEGERS, V7)
	NEXT_WORD(4, int64s)

shorts:
	VDUP R4, V31.H8
	VDUP R5, V30.H8

nextShorts:
	COMPARE(FLIPPED, INTEGERS, BITS16)
	NARROW(V0, V1, V4)
	NARROW(V2, V3, V5)
	COMPARE(FLIPPED, INTEGERS, BITS16)
	NARROW(V0, V1, V6)
	NARROW(V2, V3, V7)
	NEXT_WORD(4, nextShorts)

bytes:
	VDUP R4, V31.B16
	VDUP R5, V30.B16

nextBytes:
	COMPARE(FLIPPED, INTEGERS, BITS8)
	NEXT_WORD(0, nextBytes)

// Lists the highest bit of R5, which is a word in reverse, and clears it. R9 has only its top bit set.
#define LIST_FIRST(offset) \
	CLZ  R5, R7         \
	LSR  R7, R9, R8     \
	BIC  R8, R5         \
	ADD  R3, R7         \
	MOVH R7, offset(R0)

// Lists the bits of one byte of R5. V2 has the number of its bit 0 in each lane, and each byte of R6 is the size
// of its list.
#define LIST_BYTE(shift) \
	UBFX   $shift, R5, $8, R7  \
	UBFX   $shift, R6, $8, R8  \
	FMOVD  (R4)(R7<<3), F3     \
	VUADDW V3.B8, V2.H8, V3.H8 \
	VST1.P [V3.H8], (R0)(R8)   \
	VADD   V31.H8, V2.H8, V2.H8

// func listBitsSIMD(out *uint16, plane *uint64, words, first int, setBits *[256][8]byte) int
TEXT ·listBitsSIMD(SB), NOSPLIT, $0-48
	MOVD out+0(FP), R0
	MOVD plane+8(FP), R1
	MOVD words+16(FP), R2
	MOVD first+24(FP), R3
	MOVD setBits+32(FP), R4
	MOVD $(1<<63), R9
	MOVD $8, R5
	VDUP R5, V31.H8
	ADD  R2<<3, R1, R2

word:
	MOVD.P  8(R1), R5
	CBZ     R5, next
	FMOVD   R5, F0
	VCNT    V0.B8, V0.B8
	VUADDLV V0.B8, V1
	FMOVD   F1, R6
	CMP     $4, R6
	BHI     many
	RBIT    R5, R5
	LIST_FIRST(0)
	LIST_FIRST(2)
	LIST_FIRST(4)
	LIST_FIRST(6)
	ADD     R6<<1, R0

next:
	ADD  $64, R3
	CMP  R2, R1
	BNE  word
	MOVD out+0(FP), R1
	SUB  R1, R0
	LSR  $1, R0
	MOVD R0, ret+40(FP)
	RET

many:
	FMOVD F0, R6
	LSL   $1, R6
	VDUP  R3, V2.H8
	LIST_BYTE(0)
	LIST_BYTE(8)
	LIST_BYTE(16)
	LIST_BYTE(24)
	LIST_BYTE(32)
	LIST_BYTE(40)
	LIST_BYTE(48)
	LIST_BYTE(56)
	B     next

// func andShiftedSIMD(out, plain, shifted *uint64, words, distance int, flipPlain, flipShifted uint64)
// It reads the word before shifted too.
TEXT ·andShiftedSIMD(SB), NOSPLIT, $0-56
	MOVD out+0(FP), R0
	MOVD plain+8(FP), R1
	MOVD shifted+16(FP), R2
	MOVD words+24(FP), R3
	MOVD distance+32(FP), R4
	VDUP R4, V31.D2
	SUB  $64, R4
	VDUP R4, V30.D2
	MOVD flipPlain+40(FP), R4
	VDUP R4, V29.D2
	MOVD flipShifted+48(FP), R4
	VDUP R4, V28.D2
	ADD  R3<<3, R0
	ADD  R3<<3, R1
	ADD  R3<<3, R2
	SUB  $8, R2, R4

loop:
	FLDPQ.W -32(R1), (F0, F1)
	FLDPQ.W -32(R2), (F2, F3)
	FLDPQ.W -32(R4), (F4, F5)
	VUSHL(BITS64, 31, 2, 2)
	VUSHL(BITS64, 31, 3, 3)
	VUSHL(BITS64, 30, 4, 4)
	VUSHL(BITS64, 30, 5, 5)
	VORR    V4.B16, V2.B16, V2.B16
	VORR    V5.B16, V3.B16, V3.B16
	VEOR    V29.B16, V0.B16, V0.B16
	VEOR    V29.B16, V1.B16, V1.B16
	VEOR    V28.B16, V2.B16, V2.B16
	VEOR    V28.B16, V3.B16, V3.B16
	VAND    V2.B16, V0.B16, V0.B16
	VAND    V3.B16, V1.B16, V1.B16
	FSTPQ.W (F0, F1), -32(R0)
	SUBS    $4, R3
	BNE     loop
	RET

// func addUpSIMD(ends, lengths *uint64, n int, start uint64) (lengthBits uint64)
// With two lanes, a running sum is quicker in ordinary registers.
TEXT ·addUpSIMD(SB), NOSPLIT, $0-40
	MOVD  ends+0(FP), R0
	MOVD  lengths+8(FP), R1
	MOVD  n+16(FP), R2
	MOVD  start+24(FP), R7
	VMOVI $255, V31.B16
	VMOVI $0, V30.B16

loop:
	VLD1  (R1), [V0.D2, V1.D2]
	LDP   16(R1), (R5, R6)
	LDP.P 32(R1), (R3, R4)
	VADD  V31.D2, V0.D2, V0.D2
	VADD  V31.D2, V1.D2, V1.D2
	VORR  V1.B16, V0.B16, V0.B16
	VORR  V0.B16, V30.B16, V30.B16
	ADD   R7, R3
	ADD   R3, R4
	ADD   R4, R5
	ADD   R5, R6, R7
	STP   (R5, R7), 16(R0)
	STP.P (R3, R4), 32(R0)
	SUBS  $4, R2
	BNE   loop

	VMOV V30.D[0], R3
	VMOV V30.D[1], R4
	ORR  R4, R3
	MOVD R3, lengthBits+32(FP)
	RET
