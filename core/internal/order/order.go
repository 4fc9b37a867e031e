// Package order is the paper's section 3: it sorts run-length strings in the order of their decoded forms (Sort,
// Lemma 3), and builds their compact trie (NewTrie, Lemmas 2 and 4), without decoding them.
//
// Comparing runs does not give that order: aac comes after aaa, though 2 < 3. The paper sorts by runs and then
// reshapes the trie. Here each run gets a key that also says whether the next symbol is smaller or greater. Among
// runs of one symbol, those followed by a smaller one (or by nothing) come first, shortest first; then those
// followed by a greater one, longest first. Strings of such keys sort as the decoded strings do.
package order

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
)

// Strings is a list of strings of maximal runs, written in letters.
type Strings struct {
	Alphabet *alphabet.Alphabet
	Letters  []uint32
	Offsets  []uint32 // string i is Letters[Offsets[i]:Offsets[i+1]]
}

// Len is the number of strings.
func (s *Strings) Len() int { return len(s.Offsets) - 1 }

// At returns a string.
func (s *Strings) At(i uint32) []uint32 { return s.Letters[s.Offsets[i]:s.Offsets[i+1]] }

// key is the sorting key of a string's run at a depth, or 0 past its end.
func (s *Strings) key(i uint32, depth int) uint64 {
	letters := s.At(i)
	if depth >= len(letters) {
		return 0
	}
	letter := letters[depth]
	lo, hi := s.Alphabet.LettersOf(s.Alphabet.SymbolOf[letter])
	if depth+1 < len(letters) && letters[depth+1] > letter {
		return uint64(2*hi - 1 - (letter - lo))
	}
	return uint64(lo + letter)
}

// Sort returns the indexes of the strings in order; equal strings keep theirs.
// It takes time in proportion to the runs needed to tell the strings apart.
func Sort(s *Strings, meter *pace.Meter) []uint32 {
	type tie struct{ lo, hi, depth int }
	sorted := radix.Identity(s.Len())
	sorter := radix.Sorter{Meter: meter}
	for ties := []tie{{0, len(sorted), 0}}; len(ties) > 0; {
		t := ties[len(ties)-1]
		ties = ties[:len(ties)-1]
		items := sorter.By(sorted[t.lo:t.hi], func(i uint32) uint64 { return s.key(i, t.depth) })
		for at := 0; at < len(items); {
			n := radix.EqualKeys(items[at:])
			if n > 1 && items[at].Key != 0 {
				ties = append(ties, tie{t.lo + at, t.lo + at + n, t.depth + 1})
			}
			at += n
		}
	}
	return sorted
}

// HasPrefix reports whether string i, decoded, begins with another.
func (s *Strings) HasPrefix(i, prefix uint32) bool {
	whole, part := s.At(i), s.At(prefix)
	last := len(part) - 1
	return last < len(whole) && whole[last] >= part[last] && s.Alphabet.SymbolOf[whole[last]] == s.Alphabet.SymbolOf[part[last]] &&
		slices.Equal(whole[:last], part[:last])
}
