//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of codes.go. Every count is a positive multiple of 8.

// Narrows the words in Y0 and Y1 to halves in Y0, saturating. Y14 is zero.
#define NARROW \
	VSHUFPS  $0xDD, Y1, Y0, Y2 \
	VSHUFPS  $0x88, Y1, Y0, Y0 \
	VPCMPEQD Y14, Y2, Y2       \
	VPANDN   Y13, Y2, Y2       \
	VPOR     Y2, Y0, Y0        \
	VPMINUD  Y13, Y0, Y0

// Stores Y0 as bytes, in the order that the words had, and goes on.
#define STORE \
	VEXTRACTI128 $1, Y0, X1   \
	VPACKUSDW    X1, X0, X0   \
	VPSHUFD      $0xD8, X0, X0 \
	VPACKUSWB    X0, X0, X0   \
	VMOVQ        X0, (DI)     \
	ADDQ         $64, SI      \
	ADDQ         $8, DI       \
	SUBQ         $8, CX       \
	JNZ          loop         \
	VZEROUPPER                \
	RET

// func distancesSIMD(codes *byte, symbols *uint64, n int, base uint64)
TEXT ·distancesSIMD(SB), NOSPLIT, $0-32
	MOVQ         codes+0(FP), DI
	MOVQ         symbols+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ base+24(FP), Y12
	VPXOR        Y14, Y14, Y14
	VPCMPEQD     Y13, Y13, Y13
	VPSRLD       $25, Y13, Y13    // the last code

loop:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VPSUBQ  Y12, Y0, Y0
	VPSUBQ  Y12, Y1, Y1
	NARROW
	STORE

// func encodeSIMD(r *LogScale, codes *byte, lengths *uint64, n int)
TEXT ·encodeSIMD(SB), NOSPLIT, $0-32
	MOVQ         r+0(FP), AX
	MOVQ         codes+8(FP), DI
	MOVQ         lengths+16(FP), SI
	MOVQ         n+24(FP), CX
	VPBROADCASTQ LogScale_Shift(AX), Y12
	VPBROADCASTD LogScale_Lowest(AX), Y11
	VPBROADCASTD LogScale_Highest(AX), Y10
	VPBROADCASTD LogScale_Factor(AX), Y9
	VPXOR        Y14, Y14, Y14
	VPCMPEQD     Y13, Y13, Y13
	VPSRLD       $1, Y13, Y13

loop:
	VMOVDQU   (SI), Y0
	VMOVDQU   32(SI), Y1
	VPSRLVQ   Y12, Y0, Y0
	VPSRLVQ   Y12, Y1, Y1
	NARROW
	VCVTDQ2PS Y0, Y0
	VPMAXSD   Y11, Y0, Y0
	VPMINSD   Y10, Y0, Y0
	VPSUBD    Y11, Y0, Y0
	VPSRLD    $const_coarseBits, Y0, Y0
	VPMULLD   Y9, Y0, Y0
	VPSRLD    $const_factorBits, Y0, Y0
	STORE
