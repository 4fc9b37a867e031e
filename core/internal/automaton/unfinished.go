package automaton

import (
	"iter"
	"sort"

	"github.com/rlematch/rlematch/core/internal/alphabet"
)

// membership says that the patterns sorted[lo:hi] pass through a group, whose
// strings have depth runs.
type membership struct {
	lo, hi, depth uint32
}

// Prefix is a suffix of the text, in whole runs but for the first, with which
// some patterns begin.
type Prefix struct {
	Runs  int
	state State
}

// Prefixes yields the prefixes that end where the state is, longest first.
func (a *Automaton) Prefixes(s State) iter.Seq[Prefix] {
	return func(yield func(Prefix) bool) {
		for s.group != root && yield(Prefix{int(a.members[s.group].depth), s}) {
			s = a.groups[s.group].failure
		}
	}
}

// Without is the state that has only the prefixes shorter than p.
func (a *Automaton) Without(p Prefix) State { return a.groups[p.state.group].failure }

// Unfinished yields the ranks of the patterns that begin with the prefix,
// agree with the open run after it, and have symbols left to match. Those
// that can take the most of that run come first.
func (a *Automaton) Unfinished(p Prefix, open alphabet.Class) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		if open.Symbol == alphabet.Absent {
			return
		}
		m := a.members[p.state.group]
		members := a.sorted[m.lo:m.hi]
		lo, hi := a.patterns.Alphabet.LettersOf(open.Symbol)
		end := sort.Search(len(members), func(i int) bool { return a.patterns.At(members[i])[p.Runs] >= hi })
		for i := end - 1; i >= 0; i-- {
			letters := a.patterns.At(members[i])
			next := letters[p.Runs]
			if next < lo || next < open.Letter {
				return
			}
			if next == open.Letter && (!open.Exact || len(letters) == p.Runs+1) {
				return
			}
			if letters[0] <= p.state.first && !yield(members[i]) {
				return
			}
		}
	}
}
