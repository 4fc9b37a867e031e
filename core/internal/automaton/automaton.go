// Package automaton is the paper's full algorithm (section 6): Aho-Corasick
// on runs, at a few predecessor searches for each run of text, whatever the
// text is.
//
// The trie holds the truncated patterns: each without its last run. Nodes that
// differ only in the length of their first run form a group, and share their
// edges and one failure link. A State is a group together with the first run
// as the text has it, which stands for the group's longest node that fits.
//
//	paper          here
//	G              group
//	D_G            edges, and group.shortestFirst of the child
//	F_v            group.failure
//	Z_v            State.first, the letter of the first run
//	i_v            Automaton.longestTruncated
//	Lemma 6        Automaton.reporter: package ancestor, over the trie of reversed truncated patterns
package automaton

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/ancestor"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	root = 0

	// noNode is the node of the reversed trie that no truncated pattern has.
	noNode = 1<<31 - 1
	// listed marks a group's output as an index into Automaton.lists, rather than a node.
	listed = 1 << 31
)

// State is the longest suffix of the text that begins some truncated pattern.
// The zero value is the state before any text.
type State struct {
	group, first uint32
}

// Automaton is immutable.
type Automaton struct {
	patterns *literal.Set

	groups     []group                  // breadth first, and then one that only ends the last one's children
	edges      predecessor.Sets[uint32] // by group: the letter that leads to it
	rootGroups []uint32                 // by symbol rank

	lists     []list                   // and then one that only ends the last
	firstRuns predecessor.Sets[uint32] // for each list, the first letters of its truncated patterns
	listNodes []uint32                 // for each of those letters, the node of the reversed trie
	reporter  *ancestor.Index

	// These are kept only if the Use needs them.
	members          []membership // by group
	sorted           []uint32     // the ranks, in an order that keeps each group's together
	firstLetterIndex firstLetterIndex
}

type group struct {
	firstChild    uint32
	shortestFirst uint32 // the least first letter of its nodes
	failure       State
	output        uint32 // a node of the reversed trie, or listed|list
}

// list names the truncated patterns that end in one group.
type list struct {
	first    uint32
	fallback uint32 // the node to use if the first run is too short for all
}

// Step takes the state past one whole run.
func (a *Automaton) Step(s State, run alphabet.ReducedRun) State {
	if run.Letter == 0 {
		return State{}
	}
	for run.Exact && s.group != root {
		g := &a.groups[s.group]
		child, ok := a.edges.Find(g.firstChild, a.groups[s.group+1].firstChild, run.Letter)
		if ok && a.groups[child].shortestFirst <= s.first {
			return State{child, s.first}
		}
		s = g.failure
	}
	// A pattern may begin inside the run, so any letter that fits will do.
	if child := a.rootGroups[run.Symbol]; child != root && a.groups[child].shortestFirst <= run.Letter {
		return State{child, run.Letter}
	}
	return State{}
}

// longestTruncated is the node of the longest truncated pattern that ends the text.
func (a *Automaton) longestTruncated(s State) uint32 {
	output := a.groups[s.group].output
	if output&listed == 0 {
		return output
	}
	l := output &^ listed
	if after := a.firstRuns.Rank(a.lists[l].first, a.lists[l+1].first, s.first); after > a.lists[l].first {
		return a.listNodes[after-1]
	}
	return a.lists[l].fallback
}

// Report appends, in no order, the hits of the patterns that end inside a
// run, given the state before it and its index.
func (a *Automaton) Report(hits []rle.Hit, s State, run alphabet.ReducedRun, index int) []rle.Hit {
	node := a.longestTruncated(s)
	if node == noNode || run.Letter == 0 {
		return hits
	}
	return a.reporter.Report(hits, rle.NewHit(index, 0), node, run.Symbol, run.Letter)
}

// Best yields the ranks that Report would list: first those that start earliest, and of them the longest. If
// soonest is set, it yields only those that end first.
func (a *Automaton) Best(s State, run alphabet.ReducedRun, soonest bool) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		node, limit := a.longestTruncated(s), run.Letter
		if node == noNode || limit == 0 {
			return
		}
		if soonest {
			limit = min(limit, a.reporter.Lightest(node, run.Symbol))
		}
		a.reporter.Deepest(node, run.Symbol, limit)(yield)
	}
}

// StartGrowth begins a query for ReportGrowth, about an open run that has a symbol and follows a state.
func (a *Automaton) StartGrowth(query *ancestor.IncrementalQuery, s State, symbol uint32) {
	*query = (*query)[:0]
	if node := a.longestTruncated(s); node != noNode && symbol != alphabet.Absent {
		a.reporter.Start(query, node, symbol)
	}
}

// ReportGrowth is Report for a run that has grown. It lists only the patterns that the query has not listed
// before.
func (a *Automaton) ReportGrowth(hits []rle.Hit, query *ancestor.IncrementalQuery, run alphabet.ReducedRun, index int) []rle.Hit {
	return a.reporter.RaiseLimit(hits, rle.NewHit(index, 0), query, run.Letter)
}

// Bytes is the memory held, the patterns aside.
func (a *Automaton) Bytes() int {
	return rle.Bytes(a.groups) + a.edges.Bytes() + rle.Bytes(a.rootGroups) + rle.Bytes(a.lists) +
		a.firstRuns.Bytes() + rle.Bytes(a.listNodes) + a.reporter.Bytes() + rle.Bytes(a.members) + rle.Bytes(a.sorted) + a.firstLetterIndex.bytes()
}
