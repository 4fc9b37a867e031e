//go:build !purego

#include "textflag.h"

// The twins of dense.go.

// Compares the 64 bytes at SI+R10 with those one element earlier, at offset+base+R10. Sets the zero flag if all are equal.
#define COMPARE(offset, base) \
	PREFETCHT0 1024(SI)(R10*1)                  \
	VMOVDQU    (SI)(R10*1), Y0                  \
	VMOVDQU    32(SI)(R10*1), Y1                \
	VPCMPEQB   (offset)(base)(R10*1), Y0, Y0    \
	VPCMPEQB   (offset+32)(base)(R10*1), Y1, Y1 \
	VPAND      Y0, Y1, Y2                       \
	VPMOVMSKB  Y2, AX                           \
	INCL       AX

// After COMPARE, gives AX a bit for each byte that differs.
#define CHANGED \
	VPMOVMSKB Y0, AX  \
	VPMOVMSKB Y1, DX  \
	SHLQ      $32, DX \
	ORQ       DX, AX  \
	NOTQ      AX

// One start, by the lowest bit of AX. Without any, it reads the last of the 64 bytes.
#define ONE(offset) \
	MOVQ    AX, DX              \
	ORQ     R13, DX             \
	TZCNTQ  DX, DX              \
	BLSRQ   AX, AX              \
	ADDQ    R10, DX             \
	MOVBLZX (SI)(DX*1), R11     \
	SHLL    $8, DX              \
	ORL     R11, DX             \
	MOVL    DX, offset(DI)(BX*4)

// The starts among eight bytes, by the lowest byte of AX. Y9 has their position, above a symbol.
#define EIGHT(offset) \
	MOVBLZX    AX, DX                \
	SHRQ       $8, AX                \
	VMOVQ      (R12)(DX*8), X0       \
	VMOVQ      offset(SI)(R10*1), X1 \
	VPSHUFB    X0, X1, X1            \
	VPUNPCKLBW X0, X1, X0            \
	VPMOVZXWD  X0, Y0                \
	VPADDD     Y9, Y0, Y0            \
	VPADDD     Y8, Y9, Y9            \
	VMOVDQU    Y0, (DI)(BX*4)        \
	POPCNTL    DX, DX                \
	ADDQ       DX, BX

// func startsAVX2(words *uint32, limit int, data *byte, end int, setBits *[256][8]byte) (n, at int)
TEXT ·startsAVX2(SB), NOSPLIT, $0-56
	MOVQ         words+0(FP), DI
	MOVQ         limit+8(FP), R8
	MOVQ         data+16(FP), SI
	MOVQ         end+24(FP), R9
	MOVQ         setBits+32(FP), R12
	MOVL         $(8<<8), AX
	VMOVD        AX, X8
	VPBROADCASTD X8, Y8
	MOVQ         $(1<<63), R13
	MOVQ         $1, R10             // at
	MOVQ         $1, BX              // n

loop:
	COMPARE(-1, SI)
	JZ         next
	CHANGED
	POPCNTQ    AX, CX
	CMPQ       CX, $12
	JA         many
	ADDQ       BX, CX

	// Writing four at a time, wanted or not, saves mispredicted branches.
four:
	ONE(0)
	ONE(4)
	ONE(8)
	ONE(12)
	ADDQ  $4, BX
	TESTQ AX, AX
	JNZ   four
	MOVQ  CX, BX
	JMP   next

many:
	VMOVD        R10, X9
	VPSLLD       $8, X9, X9
	VPBROADCASTD X9, Y9
	EIGHT(0)
	EIGHT(8)
	EIGHT(16)
	EIGHT(24)
	EIGHT(32)
	EIGHT(40)
	EIGHT(48)
	EIGHT(56)

next:
	ADDQ $64, R10
	CMPQ BX, R8
	JA   done
	CMPQ R10, R9
	JB   loop

done:
	MOVQ BX, n+40(FP)
	MOVQ R10, at+48(FP)
	VZEROUPPER
	RET

// func lengthsAVX2(words *uint32, n int)
TEXT ·lengthsAVX2(SB), NOSPLIT, $0-16
	MOVQ     words+0(FP), DI
	MOVQ     n+8(FP), CX
	VPCMPEQD Y8, Y8, Y8
	VPSLLD   $8, Y8, Y8

loop:
	VMOVDQU (DI), Y0
	VPAND   4(DI), Y8, Y1
	VPAND   Y0, Y8, Y2
	VPANDN  Y0, Y8, Y0
	VPSUBD  Y2, Y1, Y1
	VPOR    Y0, Y1, Y1
	VMOVDQU Y1, (DI)
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     loop
	VZEROUPPER
	RET

// By size: the bits of a byte mask at which elements begin.
DATA elementStarts<>+0(SB)/8, $0xFFFFFFFFFFFFFFFF
DATA elementStarts<>+8(SB)/8, $0x5555555555555555
DATA elementStarts<>+16(SB)/8, $0x1111111111111111
DATA elementStarts<>+24(SB)/8, $0x0101010101010101
GLOBL elementStarts<>(SB), RODATA|NOPTR, $32

#define LIST(offset) \
	TZCNTQ AX, DX                \
	BLSRQ  AX, AX                \
	ADDL   R11, DX               \
	MOVL   DX, offset(DI)(BX*4)

// func changesAVX2(out *uint32, room int, data *byte, end, size int) (n, at int)
TEXT ·changesAVX2(SB), NOSPLIT, $0-56
	MOVQ  out+0(FP), DI
	MOVQ  room+8(FP), R8
	MOVQ  data+16(FP), SI
	MOVQ  end+24(FP), R9
	MOVQ  size+32(FP), CX
	SUBQ  $64, R8
	MOVQ  $1, R10
	SHLQ  CX, R10              // at
	MOVQ  SI, R12
	SUBQ  R10, R12             // data, one element earlier
	LEAQ  elementStarts<>(SB), AX
	MOVQ  (AX)(CX*8), R13
	XORQ  BX, BX               // n

loop:
	COMPARE(0, R12)
	JNZ        changed
	ADDQ       $64, R10
	CMPQ       R10, R9
	JB         loop
	JMP        done

changed:
	CHANGED
	TESTQ     CX, CX
	JZ        list

	// Gather each element's bits into its first, then keep one bit an element.
	MOVQ $1, R11
	MOVQ CX, R14

gather:
	SHRXQ R11, AX, DX
	ORQ   DX, AX
	ADDQ  R11, R11
	DECQ  R14
	JNZ   gather

	// PEXT is slow on early Zen, but only wide elements that change come here.
	PEXTQ R13, AX, AX

list:
	SHRXQ   CX, R10, R11
	POPCNTQ AX, R14
	ADDQ    BX, R14

	// Writing four at a time, wanted or not, saves mispredicted branches.
four:
	LIST(0)
	LIST(4)
	LIST(8)
	LIST(12)
	ADDQ  $4, BX
	TESTQ AX, AX
	JNZ   four
	MOVQ  R14, BX
	ADDQ  $64, R10
	CMPQ  BX, R8
	JA    done
	CMPQ  R10, R9
	JB    loop

done:
	MOVQ BX, n+40(FP)
	MOVQ R10, at+48(FP)
	VZEROUPPER
	RET
