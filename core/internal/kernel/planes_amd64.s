//go:build !purego

#include "textflag.h"

// The twins of planes.go.

// Each of these sets the lanes of a register whose number, at an offset from SI,
// is above the cut in Y15. Y14 has the bits to flip.
#define INTEGERS(greater, offset, to) \
	VPXOR   (offset)(SI), Y14, to \
	greater Y15, to, to

#define INT32S(offset, to) INTEGERS(VPCMPGTD, offset, to)

// "The cut is not at least the number" holds for NaN too.
#define FLOAT32S(offset, to) VCMPPS $0x19, (offset)(SI), Y15, to

// These take eight numbers of 64 bits, and narrow their lanes to 32.
#define NARROW(to) \
	VPACKSSDW Y4, to, to \
	VPERMQ    $0xD8, to, to

#define INT64S(offset, to) \
	INTEGERS(VPCMPGTQ, 2*offset, to)    \
	INTEGERS(VPCMPGTQ, 2*offset+32, Y4) \
	NARROW(to)

#define FLOAT64S(offset, to) \
	VCMPPD $0x19, (2*offset)(SI), Y15, to    \
	VCMPPD $0x19, (2*offset+32)(SI), Y15, Y4 \
	NARROW(to)

// Each of these stores the bits of 32 numbers as one half of the word at DI, and moves SI past them.
#define STORE(half, bytes) \
	VPMOVMSKB Y0, AX         \
	MOVL      AX, 4*half(DI) \
	ADDQ      $bytes, SI

#define OF_BYTES(half) \
	INTEGERS(VPCMPGTB, 0, Y0) \
	STORE(half, 32)

#define OF_SHORTS(half) \
	PREFETCHT0 (SI)(R8*1)      \
	INTEGERS(VPCMPGTW, 0, Y0)  \
	INTEGERS(VPCMPGTW, 32, Y1) \
	VPACKSSWB  Y1, Y0, Y0      \
	VPERMQ     $0xD8, Y0, Y0   \
	STORE(half, 64)

#define OF_EIGHTS(EIGHT, half, bytes) \
	PREFETCHT0 (SI)(R8*1)       \
	PREFETCHT0 64(SI)(R8*1)     \
	EIGHT(0, Y0)                \
	EIGHT(32, Y1)               \
	EIGHT(64, Y2)               \
	EIGHT(96, Y3)               \
	VPACKSSDW  Y1, Y0, Y0       \
	VPACKSSDW  Y3, Y2, Y2       \
	VPACKSSWB  Y2, Y0, Y0       \
	VPERMD     Y0, Y13, Y0      \
	STORE(half, bytes)

#define OF_WIDE(EIGHT, half) \
	PREFETCHT0 128(SI)(R8*1) \
	PREFETCHT0 192(SI)(R8*1) \
	OF_EIGHTS(EIGHT, half, 256)

#define NEXT_WORD(loop) \
	ADDQ $8, DI \
	DECQ CX     \
	JNZ  loop   \
	VZEROUPPER  \
	RET

DATA quarterOrder<>+0(SB)/8, $0x0703060205010400
GLOBL quarterOrder<>(SB), RODATA|NOPTR, $8

// func aboveSIMD(plane *uint64, data *byte, words, form int, cut, flip uint64, ahead int)
// The forms 0 to 3 are integers of 1 to 8 bytes, 4 is float32, and 5 float64.
TEXT ·aboveSIMD(SB), NOSPLIT, $0-56
	MOVQ      plane+0(FP), DI
	MOVQ      data+8(FP), SI
	MOVQ      words+16(FP), CX
	MOVQ      form+24(FP), DX
	MOVQ      ahead+48(FP), R8
	VPMOVZXBD quarterOrder<>(SB), Y13
	VMOVQ     cut+32(FP), X15
	VMOVQ     flip+40(FP), X14
	CMPQ      DX, $1
	JB        bytes
	JEQ       shorts
	TESTQ     $1, DX
	JNZ       wide
	VPBROADCASTD X15, Y15
	VPBROADCASTD X14, Y14
	CMPQ      DX, $2
	JEQ       int32s

float32s:
	OF_EIGHTS(FLOAT32S, 0, 128)
	OF_EIGHTS(FLOAT32S, 1, 128)
	NEXT_WORD(float32s)

int32s:
	OF_EIGHTS(INT32S, 0, 128)
	OF_EIGHTS(INT32S, 1, 128)
	NEXT_WORD(int32s)

wide:
	VPBROADCASTQ X15, Y15
	VPBROADCASTQ X14, Y14
	CMPQ         DX, $3
	JEQ          int64s

float64s:
	OF_WIDE(FLOAT64S, 0)
	OF_WIDE(FLOAT64S, 1)
	NEXT_WORD(float64s)

int64s:
	OF_WIDE(INT64S, 0)
	OF_WIDE(INT64S, 1)
	NEXT_WORD(int64s)

shorts:
	VPBROADCASTW X15, Y15
	VPBROADCASTW X14, Y14

nextShorts:
	OF_SHORTS(0)
	OF_SHORTS(1)
	NEXT_WORD(nextShorts)

bytes:
	VPBROADCASTB X15, Y15
	VPBROADCASTB X14, Y14

nextBytes:
	PREFETCHT0 (SI)(R8*1)
	OF_BYTES(0)
	OF_BYTES(1)
	NEXT_WORD(nextBytes)

// Lists the bits of one byte of the word at SI. X0 has the number of its bit 0 in each lane, and X1 has 8.
#define LIST_BYTE(offset) \
	MOVBLZX   offset(SI), AX     \
	VPMOVZXBW (R8)(AX*8), X2     \
	VPADDW    X0, X2, X2         \
	VMOVDQU   X2, (DI)(BX*2)     \
	POPCNTL   AX, AX             \
	ADDQ      AX, BX             \
	VPADDW    X1, X0, X0

// Lists the lowest bit of AX, if there is one. DX has the number of its bit 0.
#define LIST_LOWEST(offset) \
	TZCNTQ AX, R10              \
	BLSRQ  AX, AX               \
	ADDL   DX, R10              \
	MOVW   R10, offset(DI)(BX*2)

// func listBitsSIMD(out *uint16, plane *uint64, words, first int, setBits *[256][8]byte) int
TEXT ·listBitsSIMD(SB), NOSPLIT, $0-48
	MOVQ         out+0(FP), DI
	MOVQ         plane+8(FP), SI
	MOVQ         words+16(FP), CX
	MOVQ         first+24(FP), DX
	MOVQ         setBits+32(FP), R8
	MOVL         $8, AX
	VMOVD        AX, X1
	VPBROADCASTW X1, X1
	XORQ         BX, BX

word:
	MOVQ    (SI), AX
	POPCNTQ AX, R9
	CMPQ    R9, $5
	JA      many
	LIST_LOWEST(0)
	LIST_LOWEST(2)
	LIST_LOWEST(4)
	LIST_LOWEST(6)
	LIST_LOWEST(8)
	ADDQ    R9, BX
	JMP     next

many:
	VMOVD        DX, X0
	VPBROADCASTW X0, X0
	LIST_BYTE(0)
	LIST_BYTE(1)
	LIST_BYTE(2)
	LIST_BYTE(3)
	LIST_BYTE(4)
	LIST_BYTE(5)
	LIST_BYTE(6)
	LIST_BYTE(7)

next:
	ADDQ $8, SI
	ADDQ $64, DX
	DECQ CX
	JNZ  word
	MOVQ BX, ret+40(FP)
	RET

DATA counting<>+0(SB)/8, $0x0706050403020100
DATA counting<>+8(SB)/8, $0x0F0E0D0C0B0A0908
DATA counting<>+16(SB)/8, $0x1716151413121110
DATA counting<>+24(SB)/8, $0x1F1E1D1C1B1A1918
DATA counting<>+32(SB)/8, $0x2726252423222120
DATA counting<>+40(SB)/8, $0x2F2E2D2C2B2A2928
DATA counting<>+48(SB)/8, $0x3736353433323130
DATA counting<>+56(SB)/8, $0x3F3E3D3C3B3A3938
GLOBL counting<>(SB), RODATA|NOPTR, $64

// func listBitsAVX512(out *uint16, plane *uint64, words, first int) int
TEXT ·listBitsAVX512(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         plane+8(FP), SI
	MOVQ         words+16(FP), CX
	MOVQ         first+24(FP), DX
	VPBROADCASTW DX, Z0
	MOVL         $64, AX
	VPBROADCASTW AX, Z1
	VMOVDQU64    counting<>(SB), Z2
	XORQ         BX, BX

word:
	KMOVQ       (SI), K1
	POPCNTQ     (SI), AX
	VMOVDQA64   Z2, Z3
	VPCOMPRESSB Z2, K1, Z3
	VPMOVZXBW   X3, Y4
	VPADDW      Y0, Y4, Y4
	VMOVDQU     Y4, (DI)(BX*2)
	CMPQ        AX, $16
	JA          many

next:
	ADDQ   AX, BX
	VPADDW Z1, Z0, Z0
	ADDQ   $8, SI
	DECQ   CX
	JNZ    word
	MOVQ   BX, ret+32(FP)
	VZEROUPPER
	RET

many:
	VPMOVZXBW     Y3, Z4
	VPADDW        Z0, Z4, Z4
	VMOVDQU64     Z4, (DI)(BX*2)
	VEXTRACTI64X4 $1, Z3, Y3
	VPMOVZXBW     Y3, Z4
	VPADDW        Z0, Z4, Z4
	VMOVDQU64     Z4, 64(DI)(BX*2)
	JMP           next

// func andShiftedSIMD(out, plain, shifted *uint64, words, distance int, flipPlain, flipShifted uint64)
// It reads the word before shifted too.
TEXT ·andShiftedSIMD(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         plain+8(FP), SI
	MOVQ         shifted+16(FP), DX
	MOVQ         words+24(FP), CX
	MOVQ         $64, AX
	SUBQ         distance+32(FP), AX
	VMOVQ        AX, X13
	VMOVQ        distance+32(FP), X12
	VPBROADCASTQ flipPlain+40(FP), Y14
	VPBROADCASTQ flipShifted+48(FP), Y15

loop:
	VMOVDQU -32(DX)(CX*8), Y0
	VMOVDQU -40(DX)(CX*8), Y1
	VPXOR   -32(SI)(CX*8), Y14, Y2
	VPSLLQ  X12, Y0, Y0
	VPSRLQ  X13, Y1, Y1
	VPOR    Y1, Y0, Y0
	VPXOR   Y15, Y0, Y0
	VPAND   Y2, Y0, Y0
	VMOVDQU Y0, -32(DI)(CX*8)
	SUBQ    $4, CX
	JNZ     loop
	VZEROUPPER
	RET

// func addUpSIMD(ends, lengths *uint64, n int, start uint64) (lengthBits uint64)
TEXT ·addUpSIMD(SB), NOSPLIT, $0-40
	MOVQ         ends+0(FP), DI
	MOVQ         lengths+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTQ start+24(FP), Y15
	VPCMPEQQ     Y14, Y14, Y14
	VPXOR        Y13, Y13, Y13
	VPXOR        Y12, Y12, Y12

loop:
	PREFETCHT0 (SI)(R8*1)
	VMOVDQU    (SI), Y0
	VPADDQ     Y14, Y0, Y1
	VPOR       Y1, Y13, Y13
	VPSLLDQ    $8, Y0, Y1
	VPADDQ     Y1, Y0, Y0
	VPERMQ     $0x55, Y0, Y1
	VPBLENDD   $0xF0, Y1, Y12, Y1
	VPADDQ     Y1, Y0, Y0
	VPERMQ     $0xFF, Y0, Y1
	VPADDQ     Y15, Y0, Y0
	VPADDQ     Y1, Y15, Y15
	VMOVDQU    Y0, (DI)
	ADDQ       $32, SI
	ADDQ       $32, DI
	SUBQ       $4, CX
	JNZ        loop

	VEXTRACTI128 $1, Y13, X0
	VPOR         X0, X13, X0
	VPSRLDQ      $8, X0, X1
	VPOR         X1, X0, X0
	VMOVQ        X0, lengthBits+32(FP)
	VZEROUPPER
	RET
