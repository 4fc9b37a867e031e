//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The twin of compare.go.

// func compareSIMD(c *Comparison, hits *uint64, limit int, text *uint32) (n, taken, left int)
// Neither a mismatch nor the end of a bucket is a branch, so many comparisons are under way at once.
TEXT ·compareSIMD(SB), NOSPLIT, $0-56
	MOVD  c+0(FP), R0
	LDP   Comparison_Candidates(R0), (R1, R2)
	MOVD  $Candidate__size, R15
	MADD  R15, R1, R2, R2                     // the end of the candidates
	MOVD  Comparison_Entries(R0), R3
	MOVD  hits+8(FP), R4
	MOVD  limit+16(FP), R5
	MOVD  text+24(FP), R6
	MOVD  $0x80000000000000FF, R19            // the sign, and a symbol
	MOVWU Candidate_From(R1), R7

entry:
	MOVWU  Candidate_Run(R1), R8
	ADD    R7<<2, R3, R10
	LDPW.P 4*const_EntryHeader(R10), (R9, R12) // its rank and its runs
	STPW   (R9, R8), (R4)
	ADD    R12, R7
	ADD    $const_EntryHeader, R7
	SUB    $const_vectorCost, R5
	SUB    $1, R12
	SUBS   R12, R8, R11
	BLO    next                                // it would start before the text
	ADD    R11<<2, R6, R11

	// A run covers an edge if their difference is no less than 0, and has no symbol.
	MOVWU   (R6)(R8<<2), R13
	MOVWU   (R10)(R12<<2), R9
	SUB     R9, R13
	MOVWU.P 4(R11), R14
	MOVWU.P 4(R10), R9
	SUB     R9, R14
	ORR     R14, R13
	AND     R19, R13

stride:
	VLD1.P 64(R10), [V0.S4, V1.S4, V2.S4, V3.S4]
	VLD1.P 64(R11), [V4.S4, V5.S4, V6.S4, V7.S4]
	VCMEQ  V4.S4, V0.S4, V0.S4
	VCMEQ  V5.S4, V1.S4, V1.S4
	VCMEQ  V6.S4, V2.S4, V2.S4
	VCMEQ  V7.S4, V3.S4, V3.S4
	QUARTER(V0)
	VSHRN4(0, 0)
	FMOVD  F0, R9
	MVN    R9, R9
	CMP    $(const_CompareLanes+1), R12 // which is one more than the inner runs that are left
	BHI    long

	RBIT R9, R9
	CLZ  R9, R9
	SUB  R9>>2, R12
	CMP  $1, R12
	CCMP LE, R13, $0, $0
	ADD  $8, R4, R9
	CSEL EQ, R9, R4, R4

next:
	MOVWU Candidate_To(R1), R8
	MOVWU (Candidate__size+Candidate_From)(R1), R9
	ADD  R15, R1, R10
	CMP  R8, R7
	CSEL EQ, R9, R7, R7
	CSEL EQ, R10, R1, R1
	CMP  R2, R1
	BHS  done
	TBZ  $63, R5, entry
	MOVW R7, Candidate_From(R1)

done:
	MOVD R5, left+48(FP)
	MOVD hits+8(FP), R8
	SUB  R8, R4
	LSR  $3, R4
	MOVD R4, n+32(FP)
	MOVD Comparison_Candidates(R0), R8
	SUB  R8, R1
	UDIV R15, R1
	MOVD R1, taken+40(FP)
	RET

long:
	CBNZ R9, next
	SUB  $const_CompareLanes, R12
	SUB  $const_vectorCost, R5
	B    stride
