//go:build !purego

#include "textflag.h"

// The twin of load.go.

// func splitSIMD(symbols, lengths, ends *uint64, runs *rle.Run, n int) (allBits uint64, notMaximal int)
// A run fills a vector, so this needs no more instructions in pairs of ordinary registers.
TEXT ·splitSIMD(SB), NOSPLIT, $0-56
	MOVD symbols+0(FP), R0
	MOVD lengths+8(FP), R1
	MOVD ends+16(FP), R2
	MOVD runs+24(FP), R3
	MOVD n+32(FP), R4
	MOVD -8(R0), R13
	MOVD -8(R2), R15
	MOVD $0, R5
	MOVD $0, R6

loop:
	// Once a comparison has found its two sides equal, the later ones only keep that result.
	LDP   16(R3), (R9, R10)
	LDP   32(R3), (R11, R12)
	LDP.P 64(R3), (R7, R8)
	CMP   R13, R7
	LDP   -16(R3), (R13, R14)
	CCMP  NE, R7, R9, $4
	CCMP  NE, R9, R11, $4
	CCMP  NE, R11, R13, $4
	CCMP  NE, R8, $0, $4
	CCMP  NE, R10, $0, $4
	CCMP  NE, R12, $0, $4
	CCMP  NE, R14, $0, $4
	CINC  EQ, R6, R6
	STP   (R11, R13), 16(R0)
	STP.P (R7, R9), 32(R0)
	STP   (R12, R14), 16(R1)
	STP.P (R8, R10), 32(R1)
	ORR   R8, R5
	ORR   R10, R5
	ORR   R12, R5
	ORR   R14, R5
	ADD   R15, R8
	ADD   R8, R10
	ADD   R10, R12
	ADD   R12, R14, R15
	STP   (R12, R15), 16(R2)
	STP.P (R8, R10), 32(R2)
	SUBS  $4, R4
	BNE   loop

	MOVD R5, allBits+40(FP)
	MOVD R6, notMaximal+48(FP)
	RET
