//go:build !purego

#include "textflag.h"

// func prefetchRangesAVX2(data *byte, ranges *Range, n, size int)
TEXT ·prefetchRangesAVX2(SB), NOSPLIT, $0-32
	MOVQ data+0(FP), SI
	MOVQ ranges+8(FP), DX
	MOVQ n+16(FP), DI
	MOVQ size+24(FP), CX

loop:
	SHLXQ      CX, (DX), AX
	SHLXQ      CX, 8(DX), BX
	PREFETCHT0 (SI)(AX*1)
	PREFETCHT0 64(SI)(AX*1)
	PREFETCHT0 128(SI)(AX*1)
	PREFETCHT0 -1(SI)(BX*1)
	ADDQ       $16, DX
	DECQ       DI
	JNZ        loop
	RET
