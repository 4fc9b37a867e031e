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
	VPADDD  Y6, out, out         \
	VPSRLD  $16, out, Y6         \
	VPXOR   Y6, out, out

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
	VMOVDQU      Seeds_powers(BX), Y13 // the powers
	VPXOR        Y14, Y14, Y14         // the total so far
	VPBROADCASTD Seeds_powers+32(BX), Y15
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

// func fingerprintsAVX2(s *Seeds, fingerprints *uint32, h *Hashes, width, skipped, n int)
TEXT ·fingerprintsAVX2(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), BX
	MOVQ         fingerprints+8(FP), DI
	MOVQ         h+16(FP), SI
	MOVQ         width+24(FP), R9
	MOVQ         skipped+32(FP), AX
	MOVQ         n+40(FP), CX
	VMOVDQU      Seeds_inversePowers(BX)(AX*4), Y7 // the powers
	VPBROADCASTD Seeds_inversePowers+32(BX), Y8
	VPBROADCASTD Seeds_first(BX), Y9
	NOTQ         R9
	LEAQ         (SI)(AX*4), SI              // last runs

loop:
	VMOVDQU Hashes_totals-4(SI), Y0
	VPSUBD  Hashes_totals(SI)(R9*4), Y0, Y0
	VPMULLD Y7, Y0, Y0
	VPMULLD Y8, Y7, Y7
	VPMULLD Hashes_symbols(SI)(R9*4), Y9, Y1
	VPADDD  Hashes_symbols(SI), Y0, Y0
	VPADDD  Y1, Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     loop
	VZEROUPPER
	RET

#define EACH(do) \
	do(0, Y0)  \
	do(32, Y1) \
	do(64, Y2) \
	do(96, Y3)

// Fetches eight runs of the input at AX. Fingerprinting and probing do half of it each.
#define FETCH \
	PREFETCHT1 (AX)        \
	PREFETCHT1 (AX)(R14*4) \
	LEAQ       (AX)(R14*8), AX

#define FIRST(offset, sum) \
	VPAND   offset(DX), Y9, sum \
	VPMULLD Y8, sum, sum

#define INNER(offset, sum) \
	VPADDD  offset(DX), sum, sum \
	VPMULLD Y8, sum, sum

#define TURN(offset, sum) VPSHUFB Y7, sum, sum

#define LAST(offset, sum) \
	VPAND   offset(SI), Y9, Y4 \
	VPADDD  Y4, sum, sum       \
	VPMULLD Y8, sum, sum

// Adds the inner words after DX that come before a place.
#define UP_TO(end, again, test) \
	JMP  test    \
again:           \
	EACH(INNER)  \
test:            \
	ADDQ $4, DX  \
	CMPQ DX, end \
	JB   again

DATA halfTurn<>+0(SB)/8, $0x0504070601000302
DATA halfTurn<>+8(SB)/8, $0x0D0C0F0E09080B0A
GLOBL halfTurn<>(SB), RODATA|NOPTR, $16

DATA interleaved<>+0(SB)/8, $0x0703060205010400
GLOBL interleaved<>(SB), RODATA|NOPTR, $8

#define STORE(offset, sum) VMOVDQU sum, offset(DI)

// func fingerprintWordsSIMD(fingerprints, words *uint32, width, n int, base uint32, prefetch *Prefetch)
TEXT ·fingerprintWordsSIMD(SB), NOSPLIT, $0-48
	MOVQ           fingerprints+0(FP), DI
	MOVQ           words+8(FP), SI
	MOVQ           width+16(FP), R9
	MOVQ           n+24(FP), CX
	MOVL           base+32(FP), AX
	VMOVD          AX, X8
	VPBROADCASTD   X8, Y8
	MOVQ           prefetch+40(FP), R14
	MOVQ           Prefetch_Address(R14), AX
	MOVQ           Prefetch_Bytes(R14), R14
	VBROADCASTI128 halfTurn<>(SB), Y7
	VPCMPEQD       Y9, Y9, Y9
	VPSRLD         $24, Y9, Y9
	MOVQ           R9, R13
	SHRQ           $1, R13
	NEGQ           R13                    // from the last run to the turn
	NOTQ           R9                     // and to the first

loop:
	LEAQ (SI)(R9*4), DX
	LEAQ (SI)(R13*4), BX
	EACH(FIRST)
	FETCH
	UP_TO(BX, early, earlyTest)
	EACH(TURN)
	SUBQ $4, DX
	UP_TO(SI, late, lateTest)
	EACH(LAST)
	EACH(STORE)
	FETCH
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $32, CX
	JG   loop
	MOVQ prefetch+40(FP), R14
	MOVQ AX, Prefetch_Address(R14)
	VZEROUPPER
	RET

// Loads one fingerprint's slot into every lane. Eight of these and their blends measure faster than VPGATHERDD.
#define SLOT(offset, out) \
	SHRXL        R12, offset(SI), BX \
	VPBROADCASTD (R8)(BX*4), out

#define BLEND_SLOT(offset, lane) \
	SLOT(offset+4*lane, Y5) \
	VPBLENDD $(1<<lane), Y5, Y4, Y4

#define PROBE(offset, bits) \
	SLOT(offset, Y4) \
	BLEND_SLOT(offset, 1) \
	BLEND_SLOT(offset, 2) \
	BLEND_SLOT(offset, 3) \
	BLEND_SLOT(offset, 4) \
	BLEND_SLOT(offset, 5) \
	BLEND_SLOT(offset, 6) \
	BLEND_SLOT(offset, 7) \
	VPMULLD     offset(SI), Y10, Y0 \
	VPMULLD     offset(SI), Y11, Y1 \
	VPSHUFB     Y7, Y1, Y1         \
	VPOR        Y1, Y0, Y0         \
	VPANDN      Y4, Y0, Y0         \
	VPCMPEQD    Y12, Y0, Y0        \
	VMOVMSKPS   Y0, BX             \
	MOVB        BX, bits(DI)

// func probeSIMD(f *Filter, passed *byte, fingerprints *uint32, n int, s *Seeds, prefetch *Prefetch)
TEXT ·probeSIMD(SB), NOSPLIT, $0-48
	MOVQ         f+0(FP), BX
	MOVQ         Filter_Shift(BX), R12
	MOVQ         Filter_Slots(BX), R8
	MOVQ         passed+8(FP), DI
	MOVQ         fingerprints+16(FP), SI
	MOVQ         n+24(FP), CX
	MOVQ         s+32(FP), AX
	VPBROADCASTD Seeds_tag(AX), Y10
	VPBROADCASTD Seeds_tag+4(AX), Y11
	VBROADCASTI128 halfTurn<>(SB), Y7
	MOVQ         prefetch+40(FP), R9
	MOVQ         Prefetch_Address(R9), AX
	MOVQ         Prefetch_Bytes(R9), R14
	VPXOR        Y12, Y12, Y12

probe:
	FETCH
	PROBE(0, 0)
	PROBE(32, 1)
	ADDQ $2, DI
	ADDQ $64, SI
	SUBQ $16, CX
	JG   probe
	MOVQ AX, Prefetch_Address(R9)
	VZEROUPPER
	RET

// Y0 gets byte 0 of each of 32 fingerprints, and so on. The fingerprints stay in the order of interleaved.
#define TRANSPOSE \
	VPUNPCKLDQ  Y1, Y0, Y4 \
	VPUNPCKHDQ  Y1, Y0, Y5 \
	VPUNPCKLDQ  Y3, Y2, Y1 \
	VPUNPCKHDQ  Y3, Y2, Y3 \
	VPUNPCKLQDQ Y1, Y4, Y0 \
	VPUNPCKHQDQ Y1, Y4, Y1 \
	VPUNPCKLQDQ Y3, Y5, Y2 \
	VPUNPCKHQDQ Y3, Y5, Y3

#define GROUP(offset, y) \
	VMOVDQU offset(SI), y \
	VPSHUFB Y7, y, y

// Leaves a byte other than 0 where a set lacks the byte. A shuffle gives 0 for an index of 128 or more.
#define LACKS(low, high, y) \
	VPXOR   Y10, y, Y4   \
	VPSHUFB y, low, Y5   \
	VPSHUFB Y4, high, Y4 \
	VPSRLW  $4, y, y     \
	VPAND   Y11, y, y    \
	VPSHUFB y, Y9, y     \
	VPOR    Y5, Y4, Y4   \
	VPANDN  y, Y4, y

#define SET(plane, y) \
	VBROADCASTI128 (32*plane)(R8), Y14    \
	VBROADCASTI128 (32*plane+16)(R8), Y15 \
	LACKS(Y14, Y15, y)

DATA byPlace<>+0(SB)/8, $0x0D0905010C080400
DATA byPlace<>+8(SB)/8, $0x0F0B07030E0A0602
GLOBL byPlace<>(SB), RODATA|NOPTR, $16

DATA powers<>+0(SB)/8, $0x8040201008040201
GLOBL powers<>(SB), RODATA|NOPTR, $8

// func probeBytesSIMD(sets *ByteSets, passed *byte, fingerprints *uint32, n int, prefetch *Prefetch)
TEXT ·probeBytesSIMD(SB), NOSPLIT, $0-40
	MOVQ           sets+0(FP), R8
	MOVQ           passed+8(FP), DI
	MOVQ           fingerprints+16(FP), SI
	MOVQ           n+24(FP), CX
	MOVQ           prefetch+32(FP), R9
	MOVQ           Prefetch_Address(R9), AX
	MOVQ           Prefetch_Bytes(R9), R14
	VPMOVZXBD      interleaved<>(SB), Y6
	VBROADCASTI128 byPlace<>(SB), Y7
	VPBROADCASTQ   powers<>(SB), Y9
	VPBROADCASTB   powers<>+7(SB), Y10
	VPXOR          Y12, Y12, Y12
	MOVL           $7, BX
	VMOVD          BX, X11
	VPBROADCASTB   X11, Y11

loop:
	EACH(GROUP)
	FETCH
	TRANSPOSE
	SET(0, Y0)
	SET(1, Y1)
	FETCH
	SET(2, Y2)
	SET(3, Y3)
	VPOR      Y1, Y0, Y0
	VPOR      Y3, Y2, Y2
	VPOR      Y2, Y0, Y0
	VPCMPEQB  Y12, Y0, Y0
	VPERMD    Y0, Y6, Y0
	VPMOVMSKB Y0, BX
	MOVL      BX, (DI)
	ADDQ      $4, DI
	ADDQ      $128, SI
	SUBQ      $32, CX
	JG        loop
	MOVQ      AX, Prefetch_Address(R9)
	VZEROUPPER
	RET

// func requireAVX2(passed *byte, words *uint32, n int, least uint32)
TEXT ·requireAVX2(SB), NOSPLIT, $0-28
	MOVQ         passed+0(FP), DI
	MOVQ         words+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVL         least+24(FP), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8

loop:
	VPMINUD   (SI), Y8, Y0
	VPCMPEQD  Y8, Y0, Y0
	VMOVMSKPS Y0, AX
	ANDB      AX, (DI)
	INCQ      DI
	ADDQ      $32, SI
	SUBQ      $8, CX
	JG        loop
	VZEROUPPER
	RET

#define PLACE(offset) \
	TZCNTQ AX, R8               \
	BLSRQ  AX, AX               \
	ADDL   DX, R8               \
	MOVW   R8, offset(DI)(BX*2)

// func placesAVX2(places *uint16, passed *byte, n int) int
TEXT ·placesAVX2(SB), NOSPLIT, $0-32
	MOVQ places+0(FP), DI
	MOVQ passed+8(FP), SI
	MOVQ n+16(FP), CX
	XORQ BX, BX
	XORQ DX, DX

loop:
	MOVQ    (SI), AX
	POPCNTQ AX, R9
	ADDQ    BX, R9

	// Writing four at a time, wanted or not, saves mispredicted branches.
four:
	PLACE(0)
	PLACE(2)
	PLACE(4)
	PLACE(6)
	ADDQ  $4, BX
	TESTQ AX, AX
	JNZ   four
	MOVQ  R9, BX
	ADDQ  $8, SI
	ADDQ  $64, DX
	CMPQ  DX, CX
	JB    loop
	MOVQ  BX, ret+24(FP)
	RET
