//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of compare.go. Neither a mismatch nor the end of a bucket is a
// branch, so the loads of many comparisons are under way at once.

// AX is how many of sixteen words agree, after those at R10 and R11.
#define AGREEING \
	VMOVDQU   4(R10), Y0      \
	VMOVDQU   36(R10), Y1     \
	VPCMPEQD  4(R11), Y0, Y0  \
	VPCMPEQD  36(R11), Y1, Y1 \
	VMOVMSKPS Y0, AX          \
	VMOVMSKPS Y1, CX         \
	SHLL      $8, CX         \
	ORL       CX, AX         \
	NOTL      AX              \
	TZCNTL    AX, AX          \
	SUBQ      $const_vectorCost, R13

// func compareAVX2(c *Comparison, hits *uint64, room int, patterns, text *uint32) (n, taken int)
TEXT ·compareAVX2(SB), NOSPLIT, $16-56
	MOVQ  c+0(FP), AX
	MOVQ  Comparison_Candidates(AX), SI
	IMUL3Q $Candidate__size, Comparison_Candidates+8(AX), BX
	ADDQ  SI, BX
	MOVQ  BX, lastCandidate-8(SP)
	MOVQ  Comparison_Entries(AX), R8
	MOVQ  Comparison_Budget(AX), R13
	MOVQ  hits+8(FP), DI
	MOVQ  room+16(FP), BX
	LEAQ  (DI)(BX*8), BX
	MOVQ  BX, lastHit-16(SP)
	MOVQ  text+32(FP), R9
	MOVL  Candidate_From(SI), DX

entry:
	LEAQ (DX)(DX*2), AX
	MOVL Candidate_Run(SI), BX
	MOVL Entry_Rank(R8)(AX*4), CX
	MOVL Entry_At(R8)(AX*4), R10
	MOVL Entry_Runs(R8)(AX*4), R12
	MOVL CX, (DI)
	MOVL BX, 4(DI)
	LEAQ 1(BX), R11
	SUBQ R12, R11
	JB   beforeText
	SHLQ $2, R10
	ADDQ patterns+24(FP), R10
	LEAQ (R9)(R11*4), R11

	// A run covers an edge if their difference is no less than 0, and has no symbol.
	MOVL (R9)(BX*4), R14
	MOVL -4(R10)(R12*4), AX
	SUBQ AX, R14
	MOVL (R11), BX
	MOVL (R10), AX
	SUBQ AX, BX
	ORQ  BX, R14
	ROLQ $1, R14
	ANDL $0x1FF, R14
	SUBQ $2, R12

stride:
	AGREEING
	MOVL $16, BX
	SUBQ R12, BX
	LEAQ -16(AX), CX
	ANDNQ BX, CX, BX           // negative if all sixteen agree, and there are more
	JS   further
	CMPQ AX, R12
	ADCL $0, R14
	CMPL R14, $1
	SBBQ AX, AX                // all ones for a hit
	ANDL $8, AX
	ADDQ AX, DI
	LEAQ (R13)(AX*2), R13      // BudgetPerHit

next:
	INCL    DX
	LEAQ    Candidate__size(SI), AX
	CMPL    DX, Candidate_To(SI)
	CMOVLEQ Candidate_From(AX), DX
	CMOVQEQ AX, SI
	CMPQ    SI, lastCandidate-8(SP)
	JAE     done
	CMPQ    DI, lastHit-16(SP)
	JAE     stopped
	TESTQ   R13, R13
	JGE     entry

stopped:
	MOVL DX, Candidate_From(SI)

done:
	MOVQ c+0(FP), BX
	MOVQ R13, Comparison_Budget(BX)
	SUBQ hits+8(FP), DI
	SHRQ $3, DI
	MOVQ DI, n+40(FP)
	MOVQ SI, AX
	SUBQ Comparison_Candidates(BX), AX
	XORL DX, DX
	MOVL $Candidate__size, CX
	DIVQ CX
	MOVQ AX, taken+48(FP)
	VZEROUPPER
	RET

further:
	ADDQ $64, R10
	ADDQ $64, R11
	SUBQ $16, R12
	JMP  stride

beforeText:
	SUBQ $const_vectorCost, R13
	JMP  next
