//go:build !purego

#include "textflag.h"

// The twin of transpose.go. Each step takes 16 bytes of 8 rows: rows 0 to 3 lie from AX on, and 4 to 7 from BX on.
// R9 is the input's stride, and R11 three times that. It writes from DX on, with the stride R8.

#define PAIR(low, high, x, y) \
	VMOVDQU     low, x         \
	VINSERTI128 $1, high, y, y

// The rows of a grid are far apart, so the processor does not fetch them ahead by itself.
// R13 moves along the next 8 rows, two for each step, since four steps share a cache line.
#define FETCH_AHEAD \
	MOVQ       AX, R13        \
	ANDQ       $0x30, R13     \
	SHRQ       $3, R13        \
	ADDQ       $16, R13       \
	IMULQ      R9, R13        \
	PREFETCHT0 (AX)(R13*1)    \
	ADDQ       R9, R13        \
	PREFETCHT0 (AX)(R13*1)

#define START_ROWS \
	MOVQ SI, AX          \
	LEAQ (SI)(R9*4), BX  \
	MOVQ DI, DX          \
	MOVQ columns+24(FP), R10

#define NEXT(columnLoop, rowLoop, columns, rowBytes) \
	ADDQ $16, AX              \
	ADDQ $16, BX              \
	LEAQ (DX)(R8*columns), DX \
	SUBQ $columns, R10        \
	JNZ  columnLoop           \
	LEAQ (SI)(R9*8), SI       \
	ADDQ $rowBytes, DI        \
	SUBQ $8, CX               \
	JNZ  rowLoop              \
	VZEROUPPER                \
	RET

// func transposeAVX2(out, in *byte, rows, columns, outStride, inStride, size int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-56
	MOVQ out+0(FP), DI
	MOVQ in+8(FP), SI
	MOVQ rows+16(FP), CX
	MOVQ outStride+32(FP), R8
	MOVQ inStride+40(FP), R9
	LEAQ (R9)(R9*2), R11
	LEAQ (R8)(R8*2), R12
	CMPQ size+48(FP), $3
	JEQ  wideRows

rows:
	START_ROWS

columns:
	FETCH_AHEAD
	PAIR((AX), (BX), X0, Y0)
	PAIR((AX)(R9*1), (BX)(R9*1), X1, Y1)
	PAIR((AX)(R9*2), (BX)(R9*2), X2, Y2)
	PAIR((AX)(R11*1), (BX)(R11*1), X3, Y3)
	VPUNPCKLDQ  Y1, Y0, Y4
	VPUNPCKHDQ  Y1, Y0, Y5
	VPUNPCKLDQ  Y3, Y2, Y6
	VPUNPCKHDQ  Y3, Y2, Y7
	VPUNPCKLQDQ Y6, Y4, Y0
	VPUNPCKHQDQ Y6, Y4, Y1
	VPUNPCKLQDQ Y7, Y5, Y2
	VPUNPCKHQDQ Y7, Y5, Y3
	VMOVDQU     Y0, (DX)
	VMOVDQU     Y1, (DX)(R8*1)
	VMOVDQU     Y2, (DX)(R8*2)
	VMOVDQU     Y3, (DX)(R12*1)
	NEXT(columns, rows, 4, 32)

wideRows:
	START_ROWS

wideColumns:
	FETCH_AHEAD
	PAIR((AX), (AX)(R9*2), X0, Y0)
	PAIR((AX)(R9*1), (AX)(R11*1), X1, Y1)
	PAIR((BX), (BX)(R9*2), X2, Y2)
	PAIR((BX)(R9*1), (BX)(R11*1), X3, Y3)
	VPUNPCKLQDQ Y1, Y0, Y4
	VPUNPCKHQDQ Y1, Y0, Y5
	VPUNPCKLQDQ Y3, Y2, Y6
	VPUNPCKHQDQ Y3, Y2, Y7
	VMOVDQU     Y4, (DX)
	VMOVDQU     Y6, 32(DX)
	VMOVDQU     Y5, (DX)(R8*1)
	VMOVDQU     Y7, 32(DX)(R8*1)
	NEXT(wideColumns, wideRows, 2, 64)

// func swapBitsAVX2(words *uint64, n, apart, shift int, low uint64)
TEXT ·swapBitsAVX2(SB), NOSPLIT, $0-40
	MOVQ         words+0(FP), SI
	MOVQ         n+8(FP), CX
	LEAQ         (SI)(CX*8), CX
	MOVQ         apart+16(FP), BX
	SHLQ         $3, BX
	VPBROADCASTQ shift+24(FP), Y14
	VPBROADCASTQ low+32(FP), Y15

nextRows:
	LEAQ (SI)(BX*1), DX

nextWords:
	VMOVDQU (SI), Y0
	VMOVDQU (SI)(BX*1), Y1
	VPSRLVQ Y14, Y0, Y2
	VPXOR   Y1, Y2, Y2
	VPAND   Y15, Y2, Y2
	VPXOR   Y2, Y1, Y1
	VPSLLVQ Y14, Y2, Y2
	VPXOR   Y2, Y0, Y0
	VMOVDQU Y0, (SI)
	VMOVDQU Y1, (SI)(BX*1)
	ADDQ    $32, SI
	CMPQ    SI, DX
	JB      nextWords
	ADDQ    BX, SI
	CMPQ    SI, CX
	JB      nextRows
	VZEROUPPER
	RET
