package order

import "github.com/rlematch/rlematch/core/internal/pace"

// Node is a node of a compact trie. The strings below it, its own first, are
// those at places [First, End) of the sorted order, so ancestors are the
// nodes whose ranges enclose it.
type Node struct {
	Depth      uint64 // in decoded symbols
	First, End uint32
}

// Trie is a compact trie. Nodes[0] is the root.
type Trie struct {
	Nodes  []Node
	NodeOf []uint32 // by string
}

// NewTrie sorts the strings and adds them from left to right (Lemma 2).
func NewTrie(s *Strings, meter *pace.Meter) Trie {
	sorted := Sort(s, meter)
	t := Trie{Nodes: make([]Node, 1, 2*len(sorted)+1), NodeOf: make([]uint32, len(sorted))}
	rightmost := []uint32{0}
	top := func() *Node { return &t.Nodes[rightmost[len(rightmost)-1]] }
	deepen := func(depth uint64, first uint32) {
		if top().Depth < depth {
			rightmost = append(rightmost, uint32(len(t.Nodes)))
			t.Nodes = append(t.Nodes, Node{Depth: depth, First: first})
		}
	}
	var previous []uint32
	for place, i := range sorted {
		letters := s.At(i)
		meter.Step(8 + len(letters))
		shared, first := s.commonPrefix(previous, letters), uint32(place)
		for top().Depth > shared {
			top().End, first = uint32(place), top().First
			rightmost = rightmost[:len(rightmost)-1]
		}
		deepen(shared, first)
		deepen(s.commonPrefix(letters, letters), uint32(place))
		t.NodeOf[i], previous = rightmost[len(rightmost)-1], letters
	}
	for _, node := range rightmost {
		t.Nodes[node].End = uint32(len(sorted))
	}
	return t
}

// commonPrefix is measured in decoded symbols.
func (s *Strings) commonPrefix(a, b []uint32) uint64 {
	var length uint64
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			if s.Alphabet.SymbolOf[a[i]] == s.Alphabet.SymbolOf[b[i]] {
				length += s.Alphabet.Lengths[min(a[i], b[i])]
			}
			break
		}
		length += s.Alphabet.Lengths[a[i]]
	}
	return length
}
