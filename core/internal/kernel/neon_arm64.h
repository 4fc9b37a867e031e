// NEON instructions that Go's assembler lacks, under Arm's names. They take the numbers of registers, in Go's
// order: the second operand m, the first operand n, and the destination d.

// The widths of lanes.
#define BITS8  0
#define BITS16 1
#define BITS32 2
#define BITS64 3

#define ENCODE(opcode, lanes, m, n, d) WORD $(opcode | (lanes)<<22 | (m)<<16 | (n)<<5 | (d))

#define VBIC(m, n, d)          ENCODE(0x4E601C00, 0, m, n, d)       // n &^ m
#define VCMGE(lanes, m, n, d)  ENCODE(0x4E203C00, lanes, m, n, d)   // n >= m, signed
#define VCMHS(lanes, m, n, d)  ENCODE(0x6E203C00, lanes, m, n, d)   // n >= m, unsigned
#define VCMHI(lanes, m, n, d)  ENCODE(0x6E203400, lanes, m, n, d)   // n > m, unsigned
#define VFCMGE(lanes, m, n, d) ENCODE(0x6E20E400, lanes-2, m, n, d) // n >= m, as floats
#define VUSHL(lanes, m, n, d)  ENCODE(0x6E204400, lanes, m, n, d)   // n << m, or n >> -m

// These have lanes of 32 bits.
#define VMUL(m, n, d) ENCODE(0x4E209C00, BITS32, m, n, d) // n * m
#define VMLA(m, n, d) ENCODE(0x4E209400, BITS32, m, n, d) // d + n * m
#define VUCVTF(n, d)  ENCODE(0x6E21D800, 0, 0, n, d)      // n as a float

// These narrow n to lanes of half the width, saturating, for the lower or the upper half of d.
#define VUQXTN(lanes, n, d)  ENCODE(0x2E214800, lanes, 0, n, d)
#define VUQXTN2(lanes, n, d) ENCODE(0x6E214800, lanes, 0, n, d)

// These widen the lanes of the lower or the upper half of n, which are SIGNED or UNSIGNED.
#define SIGNED   0x0F00A400
#define UNSIGNED 0x2F00A400
#define VXTL(sign, lanes, n, d)  ENCODE(sign, 0, 8<<lanes, n, d)
#define VXTL2(sign, lanes, n, d) ENCODE(sign | 1<<30, 0, 8<<lanes, n, d)

// Keeps four bits of each byte of n, in the lower half of d.
#define VSHRN4(n, d) ENCODE(0x0F0C8400, 0, 0, n, d)

// NEON has no instruction that gathers a bit from each lane. Lanes of all ones or all zeros are narrowed to bytes,
// each byte keeps a different bit, and neighbours are added up.

// Takes every second byte of two registers, which halves the width of their lanes.
#define NARROW(low, high, to) VUZP1 high.B16, low.B16, to.B16

// Narrows V0 to V3 to a quarter.
#define QUARTER(to) \
	NARROW(V0, V1, V0) \
	NARROW(V2, V3, V2) \
	NARROW(V0, V2, to)

// Sets a register to the bytes 1, 2, 4 ... 128, twice.
#define BIT_OF_EACH_BYTE(scratch, to) \
	MOVD $0x8040201008040201, scratch \
	VDUP scratch, to.D2

// Gathers a bit from each byte of two registers, in the first 32 bits of low. bits is from BIT_OF_EACH_BYTE.
#define GATHER(bits, low, high) \
	VAND  bits.B16, low.B16, low.B16   \
	VAND  bits.B16, high.B16, high.B16 \
	VADDP high.B16, low.B16, low.B16   \
	VADDP low.B16, low.B16, low.B16    \
	VADDP low.B16, low.B16, low.B16
