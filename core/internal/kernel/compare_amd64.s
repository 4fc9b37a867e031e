//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of compare.go.

// func candidatesAVX2(b *Buckets, out *Candidate, places *uint16, n int, fingerprints *[Block]uint32, from int, entries *uint32) int
TEXT ·candidatesAVX2(SB), NOSPLIT, $0-64
	MOVQ b+0(FP), AX
	MOVQ Buckets_Starts(AX), R8
	MOVQ Buckets_Shift(AX), R9
	MOVQ out+8(FP), DI
	MOVQ places+16(FP), SI
	MOVQ n+24(FP), CX
	MOVQ fingerprints+32(FP), R10
	MOVQ from+40(FP), R11
	MOVQ entries+48(FP), R12
	LEAQ (SI)(CX*2), SI
	NEGQ CX
	XORL R13, R13

loop:
	MOVWLZX    (SI)(CX*2), AX
	MOVL       (R10)(AX*4), BX
	SHRXQ      R9, BX, BX
	MOVL       (R8)(BX*4), DX
	MOVL       4(R8)(BX*4), BX
	PREFETCHT0 (R12)(DX*4)
	PREFETCHT0 64(R12)(DX*4)
	ADDL       R11, AX
	LEAQ       (R13)(R13*2), R14
	MOVL       AX, Candidate_Run(DI)(R14*4)
	MOVL       DX, Candidate_From(DI)(R14*4)
	MOVL       BX, Candidate_To(DI)(R14*4)
	CMPL       DX, BX
	ADCQ       $0, R13
	INCQ       CX
	JNZ        loop
	MOVQ       R13, ret+56(FP)
	RET

// func compareSIMD(c *Comparison, hits *uint64, limit int, text *uint32) (n, taken, left int)
// Neither a mismatch nor the end of a bucket is a branch, so many comparisons are under way at once.
TEXT ·compareSIMD(SB), NOSPLIT, $8-56
	MOVQ   c+0(FP), AX
	MOVQ   Comparison_Candidates(AX), SI
	IMUL3Q $Candidate__size, Comparison_Candidates+8(AX), BX
	ADDQ   SI, BX
	MOVQ   BX, lastCandidate-8(SP)
	MOVQ   Comparison_Entries(AX), R8
	MOVQ   hits+8(FP), DI
	MOVQ   limit+16(FP), R13
	MOVQ   text+24(FP), R9
	MOVL   Candidate_From(SI), DX

entry:
	MOVL Candidate_Run(SI), BX
	MOVL (R8)(DX*4), CX
	MOVL 4(R8)(DX*4), R12
	LEAQ (4*const_EntryHeader)(R8)(DX*4), R10
	LEAL const_EntryHeader(DX)(R12*1), DX
	MOVL CX, (DI)
	MOVL BX, 4(DI)
	SUBQ $const_vectorCost, R13
	LEAQ 1(BX), R11
	SUBQ R12, R11
	JB   next                     // it would start before the text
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
	VMOVDQU   4(R10), Y0
	VMOVDQU   36(R10), Y1
	VPCMPEQD  4(R11), Y0, Y0
	VPCMPEQD  36(R11), Y1, Y1
	VMOVMSKPS Y0, AX
	VMOVMSKPS Y1, CX
	SHLL      $8, CX
	ORL       CX, AX
	NOTL      AX
	CMPQ      R12, $const_CompareLanes
	JA        long
	BZHIL     R12, AX, AX              // the inner runs that differ

judge:
	ORL     AX, R14
	LEAQ    8(DI), AX
	CMOVQEQ AX, DI

next:
	LEAQ    Candidate__size(SI), AX
	CMPL    DX, Candidate_To(SI)
	CMOVLEQ Candidate_From(AX), DX
	CMOVQEQ AX, SI
	CMPQ    SI, lastCandidate-8(SP)
	JAE     done
	TESTQ   R13, R13
	JGE     entry
	MOVL    DX, Candidate_From(SI)

done:
	MOVQ c+0(FP), BX
	MOVQ R13, left+48(FP)
	SUBQ hits+8(FP), DI
	SHRQ $3, DI
	MOVQ DI, n+32(FP)
	MOVQ SI, AX
	SUBQ Comparison_Candidates(BX), AX
	XORL DX, DX
	MOVL $Candidate__size, CX
	DIVQ CX
	MOVQ AX, taken+40(FP)
	VZEROUPPER
	RET

long:
	TESTW AX, AX
	JNZ   judge
	ADDQ  $64, R10
	ADDQ  $64, R11
	SUBQ  $16, R12
	SUBQ  $const_vectorCost, R13
	JMP   stride
