//go:build !purego

#include "textflag.h"

// The widest twins of load.go, eight runs a step.

DATA evenWords<>+0(SB)/8, $0x0E0C0A0806040200
GLOBL evenWords<>(SB), RODATA|NOPTR, $8

// Z8 is the end so far, Z9 the symbols before, Z10 zero, Z11 sevens, Z12 all bits, and K1 the notMaximal.
#define BEGIN(symbols, ends) \
	VPBROADCASTQ -8(ends), Z8    \
	VPBROADCASTQ -8(symbols), Z9 \
	VPXORQ       Z10, Z10, Z10   \
	MOVL         $7, AX          \
	VPBROADCASTQ AX, Z11         \
	VPXORQ       Z12, Z12, Z12   \
	KXORW        K1, K1, K1      \
	XORQ         AX, AX

// Checks the symbols in Z0 and the lengths in Z1, and stores their ends.
#define ACCEPT(ends) \
	VALIGNQ   $7, Z9, Z0, Z2   \
	VMOVDQA64 Z0, Z9           \
	VPCMPEQQ  Z0, Z2, K2       \
	VPTESTNMQ Z1, Z1, K3       \
	KORW      K2, K3, K2       \
	KORW      K2, K1, K1       \
	VPORQ     Z1, Z12, Z12     \
	VALIGNQ   $7, Z10, Z1, Z2  \
	VPADDQ    Z2, Z1, Z1       \
	VALIGNQ   $6, Z10, Z1, Z2  \
	VPADDQ    Z2, Z1, Z1       \
	VALIGNQ   $4, Z10, Z1, Z2  \
	VPADDQ    Z2, Z1, Z1       \
	VPADDQ    Z8, Z1, Z2       \
	VMOVDQU64 Z2, (ends)(AX*8) \
	VPERMQ    Z1, Z11, Z1      \
	VPADDQ    Z1, Z8, Z8       \
	ADDQ      $8, AX           \
	CMPQ      AX, CX

// Folds the lengths' bits into AX, and the notMaximal into BX.
#define VERDICT \
	VEXTRACTI64X4 $1, Z12, Y0   \
	VPOR          Y0, Y12, Y0   \
	VEXTRACTI128  $1, Y0, X1    \
	VPOR          X1, X0, X0    \
	VPSHUFD       $0xEE, X0, X1 \
	VPOR          X1, X0, X0    \
	VMOVQ         X0, AX        \
	KMOVW         K1, BX        \
	VZEROUPPER

// func splitAVX512(symbols, lengths, ends *uint64, runs *rle.Run, n int) (allBits uint64, notMaximal int)
TEXT ·splitAVX512(SB), NOSPLIT, $0-56
	MOVQ      symbols+0(FP), DI
	MOVQ      lengths+8(FP), DX
	MOVQ      ends+16(FP), R8
	MOVQ      runs+24(FP), SI
	MOVQ      n+32(FP), CX
	BEGIN(DI, R8)
	VPMOVZXBQ evenWords<>(SB), Z6
	VPSRLQ    $2, Z11, Z7
	VPADDQ    Z6, Z7, Z7          // the odd ones

loop:
	PREFETCHT1 8192(SI)         // the next block
	PREFETCHT1 8256(SI)
	VMOVDQU64  (SI), Z0
	VMOVDQU64  64(SI), Z2
	VMOVDQA64  Z0, Z1
	VPERMT2Q   Z2, Z6, Z0
	VPERMT2Q   Z2, Z7, Z1
	VMOVDQU64  Z0, (DI)(AX*8)
	VMOVDQU64  Z1, (DX)(AX*8)
	ADDQ       $128, SI
	ACCEPT(R8)
	JB         loop

	VERDICT
	MOVQ AX, allBits+40(FP)
	MOVQ BX, notMaximal+48(FP)
	RET

// func accumulateAVX512(symbols, lengths, ends *uint64, n int) (allBits uint64, notMaximal int)
TEXT ·accumulateAVX512(SB), NOSPLIT, $0-48
	MOVQ symbols+0(FP), SI
	MOVQ lengths+8(FP), DX
	MOVQ ends+16(FP), DI
	MOVQ n+24(FP), CX
	BEGIN(SI, DI)

loop:
	VMOVDQU64 (SI)(AX*8), Z0
	VMOVDQU64 (DX)(AX*8), Z1
	ACCEPT(DI)
	JB        loop

	VERDICT
	MOVQ AX, allBits+32(FP)
	MOVQ BX, notMaximal+40(FP)
	RET
