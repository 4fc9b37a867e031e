//go:build !purego

#include "textflag.h"

// The twins of load.go. Every count is a positive multiple of the step.

// The integer units are idle, so they do the running sum, in BX.
#define SUM(offset, length, ends) \
	ADDQ length, BX \
	MOVQ BX, offset(ends)(AX*8)

// Folds the lengths' bits in Y13 into AX, and the notMaximal in Y14 into BX.
#define VERDICT \
	VEXTRACTI128 $1, Y13, X0 \
	VPOR         X0, X13, X0 \
	VPSHUFD      $0xEE, X0, X1 \
	VPOR         X1, X0, X0  \
	VMOVQ        X0, AX      \
	VPMOVMSKB    Y14, BX     \
	VZEROUPPER

// func splitSIMD(symbols, lengths, ends *uint64, runs *rle.Run, n int) (allBits uint64, notMaximal int)
TEXT ·splitSIMD(SB), NOSPLIT, $0-56
	MOVQ         symbols+0(FP), DI
	MOVQ         lengths+8(FP), DX
	MOVQ         ends+16(FP), R8
	MOVQ         runs+24(FP), SI
	MOVQ         n+32(FP), CX
	XORQ         AX, AX
	MOVQ         -8(R8), BX    // the end so far
	VPBROADCASTQ -8(DI), Y11   // in lane 0, the symbol before
	VPXOR        Y12, Y12, Y12 // zero
	VPXOR        Y13, Y13, Y13 // all bits
	VPXOR        Y14, Y14, Y14 // notMaximal

loop:
	PREFETCHT1  8192(SI)           // the next block
	VMOVDQU     (SI), X0
	VMOVDQU     16(SI), X1
	VINSERTI128 $1, 32(SI), Y0, Y0 // runs 0 and 2
	VINSERTI128 $1, 48(SI), Y1, Y1 // runs 1 and 3
	VPUNPCKLQDQ Y1, Y0, Y2
	VPUNPCKHQDQ Y1, Y0, Y3
	VMOVDQU     Y2, (DI)(AX*8)
	VMOVDQU     Y3, (DX)(AX*8)

	VPERMQ   $0x93, Y2, Y0
	VPBLENDD $0x03, Y11, Y0, Y1
	VMOVDQA  Y0, Y11
	VPCMPEQQ Y1, Y2, Y0
	VPCMPEQQ Y12, Y3, Y2
	VPOR     Y3, Y13, Y13
	VPOR     Y0, Y2, Y0
	VPOR     Y0, Y14, Y14

	SUM(0, 8(SI), R8)
	SUM(8, 24(SI), R8)
	SUM(16, 40(SI), R8)
	SUM(24, 56(SI), R8)
	ADDQ $64, SI
	ADDQ $4, AX
	CMPQ AX, CX
	JB   loop

	VERDICT
	MOVQ AX, allBits+40(FP)
	MOVQ BX, notMaximal+48(FP)
	RET

// Eight integers a step, fetching those of the next block.
#define WIDEN(label, load, half) \
label:                        \
	PREFETCHT1 (128*half)(SI) \
	load       (SI), Y0       \
	load       half(SI), Y1   \
	VMOVDQU    Y0, (DI)       \
	VMOVDQU    Y1, 32(DI)     \
	ADDQ       $(2*half), SI  \
	ADDQ       $64, DI        \
	SUBQ       $8, CX         \
	JNZ        label          \
	VZEROUPPER                \
	RET

// func widenAVX2(out *uint64, data *byte, n, form int)
// form is twice the size, plus 1 if signed.
TEXT ·widenAVX2(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DI
	MOVQ data+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ form+24(FP), AX
	CMPQ AX, $1
	JB   uint8
	JEQ  int8
	CMPQ AX, $3
	JB   uint16
	JEQ  int16
	CMPQ AX, $5
	JB   uint32
	JEQ  int32
	WIDEN(word, VMOVDQU, 32)
	WIDEN(uint8, VPMOVZXBQ, 4)
	WIDEN(int8, VPMOVSXBQ, 4)
	WIDEN(uint16, VPMOVZXWQ, 8)
	WIDEN(int16, VPMOVSXWQ, 8)
	WIDEN(uint32, VPMOVZXDQ, 16)
	WIDEN(int32, VPMOVSXDQ, 16)

// func differencesAVX2(lengths, ends *uint64, n int)
TEXT ·differencesAVX2(SB), NOSPLIT, $0-24
	MOVQ lengths+0(FP), DI
	MOVQ ends+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ AX, AX

loop:
	VMOVDQU 8(SI)(AX*8), Y0
	VPSUBQ  (SI)(AX*8), Y0, Y0
	VMOVDQU Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JB      loop
	VZEROUPPER
	RET

// func accumulateAVX2(symbols, lengths, ends *uint64, n int) (allBits uint64, notMaximal int)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-48
	MOVQ         symbols+0(FP), SI
	MOVQ         lengths+8(FP), DX
	MOVQ         ends+16(FP), DI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX
	VPXOR        Y12, Y12, Y12 // zero
	VPXOR        Y13, Y13, Y13 // all bits
	VPXOR        Y14, Y14, Y14 // notMaximal
	MOVQ         -8(DI), BX    // the end so far

loop:
	VMOVDQU  (SI)(AX*8), Y0
	VMOVDQU  (DX)(AX*8), Y1
	VPCMPEQQ -8(SI)(AX*8), Y0, Y0
	VPCMPEQQ Y12, Y1, Y2
	VPOR     Y1, Y13, Y13
	VPOR     Y0, Y2, Y0
	VPOR     Y0, Y14, Y14

	SUM(0, (DX)(AX*8), DI)
	SUM(8, 8(DX)(AX*8), DI)
	SUM(16, 16(DX)(AX*8), DI)
	SUM(24, 24(DX)(AX*8), DI)
	ADDQ $4, AX
	CMPQ AX, CX
	JB   loop

	VERDICT
	MOVQ AX, allBits+32(FP)
	MOVQ BX, notMaximal+40(FP)
	RET
