//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The twins of codes.go. Every count is a positive multiple of 8.

// Narrows the eight integers in V0 to V3 to 32 bits, in V0 and V2, saturating.
#define SATURATE \
	VUQXTN(BITS32, 0, 0)  \
	VUQXTN2(BITS32, 1, 0) \
	VUQXTN(BITS32, 2, 2)  \
	VUQXTN2(BITS32, 3, 2)

#define NEXT \
	FMOVD.P F0, 8(R0) \
	SUBS    $8, R2    \
	BNE     loop      \
	RET

// func distancesSIMD(codes *byte, symbols *uint64, n int, base uint64)
TEXT ·distancesSIMD(SB), NOSPLIT, $0-32
	MOVD  codes+0(FP), R0
	MOVD  symbols+8(FP), R1
	MOVD  n+16(FP), R2
	MOVD  base+24(FP), R3
	VDUP  R3, V31.D2
	VMOVI $(const_Codes-1), V30.B16

loop:
	VLD1.P 64(R1), [V0.D2, V1.D2, V2.D2, V3.D2]
	VSUB   V31.D2, V0.D2, V0.D2
	VSUB   V31.D2, V1.D2, V1.D2
	VSUB   V31.D2, V2.D2, V2.D2
	VSUB   V31.D2, V3.D2, V3.D2
	SATURATE
	VUQXTN(BITS16, 0, 0)
	VUQXTN2(BITS16, 2, 0)
	VUQXTN(BITS8, 0, 0)
	VUMIN  V30.B8, V0.B8, V0.B8
	NEXT

// Takes the four lengths in register v, whose number is n, and leaves their codes in the top bytes.
#define CODES(n, v) \
	VUMIN V27.S4, v.S4, v.S4            \
	VUCVTF(n, n)                        \
	VUMAX V28.S4, v.S4, v.S4            \
	VUMIN V29.S4, v.S4, v.S4            \
	VSUB  V28.S4, v.S4, v.S4            \
	VUSHR $const_coarseBits, v.S4, v.S4 \
	VMUL(30, n, n)

// func encodeSIMD(r *LogScale, codes *byte, lengths *uint64, n int)
TEXT ·encodeSIMD(SB), NOSPLIT, $0-32
	MOVD  r+0(FP), R3
	MOVD  codes+8(FP), R0
	MOVD  lengths+16(FP), R1
	MOVD  n+24(FP), R2
	MOVD  $0x7FFFFFFF, R4
	VDUP  R4, V27.S4
	MOVWU LogScale_Lowest(R3), R4
	VDUP  R4, V28.S4
	MOVWU LogScale_Highest(R3), R4
	VDUP  R4, V29.S4
	MOVWU LogScale_Factor(R3), R4
	VDUP  R4, V30.S4
	MOVD  LogScale_Shift(R3), R4
	NEG   R4, R4
	VDUP  R4, V31.D2

loop:
	VLD1.P 64(R1), [V0.D2, V1.D2, V2.D2, V3.D2]
	VUSHL(BITS64, 31, 0, 0)
	VUSHL(BITS64, 31, 1, 1)
	VUSHL(BITS64, 31, 2, 2)
	VUSHL(BITS64, 31, 3, 3)
	SATURATE
	CODES(0, V0)
	CODES(2, V2)
	VUZP2  V2.H8, V0.H8, V0.H8
	VUZP2  V0.B16, V0.B16, V0.B16
	NEXT
