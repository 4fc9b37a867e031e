package automaton

import (
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/ancestor"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/order"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Use says what an automaton must be able to do. Each costs memory, and includes those before it.
type Use int

// The uses.
const (
	Reporting         Use = iota
	Selecting             // also PrefixRuns
	FindingUnfinished     // also Unfinished and BestUnfinished
)

// New builds the automaton. It never reports the ranks that are marked unselectable; that list may be nil.
func New(patterns *literal.Set, unselectable []bool, use Use, meter *pace.Meter) *Automaton {
	a := &Automaton{patterns: patterns}
	nodes := a.buildReporter(unselectable, meter)
	a.buildGroups(nodes, meter)
	a.linkFailures(meter)
	if use == FindingUnfinished {
		a.indexFirstLetters(meter)
	} else {
		a.sorted = nil
	}
	if use == Reporting {
		a.members = nil
	}
	a.members = rle.Trim(a.members)
	return a
}

// buildReporter is the reduction of section 4.2. It returns each pattern's
// node in the compact trie of the reversed truncated patterns.
func (a *Automaton) buildReporter(unselectable []bool, meter *pace.Meter) []uint32 {
	p := a.patterns
	reversed := order.Strings{
		Alphabet: p.Alphabet,
		Letters:  make([]uint32, 0, len(p.Letters)-p.Len()),
		Offsets:  make([]uint32, 1, p.Len()+1),
	}
	for rank := range uint32(p.Len()) {
		letters := p.At(rank)
		meter.Step(len(letters))
		reversed.Letters = append(reversed.Letters, letters[:len(letters)-1]...)
		slices.Reverse(reversed.Letters[reversed.Offsets[rank]:])
		reversed.Offsets = append(reversed.Offsets, uint32(len(reversed.Letters)))
	}
	trie := order.NewTrie(&reversed, meter)
	marks, nodes := make([]ancestor.Mark, p.Len()), make([]uint32, p.Len())
	for rank, record := range p.Records {
		meter.Step(4)
		node := trie.Nodes[trie.NodeOf[rank]]
		color := p.Alphabet.SymbolOf[record.LastLetter]
		marks[rank] = ancestor.Mark{Enter: node.First, Exit: node.End, Color: color, Weight: record.LastLetter}
		nodes[rank] = node.First
		if unselectable != nil && unselectable[rank] {
			marks[rank].Weight = math.MaxUint32
		}
	}
	a.reporter = ancestor.New(marks, len(p.Alphabet.Symbols.List()), meter)
	return nodes
}

// buildGroups builds the trie of groups breadth first. Each group sorts its patterns by their next letter, so that
// the patterns of each child lie together.
func (a *Automaton) buildGroups(nodes []uint32, meter *pace.Meter) {
	p := a.patterns
	most := len(p.Letters) - p.Len() + 2
	a.groups, a.members, a.edges.Keys = make([]group, 1, most), make([]membership, 1, most), make([]uint32, 1, most)
	a.groups[root] = group{firstChild: 1, output: noNode}
	addGroup := func(letter uint32, m membership) {
		a.groups, a.members = append(a.groups, group{}), append(a.members, m)
		a.edges.Keys = append(a.edges.Keys, letter)
	}
	sorter := radix.Sorter{Meter: meter}

	a.sorted = radix.Identity(p.Len())
	a.rootGroups = make([]uint32, len(p.Alphabet.Symbols.List()))
	items := sorter.By(a.sorted, func(rank uint32) uint64 { return uint64(p.Alphabet.SymbolOf[p.At(rank)[0]]) })
	for at, n := 0, 0; at < len(items); at += n {
		n = radix.EqualKeys(items[at:])
		a.rootGroups[items[at].Key] = uint32(len(a.groups))
		addGroup(0, membership{uint32(at), uint32(at + n), 1})
	}

	var ending []uint32
	for g := 1; g < len(a.groups); g++ {
		m, shortest := a.members[g], ^uint32(0)
		items := sorter.By(a.sorted[m.lo:m.hi], func(rank uint32) uint64 {
			letters := p.At(rank)
			shortest = min(shortest, letters[0])
			return uint64(letters[m.depth])<<1 | uint64(rle.Bit(int(m.depth)+1 < len(letters)))
		})
		a.groups[g] = group{firstChild: uint32(len(a.groups)), shortestFirst: shortest}
		ending = ending[:0]
		for at, n := 0, 0; at < len(items); at += n {
			n = radix.EqualKeys(items[at:])
			lo := m.lo + uint32(at)
			if goesOn := items[at].Key&1 == 1; goesOn {
				addGroup(uint32(items[at].Key>>1), membership{lo, lo + uint32(n), m.depth + 1})
			} else {
				ending = append(ending, a.sorted[lo:lo+uint32(n)]...)
			}
		}
		if len(ending) > 0 {
			a.groups[g].output = listed | uint32(len(a.lists))
			a.addList(sorter.By(ending, func(rank uint32) uint64 { return uint64(p.At(rank)[0]) }), nodes)
		}
	}
	a.groups = rle.Trim(append(a.groups, group{firstChild: uint32(len(a.groups))}))
	a.lists = rle.Trim(append(a.lists, list{first: uint32(len(a.listNodes))}))
	a.listNodes, a.firstRuns.Keys, a.edges.Keys = rle.Trim(a.listNodes), rle.Trim(a.firstRuns.Keys), rle.Trim(a.edges.Keys)
	for l := range len(a.lists) - 1 {
		a.firstRuns.Index(a.lists[l].first, a.lists[l+1].first)
	}
	for g := 1; g < len(a.groups)-1; g++ {
		a.edges.Index(a.groups[g].firstChild, a.groups[g+1].firstChild)
	}
}

func (a *Automaton) addList(byFirstLetter []radix.Item, nodes []uint32) {
	a.lists = append(a.lists, list{first: uint32(len(a.listNodes))})
	for i, item := range byFirstLetter {
		if i == 0 || item.Key != byFirstLetter[i-1].Key {
			a.firstRuns.Keys = append(a.firstRuns.Keys, uint32(item.Key))
			a.listNodes = append(a.listNodes, nodes[item.Value])
		}
	}
}

// linkFailures uses Step itself, so links obey the same rules as the search.
func (a *Automaton) linkFailures(meter *pace.Meter) {
	for id := 1; id < len(a.groups)-1; id++ {
		g := &a.groups[id]
		inherited := a.longestTruncated(g.failure)
		if g.output&listed != 0 {
			a.lists[g.output&^listed].fallback = inherited
		} else {
			g.output = inherited
		}
		for child := g.firstChild; child < a.groups[id+1].firstChild; child++ {
			meter.Step(8)
			letter := a.edges.Keys[child]
			run := alphabet.ReducedRun{Symbol: a.patterns.Alphabet.SymbolOf[letter], Letter: letter, Exact: true}
			a.groups[child].failure = a.Step(g.failure, run)
		}
	}
}
