package kernel

import (
	"encoding/binary"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// Codes is the number of values that a code may have. A byte's top bit
	// stays free, which lets the portable forms compare eight codes at once.
	Codes = 128
	// Lanes is how many codes are compared at once.
	Lanes = 32
	// Stride is how many tests are made without a branch.
	Stride = 4
	// GateTests is how many tests a gate has. Most text fails the first Stride of them.
	GateTests = 12
)

// Task asks for the place At in the codes to be tested against a target: a node, or whatever else the caller means
// by the number.
type Task struct{ Target, At uint32 }

// Gate passes the places where the code at each offset lies within its bounds.
type Gate struct {
	Offsets   [GateTests]uint32
	Low, High [GateTests]byte
	Target    uint32
}

const (
	ones = 0x0101_0101_0101_0101
	tops = 0x80 * ones
)

// within has the top bit of each byte set where low <= x <= high.
func within(x, low, high uint64) uint64 { return ((x | tops) - low) & ((high | tops) - x) }

// topBits gathers the top bits of eight bytes.
func topBits(word uint64) uint32 { return uint32(word & tops * 0x0002_0408_1020_4081 >> 56) }

// PassGates tests the n places from at on against each gate, and writes a task for each that passes. It stops when
// fewer than n tasks would fit, and returns how many it wrote and how many gates it took. It may read Lanes codes
// past the last.
func PassGates(tasks []Task, gates []Gate, codes []byte, at, n int) (written, taken int) {
	if wholeSIMD(min(len(gates), n), 1) > 0 && len(tasks) >= n {
		return passSIMD(&tasks[0], len(tasks)-n, &gates[0], len(gates), &codes[0], at, at+n)
	}
	for ; taken < len(gates) && len(tasks)-written >= n; taken++ {
		g := &gates[taken]
		var low, high [GateTests]uint64
		for k := range GateTests {
			low[k], high[k] = ones*uint64(g.Low[k]), ones*uint64(g.High[k])
		}
		for i := at; i < at+n; i += 8 {
			test := func(k int) uint64 {
				return within(binary.LittleEndian.Uint64(codes[i+int(g.Offsets[k]):]), low[k], high[k])
			}
			passed := test(0) & test(1) & test(2) & test(3) & tops
			for k := Stride; k < GateTests && passed != 0; k++ {
				passed &= test(k)
			}
			for lane := i; passed != 0 && lane < at+n; lane, passed = lane+1, passed>>8 {
				tasks[written] = Task{g.Target, uint32(lane)}
				written += rle.Bit(passed&0x80 != 0)
			}
		}
	}
	return written, taken
}

// Node has up to Lanes children, and tests that tell which of them may match.
type Node struct {
	From, To   uint32 // its tests: a positive multiple of Stride
	Children   uint32 // a bit for each
	FirstChild uint32
}

// Test has each child's bounds on one code.
type Test struct{ Low, High [Lanes]byte }

// Forest is the nodes of any number of trees.
type Forest struct {
	Nodes   []Node
	Tests   []Test
	Offsets []uint32 // by test: where its code lies
}

// Visit sets passed[i] to the children that pass all tests of task i's node.
func (f *Forest) Visit(passed []uint32, tasks []Task, codes []byte) {
	passed = passed[:len(tasks)]
	if wholeSIMD(len(tasks), 1) > 0 {
		visitSIMD(f, &passed[0], &tasks[0], len(tasks), &codes[0])
		return
	}
	for i, task := range tasks {
		node := &f.Nodes[task.Target]
		passed[i] = node.Children
		for lane := 0; node.Children>>lane != 0 && lane < Lanes; lane += 8 {
			alive := uint64(tops)
			for k := node.From; k < node.To && alive != 0; k++ {
				alive &= f.Tests[k].eight(lane, codes[task.At+f.Offsets[k]])
			}
			passed[i] &^= topBits(^alive) << lane
		}
	}
}

// Overlapping has a bit for each child whose bounds include any of the codes from low to high.
func (t *Test) Overlapping(low, high byte) (children uint32) {
	for lane := 0; lane < Lanes; lane += 8 {
		lows, highs := binary.LittleEndian.Uint64(t.Low[lane:]), binary.LittleEndian.Uint64(t.High[lane:])
		children |= topBits(((ones*uint64(high)|tops)-lows)&((highs|tops)-ones*uint64(low))) << lane
	}
	return children
}

func (t *Test) eight(lane int, code byte) uint64 {
	return within(ones*uint64(code), binary.LittleEndian.Uint64(t.Low[lane:]), binary.LittleEndian.Uint64(t.High[lane:]))
}
