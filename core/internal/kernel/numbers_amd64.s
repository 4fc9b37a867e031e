//go:build !purego

#include "textflag.h"

// The twin of KeyRange in numbers.go.

// Y15 has all bits but the sign, Y14 infinity, and Y13 zero.
#define CONSTANTS32 \
	VPCMPEQD Y15, Y15, Y15 \
	VPSRLD   $24, Y15, Y14 \
	VPSLLD   $23, Y14, Y14 \
	VPSRLD   $1, Y15, Y15

#define CONSTANTS64 \
	VPCMPEQQ Y15, Y15, Y15 \
	VPSRLQ   $53, Y15, Y14 \
	VPSLLQ   $52, Y14, Y14 \
	VPSRLQ   $1, Y15, Y15  \
	VPXOR    Y13, Y13, Y13

// Each leaves a mask of the NaNs in Y11.
#define KEY32(from, key) \
	VMOVDQU   from, Y12     \
	VPAND     Y15, Y12, key \
	VPCMPGTD  Y14, key, Y11 \
	VPSIGND   Y12, key, Y12 \
	VBLENDVPS Y11, key, Y12, key

#define KEY64(from, key) \
	VMOVDQU  from, Y12     \
	VPAND    Y15, Y12, key \
	VPCMPGTQ Y14, key, Y11 \
	VPCMPGTQ Y12, Y13, Y12 \
	VPANDN   Y12, Y11, Y12 \
	VPXOR    Y12, key, key \
	VPSUBQ   Y12, key, key

#define INTEGER(from, key) \
	VMOVDQU from, key \
	VPXOR   Y11, Y11, Y11

#define RANGE64(from, KEY, least, greatest) \
	KEY(from, Y0)                        \
	VPCMPGTQ  Y0, least, Y1              \
	VPCMPGTQ  greatest, Y0, Y2           \
	VPANDN    Y2, Y11, Y2                \
	VBLENDVPD Y1, Y0, least, least       \
	VBLENDVPD Y2, Y0, greatest, greatest

#define RANGES64(loop, KEY) \
loop:                           \
	RANGE64((SI), KEY, Y4, Y6)    \
	RANGE64(32(SI), KEY, Y5, Y7)  \
	ADDQ $64, SI                  \
	SUBQ $8, CX                   \
	JNZ  loop                     \
	JMP  store

// func keyRangeAVX2(lanes *[2][8]int64, data *byte, n, numeric int)
// NaN may be among the least keys, but not among the greatest.
TEXT ·keyRangeAVX2(SB), NOSPLIT, $0-32
	MOVQ     lanes+0(FP), DI
	MOVQ     data+8(FP), SI
	MOVQ     n+16(FP), CX
	MOVQ     numeric+24(FP), DX
	CMPQ     DX, $1
	JEQ      float32
	CONSTANTS64
	VMOVDQA  Y15, Y4
	VMOVDQA  Y15, Y5
	VPCMPEQQ Y6, Y6, Y6
	VPSLLQ   $63, Y6, Y6
	VMOVDQA  Y6, Y7
	CMPQ     DX, $1
	JA       float64
	RANGES64(integers, INTEGER)

float64:
	RANGES64(doubles, KEY64)

float32:
	CONSTANTS32
	VMOVDQA  Y15, Y4
	VPCMPEQD Y6, Y6, Y6
	VPSLLD   $31, Y6, Y6

singles:
	KEY32((SI), Y0)
	VPMINSD   Y0, Y4, Y4
	VBLENDVPS Y11, Y6, Y0, Y0
	VPMAXSD   Y0, Y6, Y6
	ADDQ      $32, SI
	SUBQ      $8, CX
	JNZ       singles

	VEXTRACTI128 $1, Y4, X5
	VEXTRACTI128 $1, Y6, X7
	VPMOVSXDQ    X4, Y4
	VPMOVSXDQ    X5, Y5
	VPMOVSXDQ    X6, Y6
	VPMOVSXDQ    X7, Y7

store:
	VMOVDQU Y4, (DI)
	VMOVDQU Y5, 32(DI)
	VMOVDQU Y6, 64(DI)
	VMOVDQU Y7, 96(DI)
	VZEROUPPER
	RET
