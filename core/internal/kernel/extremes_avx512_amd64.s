//go:build !purego

#include "textflag.h"

// The twins of extremes.go. A range is read twice, two vectors at a time and under masks: for its greatest rank,
// and then for the first number that has it. Most ranges need one round of each, so no branch depends on their length.
//
// Z13 is the least rank, Z14 magnitude and Z15 flip. R8 points into the range, of which R9 items are left.

// MASKS sets K1 and K2 to the lanes of two vectors that lie in the range.
#define MASKS(lanes) \
	MOVL     $32, AX       \
	CMPQ     R9, AX        \
	CMOVQLT  R9, AX        \
	MOVQ     $-1, BX       \
	BZHIQ    AX, BX, BX    \
	KMOVD    BX, K1        \
	KSHIFTRD $lanes, K1, K2

// TURN turns over the magnitude of negative numbers.
#define TURN(shift, v) \
	shift      $63, v, Z3 \
	VPTERNLOGD $0x78, Z14, Z3, v

#define FIRST_GREATEST(size, lanes, load, shift, max, equal, join, lastSwap) \
range:                            \
	MOVQ       (DX), R10          \
	MOVQ       8(DX), R11         \
	SUBQ       R10, R11           \
	LEAQ       (SI)(R10*size), R10 \
	MOVQ       R10, R8            \
	MOVQ       R11, R9            \
	VMOVDQA64  Z13, Z0            \
greatest:                         \
	MASKS(lanes)                  \
	load       (R8), K1, Z1       \
	load       64(R8), K2, Z2     \
	TURN(shift, Z1)               \
	TURN(shift, Z2)               \
	VPXORQ     Z15, Z1, Z1        \
	VPXORQ     Z15, Z2, Z2        \
	max        Z1, Z0, K1, Z0     \
	max        Z2, Z0, K2, Z0     \
	ADDQ       $128, R8           \
	SUBQ       $(2*lanes), R9     \
	JG         greatest           \
	VSHUFI64X2 $0x4E, Z0, Z0, Z1  \
	max        Z1, Z0, Z0         \
	VSHUFI64X2 $0xB1, Z0, Z0, Z1  \
	max        Z1, Z0, Z0         \
	VPSHUFD    $0x4E, Z0, Z1      \
	max        Z1, Z0, Z0         \
	VPSHUFD    $lastSwap, Z0, Z1  \
	max        Z1, Z0, Z0         \
	VPXORQ     Z15, Z0, Z0        \
	TURN(shift, Z0)               \
	MOVQ       R10, R8            \
	MOVQ       R11, R9            \
first:                            \
	MASKS(lanes)                  \
	equal      (R8), Z0, K1, K3   \
	equal      64(R8), Z0, K2, K4 \
	join       K3, K4, K3         \
	KMOVD      K3, AX             \
	TZCNTL     AX, AX             \
	JCC        found              \
	ADDQ       $128, R8           \
	SUBQ       $(2*lanes), R9     \
	JG         first              \
	MOVQ       R11, R9            \
	XORL       AX, AX             \
found:                            \
	SUBQ       R9, R11            \
	ADDQ       R11, AX            \
	MOVQ       AX, (DI)           \
	ADDQ       $8, DI             \
	ADDQ       $16, DX            \
	DECQ       CX                 \
	JNZ        range              \
	VZEROUPPER

// func firstGreatest32AVX512(at *int, data *byte, ranges *Range, n int, magnitude, flip int64)
TEXT ·firstGreatest32AVX512(SB), NOSPLIT, $0-48
	MOVQ         at+0(FP), DI
	MOVQ         data+8(FP), SI
	MOVQ         ranges+16(FP), DX
	MOVQ         n+24(FP), CX
	MOVQ         magnitude+32(FP), AX
	VPBROADCASTD AX, Z14
	MOVQ         flip+40(FP), AX
	VPBROADCASTD AX, Z15
	MOVL         $0x80000000, AX
	VPBROADCASTD AX, Z13
	FIRST_GREATEST(4, 16, VMOVDQU32.Z, VPSRAD, VPMAXSD, VPCMPEQD, KUNPCKWD, 0xB1)
	RET

// func firstGreatest64AVX512(at *int, data *byte, ranges *Range, n int, magnitude, flip int64)
TEXT ·firstGreatest64AVX512(SB), NOSPLIT, $0-48
	MOVQ         at+0(FP), DI
	MOVQ         data+8(FP), SI
	MOVQ         ranges+16(FP), DX
	MOVQ         n+24(FP), CX
	VPBROADCASTQ magnitude+32(FP), Z14
	VPBROADCASTQ flip+40(FP), Z15
	MOVQ         $0x8000000000000000, AX
	VPBROADCASTQ AX, Z13
	FIRST_GREATEST(8, 8, VMOVDQU64.Z, VPSRAQ, VPMAXSQ, VPCMPEQQ, KUNPCKBW, 0x4E)
	RET
