//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of filter.go, eight runs a step.

#define CONSTANT(value, x, y) \
	MOVL         $value, AX \
	VMOVD        AX, x      \
	VPBROADCASTD x, y

// Packing the halves of eight words leaves them in the order 0 1 4 5 2 3 6 7.
#define LOW_HALVES(a, b, out) VSHUFPS $0x88, b, a, out
#define HIGH_HALVES(a, b, out) VSHUFPS $0xDD, b, a, out
#define REORDER(y) VPERMQ $0xD8, y, y

// mix, of the words in a and b. It overwrites them, Y6 and Y7.
#define MIX(a, b, seed, out) \
	VPADDD   seed, a, a    \
	VPADDD   seed, b, b    \
	VPSRLQ   $32, a, Y6    \
	VPSRLQ   $32, b, Y7    \
	VPMULUDQ Y6, a, a      \
	VPMULUDQ Y7, b, b      \
	LOW_HALVES(a, b, Y6)   \
	HIGH_HALVES(a, b, Y7)  \
	VPXOR    Y6, Y7, out

// func hashAVX2(s *Seeds, inner, edge *uint32, symbols, lengths *uint64, n int)
TEXT ·hashAVX2(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), BX
	MOVQ         inner+8(FP), DI
	MOVQ         edge+16(FP), R8
	MOVQ         symbols+24(FP), SI
	MOVQ         lengths+32(FP), DX
	MOVQ         n+40(FP), CX
	VPBROADCASTQ Seeds_Symbol(BX), Y8
	VPBROADCASTQ Seeds_Length(BX), Y9
	CONSTANT(0x7FFFFFFF, X10, Y10)
	CONSTANT(0x4F800000, X11, Y11) // 2^32 as a float
	CONSTANT(508, X12, Y12)
	CONSTANT(0xFF, X13, Y13)
	XORQ         AX, AX

loop:
	VMOVDQU (SI)(AX*8), Y0
	VMOVDQU 32(SI)(AX*8), Y1
	VMOVDQU (DX)(AX*8), Y2
	VMOVDQU 32(DX)(AX*8), Y3

	// magnitude
	LOW_HALVES(Y2, Y3, Y4)
	HIGH_HALVES(Y2, Y3, Y5)
	VPMINUD   Y10, Y4, Y4
	VCVTDQ2PS Y4, Y4
	VCVTDQ2PS Y5, Y5
	VMULPS    Y11, Y5, Y5
	VPMAXUD   Y5, Y4, Y4
	VPSRLD    $21, Y4, Y4
	VPSUBD    Y12, Y4, Y4
	VPAND     Y13, Y4, Y4

	MIX(Y0, Y1, Y8, Y0)
	MIX(Y2, Y3, Y9, Y2)
	VPADDD  Y0, Y2, Y2
	VPSLLD  $8, Y0, Y0
	VPOR    Y4, Y0, Y0
	REORDER(Y2)
	REORDER(Y0)
	VMOVDQU Y2, (DI)(AX*4)
	VMOVDQU Y0, (R8)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      loop
	VZEROUPPER
	RET

// func siftAVX2(f *Filter, s *Seeds, passed *byte, prints, sums, inner, edge *uint32, n, rolled int)
TEXT ·siftAVX2(SB), NOSPLIT, $0-72
	MOVQ         s+8(FP), BX
	VPBROADCASTD Seeds_Roll(BX), Y8
	VPBROADCASTD Seeds_Print(BX), Y9
	VPBROADCASTD Seeds_Tag(BX), Y10
	CONSTANT(0xFF, X11, Y11)
	VPXOR        Y12, Y12, Y12
	MOVQ         f+0(FP), BX
	VMOVQ        Filter_Shift(BX), X13
	MOVQ         Filter_Slots(BX), R8
	MOVQ         Filter_Width(BX), R9
	NEGQ         R9                      // the furthest inner run
	MOVQ         rolled+64(FP), R10
	NEGQ         R10                     // the furthest already rolled
	MOVQ         passed+16(FP), DI
	MOVQ         prints+24(FP), R11
	MOVQ         sums+32(FP), R12
	MOVQ         inner+40(FP), SI
	MOVQ         edge+48(FP), DX
	LEAQ         -4(DX)(R9*4), R13       // the edges of first runs
	MOVQ         n+56(FP), CX
	XORQ         AX, AX

loop:
	VPXOR   Y0, Y0, Y0
	MOVQ    R10, BX
	TESTQ   BX, BX
	JZ      rolling
	VMOVDQU (R12)(AX*4), Y0

rolling:
	CMPQ BX, R9
	JEQ  rolled

roll:
	DECQ    BX
	VPMULLD Y8, Y0, Y0
	VPADDD  (SI)(BX*4), Y0, Y0
	CMPQ    BX, R9
	JNE     roll

rolled:
	VMOVDQU Y0, (R12)(AX*4)

	// Key
	VMOVDQU (R13)(AX*4), Y1
	VMOVDQU (DX)(AX*4), Y2
	VPSRLD  $8, Y1, Y3
	VPSRLD  $8, Y2, Y4
	VPMULLD Y8, Y0, Y0
	VPADDD  Y3, Y0, Y0
	VPMULLD Y8, Y0, Y0
	VPADDD  Y4, Y0, Y0
	VPMULLD Y9, Y0, Y3   // print
	VPMULLD Y10, Y0, Y4  // the probe's high half
	VPSLLD  $8, Y1, Y1
	VPAND   Y11, Y2, Y2
	VPOR    Y2, Y1, Y1   // the probe's low half
	VMOVDQU Y3, (R11)(AX*4)

	VPSRLD     X13, Y3, Y3
	VPCMPEQD   Y5, Y5, Y5
	VPXOR      Y6, Y6, Y6
	VPGATHERDD Y5, (R8)(Y3*4), Y6

	VPSUBUSB  Y1, Y6, Y1 // not zero where a run is too short
	VPANDN    Y6, Y4, Y4 // not zero where the hash is wrong
	VPBLENDW  $0xAA, Y4, Y1, Y1
	VPCMPEQD  Y12, Y1, Y1
	VMOVMSKPS Y1, BX
	MOVB      BX, (DI)
	INCQ      DI
	ADDQ      $32, SI
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        loop
	VZEROUPPER
	RET
