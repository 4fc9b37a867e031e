//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The widest twins of filter.go, sixteen runs to a vector.

DATA evenHalves<>+0(SB)/8, $0x0E0C0A0806040200
DATA evenHalves<>+8(SB)/8, $0x1E1C1A1816141210
GLOBL evenHalves<>(SB), RODATA|NOPTR, $16

// mix, of the sixteen words of a column. It overwrites Z2 and Z3.
#define MIX(column, low, high, out) \
	VMOVDQU64 (column)(AX*8), out  \
	VMOVDQU64 64(column)(AX*8), Z2 \
	VMOVDQA64 out, Z3              \
	VPERMT2D  Z2, Z6, out          \
	VPERMT2D  Z2, Z7, Z3           \
	VPMULLD   low, out, out        \
	VPMULLD   high, Z3, Z3         \
	VPADDD    Z3, out, out         \
	VPSRLD    $16, out, Z3         \
	VPXORD    Z3, out, out

#define ADD_EARLIER(lanes) \
	VALIGND $(16-lanes), Z12, Z1, Z2 \
	VPADDD  Z2, Z1, Z1

// func hashAVX512(s *Seeds, h *Hashes, symbols, lengths *uint64, n int)
TEXT ·hashAVX512(SB), NOSPLIT, $0-40
	MOVQ         s+0(FP), BX
	MOVQ         h+8(FP), DI
	MOVQ         symbols+16(FP), SI
	MOVQ         lengths+24(FP), DX
	MOVQ         n+32(FP), CX
	MOVL         $15, AX
	VPBROADCASTD AX, Z5
	VPMOVZXBD    evenHalves<>(SB), Z6
	VPSRLD       $3, Z5, Z7
	VPADDD       Z6, Z7, Z7              // the odd ones
	VPBROADCASTD Seeds_symbol(BX), Z8
	VPBROADCASTD Seeds_symbol+4(BX), Z9
	VPBROADCASTD Seeds_length(BX), Z10
	VPBROADCASTD Seeds_length+4(BX), Z11
	VPXORQ       Z12, Z12, Z12
	VMOVDQU64    Seeds_powers(BX), Z13   // the powers
	VPXORQ       Z14, Z14, Z14           // the total so far
	VPBROADCASTD Seeds_powers+64(BX), Z4
	XORQ         AX, AX

loop:
	MIX(SI, Z8, Z9, Z0)
	MIX(DX, Z10, Z11, Z1)
	VMOVDQU64 Z0, Hashes_symbols(DI)(AX*4)
	VPADDD    Z0, Z1, Z1
	VPMULLD   Z13, Z1, Z1
	VPMULLD   Z4, Z13, Z13
	ADD_EARLIER(1)
	ADD_EARLIER(2)
	ADD_EARLIER(4)
	ADD_EARLIER(8)
	VPADDD    Z14, Z1, Z2
	VMOVDQU64 Z2, Hashes_totals(DI)(AX*4)
	VPERMD    Z1, Z5, Z1
	VPADDD    Z1, Z14, Z14
	ADDQ      $16, AX
	CMPQ      AX, CX
	JB        loop
	VZEROUPPER
	RET

// Sets bit 0 of each lane of out to the bit of a map that ten bits of a hash pick.
#define PICK(hash, shift, low, high, out) \
	VPSRLD   $(shift+5), hash, out \
	VPSRLD   $shift, hash, Z5      \
	VPERMI2D high, low, out        \
	VPRORVD  Z5, out, out

// func applyAVX512(f *Filter, s *Seeds, passed *byte, fingerprints *uint32, h *Hashes, skipped, n int)
TEXT ·applyAVX512(SB), NOSPLIT, $0-56
	MOVQ         s+8(FP), BX
	MOVQ         skipped+40(FP), AX
	VMOVDQU64    Seeds_inversePowers(BX)(AX*4), Z7 // the powers
	VPBROADCASTD Seeds_inversePowers+64(BX), Z8
	VPBROADCASTD Seeds_first(BX), Z9
	VPBROADCASTD Seeds_tag(BX), Z10
	MOVL         $1, BX
	VPBROADCASTD BX, Z11
	MOVQ         f+0(FP), BX
	MOVQ         Filter_Maps(BX), R8
	VMOVDQU64    (R8), Z16
	VMOVDQU64    64(R8), Z17
	VMOVDQU64    128(R8), Z18
	VMOVDQU64    192(R8), Z19
	VMOVDQU64    256(R8), Z20
	VMOVDQU64    320(R8), Z21
	MOVQ         Filter_Width(BX), R9
	NOTQ         R9
	MOVQ         h+32(FP), SI
	LEAQ         (SI)(AX*4), SI              // last runs
	LEAQ         (SI)(R9*4), DX              // first runs
	MOVQ         passed+16(FP), DI
	MOVQ         fingerprints+24(FP), R11
	MOVQ         n+48(FP), CX
	XORQ         AX, AX

loop:
	VMOVDQU64  Hashes_totals-4(SI)(AX*4), Z0
	VPSUBD     Hashes_totals(DX)(AX*4), Z0, Z0
	VPMULLD    Z7, Z0, Z0
	VPMULLD    Z8, Z7, Z7
	VPMULLD    Hashes_symbols(DX)(AX*4), Z9, Z1
	VPADDD     Hashes_symbols(SI)(AX*4), Z0, Z0
	VPADDD     Z1, Z0, Z0
	VMOVDQU64  Z0, (R11)(AX*4)
	VPMULLD    Z10, Z0, Z1
	PICK(Z0, 22, Z16, Z17, Z2)
	PICK(Z0, 12, Z18, Z19, Z3)
	PICK(Z1, 22, Z20, Z21, Z4)
	VPTERNLOGD $0x80, Z2, Z3, Z4
	VPTESTMD   Z11, Z4, K1
	KMOVW      K1, (DI)
	ADDQ       $2, DI
	ADDQ       $16, AX
	CMPQ       AX, CX
	JB         loop
	VZEROUPPER
	RET

// Multiplies a word of each of 32 fingerprints by the base to the power BX, and adds it to that fingerprint's sum.
#define ADD_WORDS(first, second) \
	VPBROADCASTD Seeds_powers(R8)(BX*4), Z4 \
	VPMULLD      first, Z4, Z2              \
	VPMULLD      second, Z4, Z3             \
	VPADDD       Z2, Z0, Z0                 \
	VPADDD       Z3, Z1, Z1                 \
	ADDQ         $4, DX                     \
	DECQ         BX

#define ADD_SYMBOLS \
	VPANDD (DX), Z9, Z2   \
	VPANDD 64(DX), Z9, Z3 \
	ADD_WORDS(Z2, Z3)

// Fetches eight runs of the input at AX.
#define FETCH \
	PREFETCHT1 (AX)        \
	PREFETCHT1 (AX)(R14*4) \
	LEAQ       (AX)(R14*8), AX

// func fingerprintWordsAVX512(fingerprints, words *uint32, early, late, n int, s *Seeds, prefetch *Prefetch)
// early and late count the inner words before and after the rotation.
// Each word is multiplied by its own power of the base, so that no product waits for another.
TEXT ·fingerprintWordsAVX512(SB), NOSPLIT, $0-56
	MOVQ         fingerprints+0(FP), DI
	MOVQ         words+8(FP), SI
	MOVQ         early+16(FP), R9
	MOVQ         late+24(FP), R10
	MOVQ         n+32(FP), CX
	MOVQ         s+40(FP), R8
	MOVQ         prefetch+48(FP), R13
	MOVQ         Prefetch_Address(R13), AX
	MOVQ         Prefetch_Bytes(R13), R14
	MOVL         $const_SymbolMask, BX
	VPBROADCASTD BX, Z9
	VPBROADCASTD Seeds_powers+4(R8)(R10*4), Z8

loop:
	MOVQ   SI, DX
	LEAQ   1(R9), BX
	VPXORD Z0, Z0, Z0
	VPXORD Z1, Z1, Z1
	ADD_SYMBOLS
	JZ     rotate

early:
	ADD_WORDS((DX), 64(DX))
	JNZ early

rotate:
	FETCH
	VPROLD  $16, Z0, Z0
	VPROLD  $16, Z1, Z1
	VPMULLD Z8, Z0, Z0
	VPMULLD Z8, Z1, Z1
	LEAQ    1(R10), BX
	JMP     test

late:
	ADD_WORDS((DX), 64(DX))

test:
	CMPQ      BX, $1
	JA        late
	ADD_SYMBOLS
	VMOVDQU32 Z0, (DI)
	VMOVDQU32 Z1, 64(DI)
	FETCH
	ADDQ      $128, SI
	ADDQ      $128, DI
	SUBQ      $32, CX
	JG        loop
	MOVQ      AX, Prefetch_Address(R13)
	VZEROUPPER
	RET
