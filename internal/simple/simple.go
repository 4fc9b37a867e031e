// Package simple is the paper's section 5: Aho-Corasick with each run as one
// letter. It shares no code with the product, so tests use it as a second
// reference, and the scaling benchmark shows where it is slow: a failure link
// may shorten the first run by only one symbol.
//
// It takes maximal runs, and patterns of at least two. Where the paper queries
// its reporting structure, this walks the truncated patterns that end the text.
package simple

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core"
)

type node struct {
	children map[core.Run]*node
	failure  *node
	// output is the nearest node, along failure links from this one on, that has endings.
	output  *node
	endings []ending // of the patterns whose runs but the last lead here
}

type ending struct {
	pattern int
	last    core.Run
	length  uint64
}

// Automaton finds overlapping matches.
type Automaton struct {
	// Failures counts the failure links that Find has followed.
	Failures int

	root        *node
	firstRuns   map[uint64][]uint64 // by symbol: the sorted lengths of the root's children
	lastSymbols map[uint64]bool
}

// New builds the automaton.
func New(patterns [][]core.Run) *Automaton {
	a := &Automaton{root: &node{}, firstRuns: map[uint64][]uint64{}, lastSymbols: map[uint64]bool{}}
	for index, runs := range patterns {
		at, last := a.root, runs[len(runs)-1]
		length := last.Length
		for _, run := range runs[:len(runs)-1] {
			if at.children == nil {
				at.children = map[core.Run]*node{}
			}
			if at.children[run] == nil {
				at.children[run] = &node{}
			}
			at, length = at.children[run], length+run.Length
		}
		at.endings, a.lastSymbols[last.Symbol] = append(at.endings, ending{index, last, length}), true
	}
	for run := range a.root.children {
		a.firstRuns[run.Symbol] = append(a.firstRuns[run.Symbol], run.Length)
	}
	for _, lengths := range a.firstRuns {
		slices.Sort(lengths)
	}
	a.linkFailures()
	a.Failures = 0
	return a
}

// linkFailures goes by depth, and within a depth by the length of the first run.
func (a *Automaton) linkFailures() {
	var queue []*node
	link := func(n, failure *node) {
		if n.failure, n.output = failure, failure.output; n.endings != nil {
			n.output = n
		}
		queue = append(queue, n)
	}
	for symbol, lengths := range a.firstRuns {
		for _, length := range lengths {
			link(a.root.children[core.Run{Symbol: symbol, Length: length}], a.step(a.root, core.Run{Symbol: symbol, Length: length - 1}))
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for run, child := range queue[0].children {
			link(child, a.step(queue[0].failure, run))
		}
	}
}

func (a *Automaton) step(at *node, run core.Run) *node {
	for ; at != a.root; at = at.failure {
		if child := at.children[run]; child != nil {
			return child
		}
		a.Failures++
	}
	lengths := a.firstRuns[run.Symbol]
	if fitting, _ := slices.BinarySearch(lengths, run.Length+1); fitting > 0 {
		return a.root.children[core.Run{Symbol: run.Symbol, Length: lengths[fitting-1]}]
	}
	return a.root
}

// Find returns the matches in a text, in order.
func (a *Automaton) Find(text []core.Run) []core.Match {
	var matches []core.Match
	at, position := a.root, uint64(0)
	for _, run := range text {
		for n := at.output; n != nil && a.lastSymbols[run.Symbol]; n = n.failure.output {
			for _, e := range n.endings {
				end := position + e.last.Length
				if e.last.Symbol == run.Symbol && e.last.Length <= run.Length {
					matches = append(matches, core.Match{Pattern: e.pattern, Start: end - e.length, End: end})
				}
			}
		}
		at, position = a.step(at, run), position+run.Length
	}
	slices.SortFunc(matches, func(x, y core.Match) int {
		return cmp.Or(cmp.Compare(x.End, y.End), cmp.Compare(x.Start, y.Start), cmp.Compare(x.Pattern, y.Pattern))
	})
	return matches
}
