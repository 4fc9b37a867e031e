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

// A state stands for a prefix: a suffix of the text, in whole runs but for the
// first, with which some patterns begin.

// Runs is how many the state's prefix has, or 0 if there is none.
func (a *Automaton) Runs(s State) int { return int(a.members[s.group].depth) }

// First is the longest letter with which the prefix may begin.
func (s State) First() uint32 { return s.first }

// From is the state whose prefix may begin with a shorter letter at most, which is not 0.
func (s State) From(letter uint32) State { return State{s.group, letter} }

// Shorter is the state of the next prefix with fewer runs.
func (a *Automaton) Shorter(s State) State { return a.groups[s.group].failure }

// So many patterns are quicker to read than to look up.
const fewPatterns = 8

// beginnings finds patterns by their first letter among a stretch of the sorted ones.
type beginnings struct {
	letters []uint32 // those that are first in some pattern
	starts  []uint32 // by such a letter, and one more: where its places start
	places  []uint32
	indexes minima.Table // beside places
}

func (a *Automaton) indexBeginnings(meter *pace.Meter) {
	p, b := a.patterns, &a.beginnings
	for _, group := range a.rootGroups {
		if m := a.members[group]; m.hi-m.lo > fewPatterns {
			for place := m.lo; place < m.hi; place++ {
				b.places = append(b.places, place)
			}
		}
	}
	indexes, sorter := make([]uint32, len(b.places)), radix.Sorter{Meter: meter}
	for i, item := range sorter.By(b.places, func(place uint32) uint64 { return uint64(p.At(a.sorted[place])[0]) }) {
		if indexes[i] = p.Records[a.sorted[item.Value]].Index; i == 0 || uint32(item.Key) != b.letters[len(b.letters)-1] {
			b.letters, b.starts = append(b.letters, uint32(item.Key)), append(b.starts, uint32(i))
		}
	}
	b.letters, b.starts, b.places = rle.Trim(b.letters), rle.Trim(append(b.starts, uint32(len(indexes)))), rle.Trim(b.places)
	b.indexes = minima.New(indexes)
}

func (b *beginnings) bytes() int {
	return rle.Bytes(b.letters) + rle.Bytes(b.starts) + rle.Bytes(b.places) + b.indexes.Bytes()
}

// Unfinished is the patterns that agree with a prefix but for its first run, and
// with the open run after it, and that have symbols left to match.
type Unfinished struct{ lo, hi uint32 }

// Unfinished finds them for a state's prefix.
func (a *Automaton) Unfinished(s State, open alphabet.Class) Unfinished {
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

// Foremost returns the pattern with the longest first letter up to a limit, and of those the lowest index.
func (a *Automaton) Foremost(u Unfinished, limit uint32) (rank uint32, ok bool, work int) {
	p, b := a.patterns, &a.beginnings
	shortest, _ := p.Alphabet.LettersOf(p.Alphabet.SymbolOf[limit])
	// Letters are tried for as long as that is quicker than reading the patterns.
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
			if merit := uint64(p.At(own)[0])<<32 | uint64(^p.Records[own].Index); merit > best {
				rank, best = own, merit
			}
		}
	}
	return rank, best > 0, work
}
