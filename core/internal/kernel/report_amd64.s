//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of report.go.

#define MATCH(hit, match) \
	MOVL hit(SI), AX                     \
	MOVL hit+4(SI), BX                   \
	ADDQ AX, AX                          \
	MOVL Record_LastLetter(R8)(AX*8), DX \
	MOVL Record_Index(R8)(AX*8), R11     \
	MOVQ -8(R9)(BX*8), BX                \
	ADDQ (R10)(DX*8), BX                 \
	MOVQ R11, match(DI)                  \
	MOVQ BX, match+16(DI)                \
	SUBQ Record_Length(R8)(AX*8), BX     \
	MOVQ BX, match+8(DI)

// func reportAVX2(matches *rle.Match, hits *uint64, n int, records *Record, lengths, ends *uint64)
TEXT ·reportAVX2(SB), NOSPLIT, $0-48
	MOVQ matches+0(FP), DI
	MOVQ hits+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ records+24(FP), R8
	MOVQ lengths+32(FP), R10
	MOVQ ends+40(FP), R9

loop:
	MATCH(0, 0)
	MATCH(8, 24)
	ADDQ $16, SI
	ADDQ $48, DI
	SUBQ $2, CX
	JNZ  loop
	RET
