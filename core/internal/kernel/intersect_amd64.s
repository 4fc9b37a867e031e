//go:build !purego

#include "textflag.h"

// The twin of intersect.go.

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
