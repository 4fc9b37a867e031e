//go:build !purego

#include "textflag.h"

// The twins of words.go, eight runs a step. Every count is a positive multiple of that.

DATA symbolMask<>+0(SB)/4, $0xFF
GLOBL symbolMask<>(SB), RODATA|NOPTR, $4

// The halves of eight 64-bit integers come out in the order 0 1 4 5 2 3 6 7.
#define HALVES(a, b, low, high) \
	VSHUFPS $0xDD, b, a, high \
	VSHUFPS $0x88, b, a, low

// func saturateAVX2(words *uint32, symbols, lengths *uint64, n int, base uint64)
TEXT ·saturateAVX2(SB), NOSPLIT, $0-40
	MOVQ         words+0(FP), DI
	MOVQ         symbols+8(FP), SI
	MOVQ         lengths+16(FP), DX
	MOVQ         n+24(FP), CX
	VPBROADCASTQ base+32(FP), Y8
	VPXOR        Y9, Y9, Y9
	VPCMPEQD     Y10, Y10, Y10
	VPSRLD       $8, Y10, Y10     // the longest
	XORQ         AX, AX

loop:
	VMOVDQU  (SI)(AX*8), Y0
	VMOVDQU  32(SI)(AX*8), Y1
	VPSUBQ   Y8, Y0, Y0
	VPSUBQ   Y8, Y1, Y1
	HALVES(Y0, Y1, Y0, Y2)
	VPSRLD   $8, Y0, Y1
	VPOR     Y1, Y2, Y2
	VPCMPEQD Y9, Y2, Y2 // the symbols in reach
	VMOVDQU  (DX)(AX*8), Y3
	HALVES(Y3, 32(DX)(AX*8), Y3, Y4)
	VPCMPEQD Y9, Y4, Y4
	VPANDN   Y10, Y4, Y4
	VPMINUD  Y10, Y3, Y3
	VPOR     Y4, Y3, Y3
	VPSLLD   $8, Y3, Y3
	VPOR     Y0, Y3, Y3
	VPAND    Y2, Y3, Y3
	VPERMQ   $0xD8, Y3, Y3
	VMOVDQU  Y3, (DI)(AX*4)
	ADDQ     $8, AX
	CMPQ     AX, CX
	JB       loop
	VZEROUPPER
	RET

DATA beyondWord<>+0(SB)/8, $0xFFFFFFFFFFFFFF00
DATA beyondWord<>+8(SB)/8, $0xFFFFFFFFFF000000
GLOBL beyondWord<>(SB), RODATA|NOPTR, $16

DATA interleaved<>+0(SB)/8, $0x0703060205010400
GLOBL interleaved<>(SB), RODATA|NOPTR, $8

// func packSIMD(words *uint32, runs *rle.Run, n int, base uint64) bool
TEXT ·packSIMD(SB), NOSPLIT, $0-33
	MOVQ        words+0(FP), DI
	MOVQ        runs+8(FP), SI
	MOVQ        n+16(FP), CX
	MOVQ        base+24(FP), AX
	NEGQ        AX
	VMOVQ       AX, X8
	VINSERTI128 $1, X8, Y8, Y8
	VPMOVZXBD   interleaved<>(SB), Y9
	VPXOR       Y10, Y10, Y10 // all bits

loop:
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	VPADDQ     (SI), Y8, Y0
	VPADDQ     32(SI), Y8, Y1
	VPADDQ     64(SI), Y8, Y2
	VPADDQ     96(SI), Y8, Y3
	VPOR       Y0, Y1, Y4
	VPOR       Y2, Y3, Y5
	VPOR       Y4, Y5, Y4
	VPOR       Y4, Y10, Y10
	VSHUFPS    $0x88, Y1, Y0, Y0
	VSHUFPS    $0x88, Y3, Y2, Y2
	HALVES(Y0, Y2, Y0, Y1)
	VPSLLD     $8, Y1, Y1
	VPOR       Y0, Y1, Y0        // runs 0 2 4 6 1 3 5 7
	VPERMD     Y0, Y9, Y0
	VMOVDQU    Y0, (DI)
	ADDQ       $128, SI
	ADDQ       $32, DI
	SUBQ       $8, CX
	JNZ        loop

	VBROADCASTI128 beyondWord<>(SB), Y0
	VPTEST         Y0, Y10
	SETEQ          ret+32(FP)
	VZEROUPPER
	RET

// Puts the differences in Y0 below the words.
#define SHIFT_IN(label, step) \
	VPOR    Y0, Y10, Y10 \
	VMOVDQU (DI), Y1     \
	VPSLLVD Y8, Y1, Y1   \
	VPOR    Y0, Y1, Y1   \
	VMOVDQU Y1, (DI)     \
	ADDQ    $step, SI    \
	ADDQ    BX, DX       \
	ADDQ    $32, DI      \
	SUBQ    $8, CX       \
	JNZ     label        \
	JMP     done

#define NARROW(label, load, step) \
label:                        \
	PREFETCHT0 (64*step)(SI)  \
	load       (SI), Y0       \
	load       (DX), Y1       \
	VPSUBD     Y1, Y0, Y0     \
	SHIFT_IN(label, step)

// func shiftInSIMD(words *uint32, n, shift int, data, less *byte, lessStep, form int, mask uint32) bool
// form is twice the size, plus 1 if signed.
TEXT ·shiftInSIMD(SB), NOSPLIT, $0-65
	MOVQ         words+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         shift+16(FP), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8
	MOVQ         data+24(FP), SI
	MOVQ         less+32(FP), DX
	MOVQ         lessStep+40(FP), BX
	MOVQ         form+48(FP), AX
	VPXOR        Y10, Y10, Y10 // all bits of the low halves
	VPXOR        Y11, Y11, Y11 // and of the high
	CMPQ         AX, $1
	JB           uint8
	JEQ          int8
	CMPQ         AX, $3
	JB           uint16
	JEQ          int16
	CMPQ         AX, $6
	JB           half

word:
	PREFETCHT0 2048(SI)
	VMOVDQU    (SI), Y0
	VMOVDQU    32(SI), Y1
	VPSUBQ     (DX), Y0, Y0
	VPSUBQ     32(DX), Y1, Y1
	HALVES(Y0, Y1, Y0, Y2)
	VPOR       Y2, Y11, Y11
	VPERMQ     $0xD8, Y0, Y0
	SHIFT_IN(word, 64)
	NARROW(uint8, VPMOVZXBD, 8)
	NARROW(int8, VPMOVSXBD, 8)
	NARROW(uint16, VPMOVZXWD, 16)
	NARROW(int16, VPMOVSXWD, 16)
	NARROW(half, VMOVDQU, 32)

done:
	MOVL         mask+56(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	VPANDN       Y10, Y0, Y0
	VPOR         Y11, Y0, Y0
	VPTEST       Y0, Y0
	SETEQ        ret+64(FP)
	VZEROUPPER
	RET

// Adds the lanes of Y8 into the first 64 bits of X0. A block's lengths overflow no lane.
#define ADD_LANES \
	VPXOR        Y0, Y0, Y0    \
	VPUNPCKHDQ   Y0, Y8, Y1    \
	VPUNPCKLDQ   Y0, Y8, Y0    \
	VPADDQ       Y1, Y0, Y0    \
	VEXTRACTI128 $1, Y0, X1    \
	VPADDQ       X1, X0, X0    \
	VPSHUFD      $0xEE, X0, X1 \
	VPADDQ       X1, X0, X0

// func totalSIMD(words *uint32, n int) (total uint64, notMaximal int)
TEXT ·totalSIMD(SB), NOSPLIT, $0-32
	MOVQ     words+0(FP), SI
	MOVQ     n+8(FP), CX
	VPXOR    Y8, Y8, Y8    // the sums
	VPXOR    Y9, Y9, Y9    // bytes that equal those of the word before
	VPCMPEQD Y10, Y10, Y10 // the least lengths

loop:
	VMOVDQU  (SI), Y0
	VPCMPEQB -4(SI), Y0, Y1
	VPSRLD   $8, Y0, Y0
	VPOR     Y1, Y9, Y9
	VPADDD   Y0, Y8, Y8
	VPMINUD  Y0, Y10, Y10
	ADDQ     $32, SI
	SUBQ     $8, CX
	JNZ      loop

	VPXOR        Y0, Y0, Y0
	VPCMPEQD     Y0, Y10, Y10
	VPOR         Y10, Y9, Y9
	VPMOVMSKB    Y9, AX
	ANDL         $0x11111111, AX
	MOVQ         AX, notMaximal+24(FP)
	ADD_LANES
	VMOVQ        X0, total+16(FP)
	VZEROUPPER
	RET

// func endsBeforeSIMD(ends *uint64, words *uint32, n int, start uint64, hits *uint64, count, first int)
// sums[i] adds up the lengths of words i, i-8, i-16 and so on. So the eight sums up to a word add up to its end.
// The frame has room for a block of sums, eight zeros before them, and their alignment.
TEXT ·endsBeforeSIMD(SB), 0, $8256-56
	MOVQ    ends+0(FP), DI
	MOVQ    words+8(FP), SI
	MOVQ    n+16(FP), CX
	MOVQ    start+24(FP), R9
	LEAQ    sums-8193(SP), R8
	ANDQ    $-32, R8
	VPXOR   Y8, Y8, Y8
	VMOVDQA Y8, -32(R8)
	XORQ    AX, AX

sum:
	VMOVDQU (SI)(AX*4), Y0
	VPSRLD  $8, Y0, Y0
	VPADDD  Y0, Y8, Y8
	VMOVDQA Y8, (R8)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      sum
	MOVQ    hits+32(FP), SI
	MOVQ    count+40(FP), CX
	MOVQ    first+48(FP), DX

hit:
	MOVL         4(SI), AX
	SUBQ         DX, AX
	VPMOVZXDQ    -32(R8)(AX*4), Y0
	VPMOVZXDQ    -16(R8)(AX*4), Y1
	VPADDQ       Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPADDQ       X1, X0, X0
	VPSHUFD      $0xEE, X0, X1
	VPADDQ       X1, X0, X0
	VMOVQ        X0, BX
	ADDQ         R9, BX
	MOVQ         BX, -8(DI)(AX*8)
	ADDQ         $8, SI
	DECQ         CX
	JNZ          hit
	VZEROUPPER
	RET

// func locateAVX2(ends *uint64, words *uint32, n int, start uint64)
TEXT ·locateAVX2(SB), NOSPLIT, $0-32
	MOVQ         ends+0(FP), DI
	MOVQ         words+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ start+24(FP), Y8
	XORQ         AX, AX

loop:
	VMOVDQU      (SI)(AX*4), Y0
	VPSRLD       $8, Y0, Y0
	VPSLLDQ      $4, Y0, Y1
	VPADDD       Y1, Y0, Y0
	VPSLLDQ      $8, Y0, Y1
	VPADDD       Y1, Y0, Y0     // running sums in each half
	VEXTRACTI128 $1, Y0, X1
	VPSHUFD      $0xFF, X0, X2
	VPADDD       X2, X1, X1
	VPMOVZXDQ    X0, Y0
	VPMOVZXDQ    X1, Y1
	VPERMQ       $0xFF, Y1, Y2
	VPADDQ       Y8, Y0, Y0
	VPADDQ       Y8, Y1, Y1
	VPADDQ       Y2, Y8, Y8
	VMOVDQU      Y0, (DI)(AX*8)
	VMOVDQU      Y1, 32(DI)(AX*8)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JB           loop
	VZEROUPPER
	RET

#define END(lane) \
	MOVQ BX, (8*lane)(R8)(CX*8)  \
	MOVL (4*lane)(SI)(CX*4), AX \
	SHRL $8, AX                  \
	SUBQ AX, BX

// func unpackAVX2(symbols, lengths, ends *uint64, words *uint32, n int, base, end uint64) (start uint64)
TEXT ·unpackAVX2(SB), NOSPLIT, $0-64
	MOVQ         symbols+0(FP), DI
	MOVQ         lengths+8(FP), DX
	MOVQ         ends+16(FP), R8
	MOVQ         words+24(FP), SI
	MOVQ         n+32(FP), CX
	VPBROADCASTQ base+40(FP), Y8
	MOVQ         end+48(FP), BX
	VPBROADCASTD symbolMask<>(SB), Y9

loop:
	SUBQ      $4, CX
	VPMOVZXDQ (SI)(CX*4), Y0
	VPSRLQ    $8, Y0, Y1
	VPAND     Y9, Y0, Y0
	VPADDQ    Y8, Y0, Y0
	VMOVDQU   Y0, (DI)(CX*8)
	VMOVDQU   Y1, (DX)(CX*8)
	END(3)
	END(2)
	END(1)
	END(0)
	TESTQ     CX, CX
	JNZ       loop
	MOVQ      BX, start+56(FP)
	VZEROUPPER
	RET
