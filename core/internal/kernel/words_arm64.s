//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The twins of words.go.

// Sets R3 to whether all of a register is zero.
#define IS_ZERO(v) \
	VMOV v.D[0], R3 \
	VMOV v.D[1], R4 \
	ORR  R4, R3     \
	CMP  $0, R3     \
	CSET EQ, R3

// Packs four runs from R1. They are loaded as the low and high halves of their symbols and of their lengths.
// V4 is -1 where subtracting the base's low half borrows from the high.
#define PACK(to) \
	VLD4.P 64(R1), [V0.S4, V1.S4, V2.S4, V3.S4] \
	VCMHI(BITS32, 0, 30, 4)                     \
	VSUB   V30.S4, V0.S4, to.S4                 \
	VSUB   V31.S4, V1.S4, V1.S4                 \
	VADD   V4.S4, V1.S4, V1.S4                  \
	VORR   V3.B16, V1.B16, V1.B16               \
	VORR   V1.B16, V27.B16, V27.B16             \
	VORR   to.B16, V28.B16, V28.B16             \
	VORR   V2.B16, V29.B16, V29.B16             \
	VSLI   $const_SymbolBits, V2.S4, to.S4

// func packSIMD(words *uint32, runs *rle.Run, n int, base uint64) bool
TEXT ·packSIMD(SB), NOSPLIT, $0-33
	MOVD  words+0(FP), R0
	MOVD  runs+8(FP), R1
	MOVD  n+16(FP), R2
	MOVD  base+24(FP), R3
	VDUP  R3, V30.S4
	LSR   $32, R3
	VDUP  R3, V31.S4
	VMOVI $0, V27.B16 // the bits of all high halves
	VMOVI $0, V28.B16 // of the symbols' low halves
	VMOVI $0, V29.B16 // of the lengths'

loop:
	PACK(V5)
	PACK(V6)
	VST1.P [V5.S4, V6.S4], 32(R0)
	SUBS   $8, R2
	BNE    loop

	VUSHR $const_SymbolBits, V28.S4, V28.S4
	VUSHR $(32-const_SymbolBits), V29.S4, V29.S4
	VORR  V28.B16, V27.B16, V27.B16
	VORR  V29.B16, V27.B16, V27.B16
	IS_ZERO(V27)
	MOVB  R3, ret+32(FP)
	RET

// Widens the eight 16-bit integers in register n to 32 bits, in n and the next.
#define WIDEN(sign, n) \
	VXTL2(sign, BITS16, n, n+1) \
	VXTL(sign, BITS16, n, n)

// Puts the differences in V0 and V1 below the words, and goes on.
#define SHIFT_IN(loop) \
	VORR   V0.B16, V29.B16, V29.B16 \
	VORR   V1.B16, V29.B16, V29.B16 \
	VLD1   (R0), [V2.S4, V3.S4]     \
	VUSHL(BITS32, 31, 2, 2)         \
	VUSHL(BITS32, 31, 3, 3)         \
	VORR   V2.B16, V0.B16, V0.B16   \
	VORR   V3.B16, V1.B16, V1.B16   \
	VST1.P [V0.S4, V1.S4], 32(R0)   \
	SUBS   $8, R2                   \
	BNE    loop                     \
	B      done

#define SUBTRACT_AND_SHIFT_IN(loop) \
	VSUB V2.S4, V0.S4, V0.S4 \
	VSUB V3.S4, V1.S4, V1.S4 \
	SHIFT_IN(loop)

#define OF_BYTES(loop, sign) \
loop:                        \
	VLD1.P 8(R1), [V0.B8]    \
	VLD1.P (R3)(R4), [V2.B8] \
	VXTL(sign, BITS8, 0, 0)  \
	VXTL(sign, BITS8, 2, 2)  \
	WIDEN(sign, 0)           \
	WIDEN(sign, 2)           \
	SUBTRACT_AND_SHIFT_IN(loop)

#define OF_SHORTS(loop, sign) \
loop:                        \
	VLD1.P 16(R1), [V0.H8]   \
	VLD1.P (R3)(R4), [V2.H8] \
	WIDEN(sign, 0)           \
	WIDEN(sign, 2)           \
	SUBTRACT_AND_SHIFT_IN(loop)

// func shiftInSIMD(words *uint32, n, shift int, data, less *byte, lessStep, form int, mask uint32) bool
// form is twice the size, plus 1 if signed.
TEXT ·shiftInSIMD(SB), NOSPLIT, $0-65
	MOVD  words+0(FP), R0
	MOVD  n+8(FP), R2
	MOVD  shift+16(FP), R5
	VDUP  R5, V31.S4
	MOVD  data+24(FP), R1
	MOVD  less+32(FP), R3
	MOVD  lessStep+40(FP), R4
	MOVD  form+48(FP), R5
	VMOVI $0, V29.B16 // all bits of the low halves
	VMOVI $0, V30.B16 // and of the high
	CMP   $1, R5
	BLO   uint8
	BEQ   int8
	CMP   $3, R5
	BLO   uint16
	BEQ   int16
	CMP   $6, R5
	BLO   of32Bits

of64Bits:
	VLD1.P 64(R1), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P (R3)(R4), [V4.D2, V5.D2, V6.D2, V7.D2]
	VSUB   V4.D2, V0.D2, V4.D2
	VSUB   V5.D2, V1.D2, V5.D2
	VSUB   V6.D2, V2.D2, V6.D2
	VSUB   V7.D2, V3.D2, V7.D2
	VUZP1  V5.S4, V4.S4, V0.S4
	VUZP1  V7.S4, V6.S4, V1.S4
	VUZP2  V5.S4, V4.S4, V2.S4
	VUZP2  V7.S4, V6.S4, V3.S4
	VORR   V3.B16, V2.B16, V2.B16
	VORR   V2.B16, V30.B16, V30.B16
	SHIFT_IN(of64Bits)

of32Bits:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	VLD1.P (R3)(R4), [V2.S4, V3.S4]
	SUBTRACT_AND_SHIFT_IN(of32Bits)

	OF_BYTES(uint8, UNSIGNED)
	OF_BYTES(int8, SIGNED)
	OF_SHORTS(uint16, UNSIGNED)
	OF_SHORTS(int16, SIGNED)

done:
	MOVWU mask+56(FP), R5
	VDUP  R5, V0.S4
	VBIC(0, 29, 29)
	VORR  V29.B16, V30.B16, V30.B16
	IS_ZERO(V30)
	MOVB  R3, ret+64(FP)
	RET

// func totalSIMD(words *uint32, n int) (total uint64, notMaximal int)
TEXT ·totalSIMD(SB), NOSPLIT, $0-32
	MOVD  words+0(FP), R0
	MOVD  n+8(FP), R2
	SUB   $4, R0, R1
	VMOVI $0, V28.B16   // eight sums, since four could overflow
	VMOVI $0, V29.B16
	VMOVI $0, V30.B16   // bytes that equal those of the word before
	VMOVI $255, V31.B16 // the least words

loop:
	VLD1.P 32(R0), [V0.S4, V1.S4]
	VLD1.P 32(R1), [V2.S4, V3.S4]
	VUSRA  $const_SymbolBits, V0.S4, V28.S4
	VUSRA  $const_SymbolBits, V1.S4, V29.S4
	VCMEQ  V0.B16, V2.B16, V2.B16
	VCMEQ  V1.B16, V3.B16, V3.B16
	VORR   V3.B16, V2.B16, V2.B16
	VUMIN  V1.S4, V0.S4, V0.S4
	VORR   V2.B16, V30.B16, V30.B16
	VUMIN  V0.S4, V31.S4, V31.S4
	SUBS   $8, R2
	BNE    loop

	VUADDLV V28.S4, V0
	VUADDLV V29.S4, V1
	VADD    V1, V0
	FMOVD   F0, total+16(FP)
	VMOVI   $0, V0.B16
	VUSHR   $const_SymbolBits, V31.S4, V31.S4
	VCMEQ   V0.S4, V31.S4, V31.S4
	VORR    V31.B16, V30.B16, V30.B16
	VSHL    $(32-const_SymbolBits), V30.S4, V30.S4
	VUADDLV V30.S4, V0
	FMOVD   F0, notMaximal+24(FP)
	RET

// func endsBeforeSIMD(ends *uint64, words *uint32, n int, start uint64, hits *uint64, count, first int)
// sums[i] adds up the lengths of words i, i-8, i-16 and so on. So the eight sums up to a word add up to its end.
// The frame has room for a block of sums, and eight zeros before them.
TEXT ·endsBeforeSIMD(SB), 0, $8224-56
	MOVD   words+8(FP), R1
	MOVD   n+16(FP), R2
	MOVD   $sums-8224(SP), R4
	MOVD   R4, R5
	VMOVI  $0, V2.B16
	VMOVI  $0, V3.B16
	VST1.P [V2.S4, V3.S4], 32(R5)

sum:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	VUSRA  $const_SymbolBits, V0.S4, V2.S4
	VUSRA  $const_SymbolBits, V1.S4, V3.S4
	VST1.P [V2.S4, V3.S4], 32(R5)
	SUBS   $8, R2
	BGT    sum

	MOVD  ends+0(FP), R0
	FMOVD start+24(FP), F31
	MOVD  hits+32(FP), R1
	MOVD  count+40(FP), R2
	MOVD  first+48(FP), R3
	SUB   $8, R0

hit:
	LDPW.P  8(R1), (R5, R6)
	SUB     R3, R6
	ADD     R6<<2, R4, R5
	VLD1    (R5), [V0.S4, V1.S4]
	VUADDLV V0.S4, V0
	VUADDLV V1.S4, V1
	VADD    V31, V0
	VADD    V1, V0
	FMOVD   F0, (R0)(R6<<3)
	SUBS    $1, R2
	BNE     hit
	RET
