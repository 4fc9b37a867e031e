//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of filter.go, eight runs a step.

// Packing the halves of eight words leaves them in the order 0 1 4 5 2 3 6 7.
#define LOW_HALVES(a, b, out) VSHUFPS $0x88, b, a, out
#define HIGH_HALVES(a, b, out) VSHUFPS $0xDD, b, a, out
#define REORDER(y) VPERMQ $0xD8, y, y

// mix, of the eight words of a column. It overwrites Y6 and Y7.
#define MIX(column, low, high, out) \
	VMOVDQU (column)(AX*8), Y6   \
	VMOVDQU 32(column)(AX*8), Y7 \
	LOW_HALVES(Y6, Y7, out)      \
	HIGH_HALVES(Y6, Y7, Y6)      \
	VPMULLD low, out, out        \
	VPMULLD high, Y6, Y6         \
	VPADDD  Y6, out, out

// func hashAVX2(s *Seeds, h *Hashes, symbols, lengths *uint64, n int)
TEXT ·hashAVX2(SB), NOSPLIT, $0-40
	MOVQ         s+0(FP), BX
	MOVQ         h+8(FP), DI
	MOVQ         symbols+16(FP), SI
	MOVQ         lengths+24(FP), DX
	MOVQ         n+32(FP), CX
	VPBROADCASTD Seeds_symbol(BX), Y8
	VPBROADCASTD Seeds_symbol+4(BX), Y9
	VPBROADCASTD Seeds_length(BX), Y10
	VPBROADCASTD Seeds_length+4(BX), Y11
	VMOVDQU      Seeds_rising(BX), Y13 // the powers
	VPXOR        Y14, Y14, Y14         // the total so far
	VPBROADCASTD Seeds_rising+32(BX), Y15
	XORQ         AX, AX

loop:
	MIX(SI, Y8, Y9, Y0)
	MIX(DX, Y10, Y11, Y2)
	VPADDD  Y0, Y2, Y2
	REORDER(Y0)
	REORDER(Y2)
	VMOVDQU Y0, Hashes_symbols(DI)(AX*4)

	VPMULLD    Y13, Y2, Y2
	VPMULLD    Y15, Y13, Y13
	VPSLLQ     $32, Y2, Y3
	VPADDD     Y3, Y2, Y2
	VPSHUFB    secondToUpper<>(SB), Y2, Y3
	VPADDD     Y3, Y2, Y2        // running sums in each half
	VPSHUFD    $0xFF, Y2, Y3
	VPERM2I128 $0x08, Y3, Y3, Y4 // the lower half's sum, in the upper half
	VPADDD     Y4, Y2, Y2
	VPADDD     Y14, Y2, Y3
	VMOVDQU    Y3, Hashes_totals(DI)(AX*4)
	VPSHUFD    $0xFF, Y2, Y2
	VPERM2I128 $0x11, Y2, Y2, Y2
	VPADDD     Y2, Y14, Y14
	ADDQ       $8, AX
	CMPQ       AX, CX
	JB         loop
	VZEROUPPER
	RET

// In each half: zeros, and then the second word twice.
DATA secondToUpper<>+0(SB)/8, $0x8080808080808080
DATA secondToUpper<>+8(SB)/8, $0x0706050407060504
DATA secondToUpper<>+16(SB)/8, $0x8080808080808080
DATA secondToUpper<>+24(SB)/8, $0x0706050407060504
GLOBL secondToUpper<>(SB), RODATA|NOPTR, $32

// Two slots, each in every lane. Plain loads measure faster than VPGATHERDD.
#define TWO_SLOTS(offset, a, b) \
	MOVL         offset(R12)(AX*4), BX    \
	MOVL         offset+4(R12)(AX*4), R10 \
	VPBROADCASTD (R8)(BX*4), a            \
	VPBROADCASTD (R8)(R10*4), b

// func siftAVX2(f *Filter, s *Seeds, passed *byte, prints *uint32, h *Hashes, lead, n int)
TEXT ·siftAVX2(SB), 0, $2048-56
	MOVQ         s+8(FP), BX
	MOVQ         lead+40(FP), AX
	VMOVDQU      Seeds_falling(BX)(AX*4), Y7 // the powers
	VPBROADCASTD Seeds_falling+32(BX), Y8
	VPBROADCASTD Seeds_first(BX), Y9
	VPBROADCASTD Seeds_tag(BX), Y10
	VPXOR        Y12, Y12, Y12
	MOVQ         f+0(FP), BX
	VPBROADCASTD Filter_Shift(BX), Y13
	MOVQ         Filter_Slots(BX), R8
	MOVQ         Filter_Width(BX), R9
	NOTQ         R9
	MOVQ         h+32(FP), SI
	LEAQ         (SI)(AX*4), SI              // last runs
	LEAQ         (SI)(R9*4), DX              // first runs
	MOVQ         passed+16(FP), DI
	MOVQ         prints+24(FP), R11
	MOVQ         n+48(FP), CX
	LEAQ         indexes-2048(SP), R12
	XORQ         AX, AX

key:
	VMOVDQU Hashes_totals-4(SI)(AX*4), Y0
	VPSUBD  Hashes_totals(DX)(AX*4), Y0, Y0
	VPMULLD Y7, Y0, Y0
	VPMULLD Y8, Y7, Y7
	VPMULLD Hashes_symbols(DX)(AX*4), Y9, Y1
	VPADDD  Hashes_symbols(SI)(AX*4), Y0, Y0
	VPADDD  Y1, Y0, Y0
	VMOVDQU Y0, (R11)(AX*4)
	VPSRLVD Y13, Y0, Y0
	VMOVDQU Y0, (R12)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      key
	XORQ    AX, AX

probe:
	TWO_SLOTS(0, Y0, Y1)
	TWO_SLOTS(8, Y2, Y3)
	VPBLENDD $0xAA, Y1, Y0, Y0
	VPBLENDD $0xAA, Y3, Y2, Y2
	VPBLENDD $0xCC, Y2, Y0, Y6
	TWO_SLOTS(16, Y0, Y1)
	TWO_SLOTS(24, Y2, Y3)
	VPBLENDD $0xAA, Y1, Y0, Y0
	VPBLENDD $0xAA, Y3, Y2, Y2
	VPBLENDD $0xCC, Y2, Y0, Y0
	VPBLENDD $0xF0, Y0, Y6, Y6

	VPMULLD   (R11)(AX*4), Y10, Y4
	VPANDN    Y6, Y4, Y4
	VPSRLD    $16, Y4, Y1          // not zero where the hash is wrong
	VPCMPEQD  Y12, Y1, Y1
	VMOVMSKPS Y1, BX
	MOVB      BX, (DI)
	INCQ      DI
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        probe
	VZEROUPPER
	RET
