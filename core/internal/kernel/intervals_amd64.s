//go:build !purego

#include "textflag.h"

// The twins of intervals.go. They read the end before the first.

// It stops before any eight that do not all adjoin.
//
// func adjoiningAVX2(positions *uint64, starts, ends *int64, n int, shift uint64) int
TEXT ·adjoiningAVX2(SB), NOSPLIT, $0-48
	MOVQ         positions+0(FP), DI
	MOVQ         starts+8(FP), SI
	MOVQ         ends+16(FP), DX
	MOVQ         n+24(FP), CX
	VPBROADCASTQ shift+32(FP), Y15
	XORQ         AX, AX

loop:
	PREFETCHT0 4096(SI)(AX*8)
	PREFETCHT0 4096(DX)(AX*8)
	VMOVDQU    (SI)(AX*8), Y0
	VMOVDQU    32(SI)(AX*8), Y1
	VMOVDQU    (DX)(AX*8), Y2
	VMOVDQU    32(DX)(AX*8), Y3
	VPCMPGTQ   Y0, Y2, Y4
	VPCMPGTQ   Y1, Y3, Y5
	VPCMPEQQ   -8(DX)(AX*8), Y0, Y0
	VPCMPEQQ   24(DX)(AX*8), Y1, Y1
	VPAND      Y4, Y0, Y0
	VPAND      Y5, Y1, Y1
	VPAND      Y1, Y0, Y0
	VMOVMSKPD  Y0, BX
	CMPL       BX, $15
	JNE        done
	VPADDQ     Y15, Y2, Y2
	VPADDQ     Y15, Y3, Y3
	VMOVDQU    Y2, (DI)(AX*8)
	VMOVDQU    Y3, 32(DI)(AX*8)
	ADDQ       $8, AX
	CMPQ       AX, CX
	JB         loop

done:
	MOVQ AX, ret+40(FP)
	VZEROUPPER
	RET

// func inOrderAVX2(starts, ends *int64, n int) bool
TEXT ·inOrderAVX2(SB), NOSPLIT, $0-25
	MOVQ  starts+0(FP), SI
	MOVQ  ends+8(FP), DX
	MOVQ  n+16(FP), CX
	VPXOR Y15, Y15, Y15
	XORQ  AX, AX

loop:
	PREFETCHT0 4096(SI)(AX*8)
	PREFETCHT0 4096(DX)(AX*8)
	VMOVDQU    (SI)(AX*8), Y0
	VMOVDQU    32(SI)(AX*8), Y1
	VMOVDQU    -8(DX)(AX*8), Y2
	VMOVDQU    24(DX)(AX*8), Y3
	VPCMPGTQ   Y0, Y2, Y2
	VPCMPGTQ   Y1, Y3, Y3
	VPCMPGTQ   (DX)(AX*8), Y0, Y0
	VPCMPGTQ   32(DX)(AX*8), Y1, Y1
	VPOR       Y2, Y0, Y0
	VPOR       Y3, Y1, Y1
	VPOR       Y1, Y0, Y0
	VPOR       Y0, Y15, Y15
	ADDQ       $8, AX
	CMPQ       AX, CX
	JB         loop

	VPTEST Y15, Y15
	SETEQ  ret+24(FP)
	VZEROUPPER
	RET
