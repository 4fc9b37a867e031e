package compiler

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// nodeSet is some nodes of one rule.
type nodeSet [syntax.MaxSteps / 64]uint64

func only(node int) (s nodeSet) {
	s.put(node)
	return s
}

func (s *nodeSet) put(node int) { s[node/64] |= 1 << (node % 64) }

func (s *nodeSet) has(node int) bool { return s[node/64]>>(node%64)&1 != 0 }

func (s *nodeSet) add(other *nodeSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

func (s *nodeSet) meets(other *nodeSet) bool {
	for i := range s {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

func (s *nodeSet) count() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

func (s *nodeSet) all(yield func(int) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
