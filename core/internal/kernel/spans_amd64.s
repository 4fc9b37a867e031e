//go:build !purego

#include "textflag.h"

// func spansUpToAVX2(begins, ends *uint16, count, limit int) (n int, longest, total uint64)
TEXT ·spansUpToAVX2(SB), NOSPLIT, $0-56
	MOVQ         begins+0(FP), SI
	MOVQ         ends+8(FP), DI
	MOVQ         count+16(FP), CX
	VMOVQ        limit+24(FP), X15
	VPBROADCASTW X15, Y15
	VPXOR        Y2, Y2, Y2        // the longest in each lane
	VPXOR        Y3, Y3, Y3        // the sum in each lane
	XORL         BX, BX

next:
	VMOVDQU   (DI)(BX*2), Y0
	VPCMPGTW  Y15, Y0, Y1
	VPSUBW    (SI)(BX*2), Y0, Y0
	VPANDN    Y0, Y1, Y0
	VPMAXUW   Y0, Y2, Y2
	VPADDW    Y0, Y3, Y3
	VPMOVMSKB Y1, AX
	ADDQ      $16, BX
	TESTL     AX, AX
	JNZ       done
	CMPQ      BX, CX
	JB        next

done:
	POPCNTL AX, AX
	SHRL    $1, AX
	SUBQ    AX, BX
	MOVQ    BX, n+32(FP)

	// The greatest is the complement of the least complement.
	VEXTRACTI128 $1, Y2, X0
	VPMAXUW      X0, X2, X2
	VPCMPEQW     X1, X1, X1
	VPXOR        X1, X2, X2
	VPHMINPOSUW  X2, X2
	VMOVD        X2, AX
	NOTL         AX
	MOVWLZX      AX, AX
	MOVQ         AX, longest+40(FP)

	VEXTRACTI128 $1, Y3, X0
	VPADDW       X0, X3, X3
	VPSRLDQ      $8, X3, X0
	VPADDW       X0, X3, X3
	VMOVQ        X3, AX
	MOVQ         $0x0001000100010001, DX
	IMULQ        DX, AX
	SHRQ         $48, AX
	MOVQ         AX, total+48(FP)
	VZEROUPPER
	RET
