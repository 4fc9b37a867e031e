package order

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/oracle"
	"github.com/rlematch/rlematch/core/internal/rle"
)

func TestTheTrieIsThatOfTheDecodedStrings(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		decoded, list := make([][]uint64, 1+r.IntN(40)), Strings{Offsets: []uint32{0}}
		var runs []rle.Run
		for i := range decoded {
			for range r.IntN(7) {
				decoded[i] = append(decoded[i], r.Uint64N(5)/2)
			}
			runs = append(runs, oracle.Encode(decoded[i])...)
			list.Offsets = append(list.Offsets, uint32(len(runs)))
		}
		list.Alphabet, list.Letters = alphabet.New(runs, nil)
		trie := NewTrie(&list, nil)
		for i, a := range decoded {
			for j, b := range decoded {
				above, below := trie.Nodes[trie.NodeOf[i]], trie.Nodes[trie.NodeOf[j]]
				isAncestor := above.First <= below.First && below.End <= above.End && above.Depth <= below.Depth
				isPrefix := len(a) <= len(b) && slices.Equal(a, b[:len(a)])
				if isAncestor != isPrefix || above.Depth != uint64(len(a)) {
					t.Fatalf("%v is at %v, and %v at %v", a, above, b, below)
				}
			}
		}
	}
}
