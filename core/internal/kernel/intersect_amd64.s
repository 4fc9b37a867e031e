//go:build !purego

#include "textflag.h"

// The twins of intersect.go.

#define LEVEL(back, offset) \
	MOVL  back(SI)(AX*4), BX \
	SHLQ  $5, BX             \
	VPAND offset(R8)(BX*1), Y0, Y0

#define FIRST_FOUR \
	MOVL    (SI)(AX*4), BX   \
	SHLQ    $5, BX           \
	VMOVDQU (R8)(BX*1), Y0   \
	LEVEL(-4, 32)            \
	LEVEL(-8, 64)            \
	LEVEL(-12, 96)

// Store always, and advance only past a set that is not empty.
#define KEEP \
	MOVQ    R10, BX        \
	SHLQ    $5, BX         \
	VMOVDQU Y0, (DI)(BX*1) \
	MOVL    AX, (DX)(R10*4) \
	XORL    BX, BX         \
	VPTEST  Y0, Y0         \
	SETNE   BX             \
	ADDQ    BX, R10        \
	INCQ    AX             \
	CMPQ    AX, CX

// func intersectAVX2(sets *Bits, places *uint32, table *Bits, rows *uint32, n, depth int) int
TEXT ·intersectAVX2(SB), NOSPLIT, $0-56
	MOVQ sets+0(FP), DI
	MOVQ places+8(FP), DX
	MOVQ table+16(FP), R8
	MOVQ rows+24(FP), SI
	MOVQ n+32(FP), CX
	XORQ AX, AX
	XORQ R10, R10
	CMPQ depth+40(FP), $4
	JNE  eight

four:
	FIRST_FOUR
	KEEP
	JB  four
	JMP done

eight:
	FIRST_FOUR
	LEVEL(-16, 128)
	LEVEL(-20, 160)
	LEVEL(-24, 192)
	LEVEL(-28, 224)
	KEEP
	JB eight

done:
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
