//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twins of boxes.go. A saturating difference is zero exactly when a bound holds.

#define LOAD_GATE(k, pointer, low, span) \
	MOVL         (Gate_Offsets+4*k)(SI), pointer \
	ADDQ         codes+32(FP), pointer           \
	VPBROADCASTB (Gate_Low+k)(SI), low           \
	VPBROADCASTB (Gate_High+k)(SI), span         \
	VPSUBB       low, span, span

#define OUTSIDE(pointer, low, span, result) \
	VMOVDQU  (pointer)(CX*1), result \
	VPSUBB   low, result, result     \
	VPSUBUSB span, result, result

#define FURTHER(k) \
	MOVL         (Gate_Offsets+4*k)(SI), AX \
	VMOVDQU      (DX)(AX*1), Y2             \
	VPBROADCASTB (Gate_Low+k)(SI), Y3       \
	VPBROADCASTB (Gate_High+k)(SI), Y12     \
	VPSUBUSB     Y2, Y3, Y3                 \
	VPSUBUSB     Y12, Y2, Y2                \
	VPOR         Y2, Y3, Y2                 \
	VPOR         Y2, Y1, Y1

// func passSIMD(tasks *Task, room int, gates *Gate, count int, codes *byte, from, to int) (written, taken int)
TEXT ·passSIMD(SB), NOSPLIT, $0-72
	MOVQ  tasks+0(FP), DI
	MOVQ  gates+16(FP), SI
	MOVQ  to+48(FP), R12
	XORQ  BX, BX           // written
	XORQ  R13, R13         // taken
	VPXOR Y14, Y14, Y14

gate:
	LOAD_GATE(0, R8, Y4, Y5)
	LOAD_GATE(1, R9, Y6, Y7)
	LOAD_GATE(2, R10, Y8, Y9)
	LOAD_GATE(3, R11, Y10, Y11)
	MOVL Gate_Target(SI), R14
	MOVQ from+40(FP), CX

places:
	OUTSIDE(R8, Y4, Y5, Y0)
	OUTSIDE(R9, Y6, Y7, Y1)
	OUTSIDE(R10, Y8, Y9, Y2)
	OUTSIDE(R11, Y10, Y11, Y3)
	VPOR      Y0, Y1, Y0
	VPOR      Y2, Y3, Y2
	VPOR      Y0, Y2, Y0
	VPCMPEQB  Y14, Y0, Y0
	VPMOVMSKB Y0, AX
	TESTL     AX, AX
	JNZ       further

next:
	ADDQ $32, CX
	CMPQ CX, R12
	JB   places

done:
	ADDQ $Gate__size, SI
	INCQ R13
	CMPQ BX, room+8(FP)
	JA   return
	CMPQ R13, count+24(FP)
	JB   gate

return:
	MOVQ BX, written+56(FP)
	MOVQ R13, taken+64(FP)
	VZEROUPPER
	RET

further:
	MOVQ      codes+32(FP), DX
	ADDQ      CX, DX
	VPXOR     Y1, Y1, Y1
	FURTHER(4)
	FURTHER(5)
	FURTHER(6)
	FURTHER(7)
	FURTHER(8)
	FURTHER(9)
	FURTHER(10)
	FURTHER(11)
	VPCMPEQB  Y14, Y1, Y1
	VPAND     Y0, Y1, Y0
	VPMOVMSKB Y0, AX
	TESTL     AX, AX
	JZ        next

list:
	TZCNTL AX, DX
	ADDQ   CX, DX
	CMPQ   DX, R12
	JAE    done
	MOVL   R14, Task_Target(DI)(BX*8)
	MOVL   DX, Task_At(DI)(BX*8)
	INCQ   BX
	BLSRL  AX, AX
	JNZ    list
	JMP    next

#define TEST(k, failed) \
	MOVL         (4*k)(R10)(AX*4), R13    \
	VPBROADCASTB (R12)(R13*1), Y2         \
	VMOVDQU      (Test__size*k)(R14), Y3  \
	VPSUBUSB     Y2, Y3, Y3               \
	VPSUBUSB     (Test__size*k+Test_High)(R14), Y2, Y2 \
	VPOR         Y2, Y3, Y2               \
	VPOR         Y2, failed, failed

// func visitSIMD(f *Forest, passed *uint32, tasks *Task, n int, codes *byte)
TEXT ·visitSIMD(SB), NOSPLIT, $0-40
	MOVQ  f+0(FP), AX
	MOVQ  Forest_Nodes(AX), R8
	MOVQ  Forest_Tests(AX), R9
	MOVQ  Forest_Offsets(AX), R10
	MOVQ  passed+8(FP), DI
	MOVQ  tasks+16(FP), SI
	MOVQ  n+24(FP), CX
	VPXOR Y14, Y14, Y14

task:
	// Fetch the first tests of the fourth task from here, or of this one near the end.
	LEAQ       (4*Task__size)(SI), AX
	CMPQ       CX, $4
	CMOVQLS    SI, AX
	MOVL       Task_Target(AX), AX
	ADDQ       AX, AX
	MOVL       Node_From(R8)(AX*8), AX
	PREFETCHT0 (R10)(AX*4)
	SHLQ       $6, AX
	PREFETCHT0 (R9)(AX*1)
	PREFETCHT0 64(R9)(AX*1)
	PREFETCHT0 128(R9)(AX*1)
	PREFETCHT0 192(R9)(AX*1)
	PREFETCHT0 256(R9)(AX*1)
	PREFETCHT0 320(R9)(AX*1)
	PREFETCHT0 384(R9)(AX*1)
	PREFETCHT0 448(R9)(AX*1)

	MOVL  Task_Target(SI), R11
	SHLQ  $4, R11
	ADDQ  R8, R11
	MOVL  Task_At(SI), R12
	ADDQ  codes+32(FP), R12
	MOVL  Node_From(R11), AX
	MOVL  Node_Children(R11), BX
	MOVQ  AX, R14
	SHLQ  $6, R14
	ADDQ  R9, R14

stride:
	VPXOR     Y0, Y0, Y0
	VPXOR     Y1, Y1, Y1
	TEST(0, Y0)
	TEST(1, Y1)
	TEST(2, Y0)
	TEST(3, Y1)
	VPOR      Y0, Y1, Y0
	VPCMPEQB  Y14, Y0, Y0
	VPMOVMSKB Y0, DX
	ADDQ      $(4*Test__size), R14
	ADDQ      $4, AX
	ANDL      DX, BX

	// One branch for both reasons to stop.
	MOVL    Node_To(R11), DX
	CMOVLEQ AX, DX
	CMPL    AX, DX
	JB      stride

	MOVL BX, (DI)
	ADDQ $4, DI
	ADDQ $Task__size, SI
	DECQ CX
	JNZ  task
	VZEROUPPER
	RET
