//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of rows.go. They are scalar, and about half the compiler's instructions.

// func findRowsAVX2(r *Rows, items *uint32, lengths *uint64, n int, step uint32) int
TEXT ·findRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ  r+0(FP), BX
	MOVQ  Rows_Scales(BX), R8
	MOVQ  Rows_Cells(BX), R9
	MOVQ  Rows_Longest(BX), R10
	MOVQ  items+8(FP), DI
	MOVQ  lengths+16(FP), SI
	MOVQ  n+24(FP), CX
	MOVL  step+32(FP), R11
	VPXOR X1, X1, X1
	XORQ  AX, AX

loop:
	MOVL       (DI)(AX*4), BX
	SHLQ       $4, BX
	MOVQ       (SI)(AX*8), R12
	VCVTSI2SDQ R12, X1, X0
	VMOVD      Scale_Shift(R8)(BX*1), X2
	VPSRLVQ    X2, X0, X0
	VMOVD      Scale_Lowest(R8)(BX*1), X2
	VMOVD      Scale_Highest(R8)(BX*1), X3
	VPMAXSD    X2, X0, X0
	VPMINSD    X3, X0, X0
	VMOVD      X0, DX
	ADDL       Scale_Offset(R8)(BX*1), DX
	MOVWLZX    (R9)(DX*2), DX
	CMPQ       (R10)(DX*8), R12
	ADCL       $0, DX
	CMPQ       (R10)(DX*8), R12
	JB         done
	IMULL      R11, DX
	MOVL       DX, (DI)(AX*4)
	INCQ       AX
	CMPQ       AX, CX
	JB         loop

done:
	MOVQ AX, ret+40(FP)
	RET

#define ROW(offset) \
	MOVL    offset(SI), AX                   \
	MOVBLZX AX, BX                           \
	MOVL    WordRows_Greatest(R8)(BX*4), DX  \
	CMPL    AX, DX                           \
	CMOVLCC DX, AX                           \
	SHRL    $8, AX                           \
	ADDL    WordRows_First(R8)(BX*4), AX     \
	MOVWLZX (R9)(AX*2), AX                   \
	MOVL    AX, offset(DI)

// func wordRowsAVX2(t *WordRows, rows, words *uint32, n int, prefetch *Prefetch)
TEXT ·wordRowsAVX2(SB), NOSPLIT, $0-40
	MOVQ t+0(FP), R8
	MOVQ WordRows_Rows(R8), R9
	MOVQ rows+8(FP), DI
	MOVQ words+16(FP), SI
	MOVQ n+24(FP), CX
	MOVQ prefetch+32(FP), R10
	MOVQ Prefetch_Address(R10), R11
	MOVQ Prefetch_Bytes(R10), R12

loop:
	PREFETCHT1 (R11)
	LEAQ (R11)(R12*4), R11
	ROW(0)
	ROW(4)
	ROW(8)
	ROW(12)
	ADDQ $16, SI
	ADDQ $16, DI
	SUBQ $4, CX
	JNZ  loop
	MOVQ R11, Prefetch_Address(R10)
	RET
