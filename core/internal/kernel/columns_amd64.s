//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of columns.go. A row is two vectors.

// The first column of each 32-bit lane of a vector.
DATA laneStarts<>+0(SB)/8, $0x0000002000000000
DATA laneStarts<>+8(SB)/8, $0x0000006000000040
DATA laneStarts<>+16(SB)/8, $0x000000A000000080
DATA laneStarts<>+24(SB)/8, $0x000000E0000000C0
GLOBL laneStarts<>(SB), RODATA|NOPTR, $32

// Sets the bits of the columns from Y2 up to Y3, in the lanes that have these starts. A shift by 32 or more gives 0.
#define BETWEEN(starts, result) \
	VPSUBUSW starts, Y2, Y4     \
	VPSUBUSW starts, Y3, result \
	VPSLLVD  Y4, Y13, Y4        \
	VPSLLVD  result, Y13, result \
	VPANDN   Y4, result, result

// Makes the test at CX on the page at R11, leaves the row's offset in AX, and steps to the next test.
#define TEST \
	MOVL    RowTest_Offset(CX), AX     \
	MOVBLZX (R12)(AX*1), AX            \
	MOVWLZX RowTest_Rows(CX)(AX*2), AX \
	SHLL    $6, AX                     \
	VPAND   (R11)(AX*1), Y0, Y0        \
	VPAND   32(R11)(AX*1), Y1, Y1      \
	ADDQ    $RowTest__size, CX

// func siftAVX2(p *Pages, passed *Passed, tasks *ColumnTask, n int, codes *byte) (found, left int)
TEXT ·siftAVX2(SB), NOSPLIT, $8-56
	MOVQ         p+0(FP), R8
	MOVQ         passed+8(FP), DI
	MOVQ         tasks+16(FP), SI
	MOVQ         SI, R9                      // where the next task that is left goes
	MOVQ         n+24(FP), AX
	IMUL3Q       $ColumnTask__size, AX, AX
	ADDQ         SI, AX
	MOVQ         AX, end-8(SP)
	IMUL3Q       $RowTest__size, (Pages_Tests+8)(R8), R10
	ADDQ         Pages_Tests(R8), R10        // the end of the tests
	XORL         R14, R14                    // left
	VPXOR        Y14, Y14, Y14
	VPCMPEQD     Y13, Y13, Y13
	VMOVDQU      laneStarts<>(SB), Y11
	MOVL         $256, AX
	VMOVD        AX, X12
	VPBROADCASTD X12, Y12
	VPADDD       Y11, Y12, Y12

task:
	MOVL         ColumnTask_From(SI), AX
	MOVL         AX, BX
	ANDL         $-const_PageColumns, BX     // the page's first column
	SUBL         BX, AX
	VMOVD        AX, X2
	MOVL         ColumnTask_To(SI), R13
	MOVL         R13, AX
	SUBL         BX, AX
	MOVL         $const_PageColumns, DX
	CMPL         AX, DX
	CMOVLHI      DX, AX
	VMOVD        AX, X3
	VPBROADCASTD X2, Y2
	VPBROADCASTD X3, Y3
	BETWEEN(Y11, Y0)
	BETWEEN(Y12, Y1)

	MOVL  BX, R11
	SHRL  $3, R11                            // the bytes of one row of each page before
	IMULQ Pages_RowsPerPage(R8), R11
	ADDQ  Pages_Rows(R8), R11
	MOVL  ColumnTask_At(SI), DX
	MOVQ  codes+32(FP), R12
	ADDQ  DX, R12
	MOVQ  Pages_Tests(R8), CX
	LEAL  (4*const_PageColumns)(BX), AX
	CMPL  AX, R13
	JB    crowded

test:
	TEST
	CMPQ CX, R10
	JB   test

tested:
	// What is left of the task is written in any case, and kept if it has columns.
	LEAL    const_PageColumns(BX), AX
	MOVL    DX, ColumnTask_At(R9)
	MOVL    AX, ColumnTask_From(R9)
	MOVL    R13, ColumnTask_To(R9)
	LEAQ    ColumnTask__size(R9), CX
	CMPL    AX, R13
	CMOVQCS CX, R9
	ADCQ    $0, R14

	// So is the result. A mispredicted branch would keep the next tasks' cache misses from overlapping these.
	VMOVDQU   Y0, Passed_Columns(DI)
	VMOVDQU   Y1, (Passed_Columns+32)(DI)
	MOVL      DX, Passed_At(DI)
	MOVL      BX, Passed_First(DI)
	VPCMPEQQ  Y14, Y0, Y0
	VPCMPEQQ  Y14, Y1, Y1
	VMOVMSKPD Y0, AX
	VMOVMSKPD Y1, CX
	SHLL      $4, CX
	ORL       CX, AX
	LEAQ      Passed__size(DI), CX
	XORL      $0xFF, AX
	MOVL      AX, Passed_Words(DI)
	CMOVQNE   CX, DI

	ADDQ $ColumnTask__size, SI
	CMPQ SI, end-8(SP)
	JB   task

	MOVQ DI, AX
	SUBQ passed+8(FP), AX
	XORL DX, DX
	MOVL $Passed__size, CX
	DIVQ CX
	MOVQ AX, found+40(FP)
	MOVQ R14, left+48(FP)
	VZEROUPPER
	RET

	// A task with several pages to go fetches the same rows of the next, for the next call.
crowded:
	MOVQ Pages_RowsPerPage(R8), DX
	SHLQ $6, DX
	ADDQ R11, DX

testAndFetch:
	TEST
	PREFETCHT1 (DX)(AX*1)
	CMPQ       CX, R10
	JB         testAndFetch
	MOVL       ColumnTask_At(SI), DX
	JMP        tested
