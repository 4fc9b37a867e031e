package automaton

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/minima"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// membership says that the patterns sorted[lo:hi] pass through a group, whose
// strings have depth runs.
type membership struct {
	lo, hi, depth uint32
}

// A state stands for a prefix: the start of some patterns, with which the text ends. All its runs but the first
// are whole runs of the text.

// PrefixRuns is the number of runs in the state's prefix, or 0 if it has none.
func (a *Automaton) PrefixRuns(s State) int { return int(a.members[s.group].depth) }

// First is the longest letter with which the prefix may begin.
func (s State) First() uint32 { return s.first }

// WithFirst is the same state with a shorter first letter, which must not be 0.
func (s State) WithFirst(letter uint32) State { return State{s.group, letter} }

// Shorter is the state of the next prefix with fewer runs.
func (a *Automaton) Shorter(s State) State { return a.groups[s.group].failure }

// Up to so many patterns, reading them all is quicker than using the firstLetterIndex.
const fewPatterns = 8

// firstLetterIndex finds the patterns with a given first letter within a range of Automaton.sorted.
type firstLetterIndex struct {
	letters []uint32     // those that are first in some pattern
	starts  []uint32     // by such a letter: where its places start; and then where the last end
	places  []uint32     // in Automaton.sorted
	indexes minima.Table // for each of places, the pattern's index in the dictionary
}

func (a *Automaton) indexFirstLetters(meter *pace.Meter) {
	p, b := a.patterns, &a.firstLetterIndex
	for _, group := range a.rootGroups {
		if m := a.members[group]; m.hi-m.lo > fewPatterns {
			for place := m.lo; place < m.hi; place++ {
				b.places = append(b.places, place)
			}
		}
	}
	indexes, sorter := make([]uint32, len(b.places)), radix.Sorter{Meter: meter}
	for i, item := range sorter.By(b.places, func(place uint32) uint64 { return uint64(p.At(a.sorted[place])[0]) }) {
		indexes[i] = p.Records[a.sorted[item.Value]].Index
		if i == 0 || uint32(item.Key) != b.letters[len(b.letters)-1] {
			b.letters, b.starts = append(b.letters, uint32(item.Key)), append(b.starts, uint32(i))
		}
	}
	b.letters, b.starts, b.places = rle.Trim(b.letters), rle.Trim(append(b.starts, uint32(len(indexes)))), rle.Trim(b.places)
	b.indexes = minima.New(indexes)
}

func (b *firstLetterIndex) bytes() int {
	return rle.Bytes(b.letters) + rle.Bytes(b.starts) + rle.Bytes(b.places) + b.indexes.Bytes()
}

// Unfinished is a range of Automaton.sorted. Its patterns agree with a prefix, the length of its first run aside,
// and with the open run after it, and need more text to match.
type Unfinished struct{ lo, hi uint32 }

// Unfinished finds such patterns for a state's prefix.
func (a *Automaton) Unfinished(s State, open alphabet.ReducedRun) Unfinished {
	if open.Symbol == alphabet.Absent {
		return Unfinished{}
	}
	m := a.members[s.group]
	from := func(letter uint32, goesOn bool) uint32 {
		return m.lo + uint32(sort.Search(int(m.hi-m.lo), func(i int) bool {
			letters := a.patterns.At(a.sorted[int(m.lo)+i])
			next := letters[m.depth]
			return next > letter || next == letter && (!goesOn || len(letters) > int(m.depth)+1)
		}))
	}
	lo, hi := a.patterns.Alphabet.LettersOf(open.Symbol)
	if open.Exact {
		return Unfinished{from(open.Letter, true), from(hi, false)}
	}
	return Unfinished{from(max(lo, open.Letter+1), false), from(hi, false)}
}

// BestUnfinished returns the pattern that would start earliest: that with the longest first letter up to a limit,
// and of those the lowest index.
func (a *Automaton) BestUnfinished(u Unfinished, limit uint32) (rank uint32, ok bool, work int) {
	p, b := a.patterns, &a.firstLetterIndex
	shortest, _ := p.Alphabet.LettersOf(p.Alphabet.SymbolOf[limit])
	// Try the first letters from the longest down, for as long as that is quicker than reading all the patterns.
	if u.hi-u.lo > fewPatterns {
		for i, _ := slices.BinarySearch(b.letters, limit+1); work < int(u.hi-u.lo); i, work = i-1, work+4 {
			if i == 0 || b.letters[i-1] < shortest {
				return 0, false, work
			}
			places := b.places[b.starts[i-1]:b.starts[i]]
			from, _ := slices.BinarySearch(places, u.lo)
			if n, _ := slices.BinarySearch(places[from:], u.hi); n > 0 {
				at := b.starts[i-1] + uint32(from)
				return a.sorted[b.places[b.indexes.Lightest(at, at+uint32(n)-1)]], true, work
			}
		}
	}
	var best uint64
	for place := u.lo; place < u.hi; place, work = place+1, work+1 {
		if own := a.sorted[place]; p.At(own)[0] <= limit {
			if score := uint64(p.At(own)[0])<<32 | uint64(^p.Records[own].Index); score > best {
				rank, best = own, score
			}
		}
	}
	return rank, best > 0, work
}
