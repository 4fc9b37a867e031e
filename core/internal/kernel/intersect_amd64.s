//go:build !purego

#include "textflag.h"

// The twins of intersect.go.

// Yk is what survives of the patterns that end k runs on. It starts empty, so
// the rows before the first run give no result.
#define FIRST_THREE \
	MOVL  (SI)(AX*4), BX         \
	SHLQ  $5, BX                 \
	VPAND (R8)(BX*1), Y1, Y0     \
	VPAND 32(R8)(BX*1), Y2, Y1   \
	VPAND 64(R8)(BX*1), Y3, Y2

// Store always, and advance only past a set that is not empty.
#define KEEP \
	VMOVDQU Y0, (DI)(R10*8) \
	MOVL    AX, (DX)(R10*1) \
	LEAQ    4(R10), BX      \
	VPTEST  Y0, Y0          \
	CMOVQNE BX, R10         \
	INCQ    AX              \
	CMPQ    AX, CX

// func intersectAVX2(sets *Bits, places *uint32, table *Bits, rows *uint32, n, depth int) int
TEXT ·intersectAVX2(SB), NOSPLIT, $0-56
	MOVQ sets+0(FP), DI
	MOVQ places+8(FP), DX
	MOVQ table+16(FP), R8
	MOVQ rows+24(FP), SI
	MOVQ n+32(FP), CX
	MOVQ $1, AX
	SUBQ depth+40(FP), AX
	XORQ R10, R10         // four times the results
	VZEROALL
	CMPQ depth+40(FP), $4
	JNE  eight

four:
	FIRST_THREE
	VMOVDQU 96(R8)(BX*1), Y3
	KEEP
	JLT     four
	JMP     done

eight:
	FIRST_THREE
	VPAND   96(R8)(BX*1), Y4, Y3
	VPAND   128(R8)(BX*1), Y5, Y4
	VPAND   160(R8)(BX*1), Y6, Y5
	VPAND   192(R8)(BX*1), Y7, Y6
	VMOVDQU 224(R8)(BX*1), Y7
	KEEP
	JLT     eight

done:
	SHRQ $2, R10
	MOVQ R10, ret+48(FP)
	VZEROUPPER
	RET

#define MEMBER(offset) \
	TZCNTQ AX, R14           \
	BLSRQ  AX, AX            \
	MOVL   (R13)(R14*4), R14 \
	ORQ    R11, R14          \
	MOVQ   R14, offset(DI)

// func membersAVX2(hits *uint64, limit int, sets *Bits, places *uint32, count, from int, ranks *Ranks) (n, taken int)
TEXT ·membersAVX2(SB), NOSPLIT, $0-72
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

	ADDQ $32, SI
	INCQ CX
	CMPQ DI, R8
	JAE  done
	CMPQ CX, count+32(FP)
	JB   set

done:
	SUBQ hits+0(FP), DI
	SHRQ $3, DI
	MOVQ DI, n+56(FP)
	MOVQ CX, taken+64(FP)
	VZEROUPPER
	RET
