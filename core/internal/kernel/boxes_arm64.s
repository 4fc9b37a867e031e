//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The twins of boxes.go.

// Sets a pointer and two registers for test k, from the gate's lows in V0 and their spans in V1.
#define LOAD_TEST(k, pointer, low, span) \
	MOVWU (Gate_Offsets+4*k)(R1), pointer \
	ADD   R2, pointer                     \
	VDUP  V0.B[k], low.B16                \
	VDUP  V1.B[k], span.B16

// Tests the 32 places from R3 on, into V2 and V3. The span is a register's number.
#define WITHIN(pointer, low, span) \
	ADD  R3, pointer, R7         \
	VLD1 (R7), [V2.B16, V3.B16]  \
	VSUB low.B16, V2.B16, V2.B16 \
	VSUB low.B16, V3.B16, V3.B16 \
	VCMHS(BITS8, 2, span, 2)     \
	VCMHS(BITS8, 3, span, 3)

#define KEEP_WITHIN(pointer, low, span) \
	WITHIN(pointer, low, span)  \
	VAND V2.B16, V0.B16, V0.B16 \
	VAND V3.B16, V1.B16, V1.B16

// func passSIMD(tasks *Task, room int, gates *Gate, count int, codes *byte, from, to int) (written, taken int)
TEXT ·passSIMD(SB), NOSPLIT, $0-72
	MOVD tasks+0(FP), R0
	MOVD gates+16(FP), R1
	MOVD codes+32(FP), R2
	MOVD to+48(FP), R4
	MOVD $0, R5          // written
	MOVD $0, R6          // taken
	BIT_OF_EACH_BYTE(R7, V7)

gate:
	FMOVQ Gate_Low(R1), F0
	FMOVQ Gate_High(R1), F1
	VSUB  V0.B16, V1.B16, V1.B16
	LOAD_TEST(0, R10, V8, V20)
	LOAD_TEST(1, R11, V9, V21)
	LOAD_TEST(2, R12, V10, V22)
	LOAD_TEST(3, R13, V11, V23)
	LOAD_TEST(4, R14, V12, V24)
	LOAD_TEST(5, R15, V13, V25)
	LOAD_TEST(6, R19, V14, V26)
	LOAD_TEST(7, R20, V15, V27)
	LOAD_TEST(8, R21, V16, V28)
	LOAD_TEST(9, R22, V17, V29)
	LOAD_TEST(10, R23, V18, V30)
	LOAD_TEST(11, R24, V19, V31)
	MOVWU Gate_Target(R1), R9
	MOVD  from+40(FP), R3

places:
	WITHIN(R10, V8, 20)
	VMOV  V2.B16, V0.B16
	VMOV  V3.B16, V1.B16
	KEEP_WITHIN(R11, V9, 21)
	KEEP_WITHIN(R12, V10, 22)
	KEEP_WITHIN(R13, V11, 23)
	VORR  V1.B16, V0.B16, V2.B16
	VSHRN4(2, 2)
	FMOVD F2, R7
	CBNZ  R7, further

next:
	ADD $const_Lanes, R3
	CMP R4, R3
	BLO places

done:
	ADD  $Gate__size, R1
	ADD  $1, R6
	MOVD room+8(FP), R7
	CMP  R7, R5
	BHI  return
	MOVD count+24(FP), R7
	CMP  R7, R6
	BLO  gate

return:
	MOVD R5, written+56(FP)
	MOVD R6, taken+64(FP)
	RET

further:
	KEEP_WITHIN(R14, V12, 24)
	KEEP_WITHIN(R15, V13, 25)
	KEEP_WITHIN(R19, V14, 26)
	KEEP_WITHIN(R20, V15, 27)
	KEEP_WITHIN(R21, V16, 28)
	KEEP_WITHIN(R22, V17, 29)
	KEEP_WITHIN(R23, V18, 30)
	KEEP_WITHIN(R24, V19, 31)
	GATHER(V7, V0, V1)
	FMOVS F0, R7
	CBZ   R7, next

list:
	RBIT R7, R8
	CLZ  R8, R8
	ADD  R3, R8
	CMP  R4, R8
	BHS  done
	STPW.P (R9, R8), Task__size(R0)
	ADD  $1, R5
	SUB  $1, R7, R8
	ANDS R8, R7
	BNE  list
	B    next

// Keeps, in V0 and V1, the children that pass the test at R9, whose offset is at R10. It advances both.
#define TEST \
	MOVWU.P 4(R10), R11                               \
	ADD     R7, R11                                   \
	VLD1R   (R11), [V2.B16]                           \
	VLD1.P  64(R9), [V4.B16, V5.B16, V6.B16, V7.B16] \
	VCMHS(BITS8, 4, 2, 4)                             \
	VCMHS(BITS8, 5, 2, 5)                             \
	VCMHS(BITS8, 2, 6, 6)                             \
	VCMHS(BITS8, 2, 7, 7)                             \
	VAND    V6.B16, V4.B16, V4.B16                    \
	VAND    V7.B16, V5.B16, V5.B16                    \
	VAND    V4.B16, V0.B16, V0.B16                    \
	VAND    V5.B16, V1.B16, V1.B16

// func visitSIMD(f *Forest, passed *uint32, tasks *Task, n int, codes *byte)
TEXT ·visitSIMD(SB), NOSPLIT, $0-40
	MOVD f+0(FP), R0
	MOVD Forest_Nodes(R0), R4
	MOVD Forest_Tests(R0), R5
	MOVD Forest_Offsets(R0), R6
	MOVD passed+8(FP), R0
	MOVD tasks+16(FP), R1
	MOVD n+24(FP), R2
	MOVD codes+32(FP), R3
	BIT_OF_EACH_BYTE(R7, V31)

task:
	// Fetch the first tests of the fourth task from here, or of this one near the end.
	ADD   $(4*Task__size), R1, R8
	CMP   $4, R2
	CSEL  LS, R1, R8, R8
	MOVWU Task_Target(R8), R8
	ADD   R8<<4, R4, R8
	MOVWU Node_From(R8), R8
	ADD   R8<<2, R6, R10
	ADD   R8<<6, R5, R9
	PRFM  (R10), PLDL1KEEP
	PRFM  (R9), PLDL1KEEP
	PRFM  64(R9), PLDL1KEEP
	PRFM  128(R9), PLDL1KEEP
	PRFM  192(R9), PLDL1KEEP

	LDPW.P Task__size(R1), (R8, R7)
	ADD    R3, R7
	ADD    R8<<4, R4, R8
	LDPW   Node_From(R8), (R12, R13)
	MOVWU  Node_Children(R8), R14
	ADD    R12<<6, R5, R9
	ADD    R12<<2, R6, R10

stride:
	VMOVI $255, V0.B16
	VMOVI $255, V1.B16
	TEST
	TEST
	TEST
	TEST
	GATHER(V31, V0, V1)
	FMOVS F0, R11
	ADD   $const_Stride, R12

	// One branch for both reasons to stop.
	ANDS R11, R14
	CCMP NE, R12, R13, $4
	BNE  stride

	MOVW.P R14, 4(R0)
	SUBS   $1, R2
	BNE    task
	RET
