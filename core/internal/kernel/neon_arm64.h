// NEON instructions that Go's assembler lacks, under Arm's names. They take the numbers of registers, in Go's
// order: the second operand m, the first operand n, and the destination d.

// The widths of lanes.
#define BITS8  0
#define BITS16 1
#define BITS32 2
#define BITS64 3

#define THREE_SAME(opcode, lanes, m, n, d) WORD $(opcode | (lanes)<<22 | (m)<<16 | (n)<<5 | (d))

#define VBIC(m, n, d)         THREE_SAME(0x4E601C00, 0, m, n, d)       // n &^ m
#define CMGE(lanes, m, n, d)  THREE_SAME(0x4E203C00, lanes, m, n, d)   // n >= m, signed
#define FCMGE(lanes, m, n, d) THREE_SAME(0x6E20E400, lanes-2, m, n, d) // n >= m, as floats
#define USHL(lanes, m, n, d)  THREE_SAME(0x6E204400, lanes, m, n, d)   // n << m, or n >> -m

// Sets a register to the bytes 1, 2, 4 ... 128, twice.
#define BIT_OF_EACH_BYTE(scratch, to) \
	MOVD $0x8040201008040201, scratch \
	VDUP scratch, to.D2
