//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of intersect.go.

// Register k is what survives of the patterns that end k runs on. It starts empty,
// so the rows before the first run give no result. A set takes size bytes.
#define FIRST_THREE(size, r0, r1, r2, r3) \
	MOVL  (SI)(AX*4), BX           \
	VPAND (R8)(BX*8), r1, r0       \
	VPAND size(R8)(BX*8), r2, r1   \
	VPAND (2*size)(R8)(BX*8), r3, r2

// Store always, and advance only past a set that is not empty.
#define KEEP(label, r0) \
	VMOVDQU Y0, (DI)(R10*8) \
	MOVL    AX, (DX)(R10*1) \
	LEAQ    4(R10), BX      \
	VPTEST  r0, r0          \
	CMOVQNE BX, R10         \
	INCQ    AX              \
	CMPQ    AX, CX          \
	JLT     label           \
	JMP     done

#define FOUR(label, size, r0, r1, r2, r3) \
label:                                \
	FIRST_THREE(size, r0, r1, r2, r3) \
	VMOVDQU (3*size)(R8)(BX*8), r3          \
	KEEP(label, r0)

#define EIGHT(label, size, r0, r1, r2, r3, r4, r5, r6, r7) \
label:                                \
	FIRST_THREE(size, r0, r1, r2, r3) \
	VPAND   (3*size)(R8)(BX*8), r4, r3      \
	VPAND   (4*size)(R8)(BX*8), r5, r4      \
	VPAND   (5*size)(R8)(BX*8), r6, r5      \
	VPAND   (6*size)(R8)(BX*8), r7, r6      \
	VMOVDQU (7*size)(R8)(BX*8), r7          \
	KEEP(label, r0)

// func intersectAVX2(t *Table, sets *Bits, places, rows *uint32, n int) int
TEXT ·intersectAVX2(SB), NOSPLIT, $0-48
	MOVQ t+0(FP), R9
	MOVQ sets+8(FP), DI
	MOVQ places+16(FP), DX
	MOVQ rows+24(FP), SI
	MOVQ n+32(FP), CX
	MOVQ Table_Words(R9), R8
	MOVQ $1, AX
	SUBQ Table_Depth(R9), AX
	XORQ R10, R10             // four times the results
	VZEROALL
	MOVQ Table_Depth(R9), BX
	ADDQ Table_Width(R9), BX
	CMPQ BX, $8
	JB   narrowFour
	JEQ  wideFour
	CMPQ BX, $10
	JEQ  narrowEight
	EIGHT(wideEight, 32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7)
	EIGHT(narrowEight, 16, X0, X1, X2, X3, X4, X5, X6, X7)
	FOUR(wideFour, 32, Y0, Y1, Y2, Y3)
	FOUR(narrowFour, 16, X0, X1, X2, X3)

done:
	SHRQ $2, R10
	MOVQ R10, ret+40(FP)
	VZEROUPPER
	RET

// Goes on to the next set, unless the output at DI has reached its limit R8, or CX sets are all there are.
#define NEXT_SET(sets) \
	ADDQ $32, SI  \
	INCQ CX       \
	CMPQ DI, R8   \
	JAE  done     \
	CMPQ CX, sets \
	JB   set

#define MEMBER(offset) \
	TZCNTQ AX, R14           \
	BLSRQ  AX, AX            \
	MOVL   (R13)(R14*4), R14 \
	ORQ    R11, R14          \
	MOVQ   R14, offset(DI)

// func setsToHitsAVX2(hits *uint64, limit int, sets *Bits, places *uint32, count, from int, ranks *Ranks) (n, taken int)
TEXT ·setsToHitsAVX2(SB), NOSPLIT, $0-72
	MOVQ  hits+0(FP), DI
	MOVQ  limit+8(FP), R8
	LEAQ  (DI)(R8*8), R8
	MOVQ  sets+16(FP), SI
	MOVQ  places+24(FP), DX
	MOVQ  ranks+48(FP), R9
	VPXOR Y1, Y1, Y1
	XORQ  CX, CX

set:
	VPCMPEQQ  (SI), Y1, Y0
	VMOVMSKPD Y0, R10
	XORL      $15, R10         // the words that have members
	MOVL      (DX)(CX*4), R11
	ADDQ      from+40(FP), R11
	SHLQ      $32, R11

word:
	TZCNTL  R10, R13
	MOVQ    (SI)(R13*8), AX
	SHLL    $8, R13
	ADDQ    R9, R13
	POPCNTQ AX, R12
	LEAQ    (DI)(R12*8), R12

	// Writing four at a time, wanted or not, saves mispredicted branches.
four:
	MEMBER(0)
	MEMBER(8)
	MEMBER(16)
	MEMBER(24)
	ADDQ  $32, DI
	TESTQ AX, AX
	JNZ   four
	MOVQ  R12, DI
	BLSRL R10, R10
	JNZ   word

	NEXT_SET(count+32(FP))

done:
	SUBQ hits+0(FP), DI
	SHRQ $3, DI
	MOVQ DI, n+56(FP)
	MOVQ CX, taken+64(FP)
	VZEROUPPER
	RET

// Each store runs into the next match.
#define MATCH(offset) \
	TZCNTQ  AX, R14              \
	BLSRQ   AX, AX               \
	SHLL    $5, R14              \
	VPADDQ  (R13)(R14*1), Y0, Y1 \
	VMOVDQU Y1, offset(DI)

// Two matches at a time, even of a word without members: that is hard to predict.
#define WORD(label, offset) \
	MOVQ    offset(R11), AX   \
	POPCNTQ AX, R12           \
	LEAQ    (R12)(R12*2), R12 \
	LEAQ    (DI)(R12*8), R12  \
label:                        \
	MATCH(0)                  \
	MATCH(24)                 \
	ADDQ    $48, DI           \
	TESTQ   AX, AX            \
	JNZ     label             \
	MOVQ    R12, DI           \
	ADDQ    $(64*32), R13

// func setsToMatchesAVX2(out *rle.Match, limit int, sets *Bits, places *uint32, count int, starts *uint64, templates *MatchTemplates, width int) (n, taken int)
TEXT ·setsToMatchesAVX2(SB), NOSPLIT, $0-80
	MOVQ   out+0(FP), DI
	MOVQ   limit+8(FP), R8
	IMUL3Q $24, R8, R8
	ADDQ   DI, R8
	MOVQ   sets+16(FP), SI
	MOVQ   places+24(FP), DX
	MOVQ   starts+40(FP), R9
	VPXOR  Y2, Y2, Y2
	XORQ   CX, CX

set:
	MOVL         (DX)(CX*4), AX
	VPBROADCASTQ (R9)(AX*8), Y0
	VPBLENDD     $3, Y2, Y0, Y0
	MOVQ         templates+48(FP), R13
	MOVQ         width+56(FP), R10
	MOVQ         SI, R11

pair:
	WORD(low, 0)
	WORD(high, 8)
	ADDQ $16, R11
	SUBQ $2, R10
	JNZ  pair

	NEXT_SET(count+32(FP))

done:
	MOVQ DI, AX
	SUBQ out+0(FP), AX
	XORL DX, DX
	MOVL $24, BX
	DIVQ BX
	MOVQ AX, n+64(FP)
	MOVQ CX, taken+72(FP)
	VZEROUPPER
	RET
