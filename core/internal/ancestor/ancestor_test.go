package ancestor

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// exits describes a random tree in preorder, by where each node's subtree ends.
func exits(q *rand.Rand, nodes, depthBias int) []uint32 {
	exit, open := slices.Repeat([]uint32{uint32(nodes)}, nodes), []int{0}
	for node := 1; node < nodes; node++ {
		for len(open) > 1 && q.IntN(depthBias) == 0 {
			exit[open[len(open)-1]], open = uint32(node), open[:len(open)-1]
		}
		open = append(open, node)
	}
	return exit
}

func TestQueriesAgreeWithLookingAtEveryMark(t *testing.T) {
	const colors, weights = 3, 50
	q := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		exit := exits(q, 1+q.IntN(800), 2+q.IntN(3)*q.IntN(20))
		marks := make([]Mark, q.IntN(1500))
		for i := range marks {
			node := q.IntN(len(exit))
			marks[i] = Mark{uint32(node), exit[node], q.Uint32N(colors), q.Uint32N(weights)}
		}
		x := New(marks, colors, nil)
		for range 20 {
			node, color := uint32(q.IntN(len(exit))), q.Uint32N(colors)
			var rising IncrementalQuery
			var risen []uint64
			x.Start(&rising, node, color)
			for limit := uint32(0); limit <= weights; limit += q.Uint32N(20) {
				var want []uint64
				for i, m := range marks {
					if m.Enter <= node && node < m.Exit && m.Color == color && m.Weight <= limit {
						want = append(want, uint64(i))
					}
				}
				upwards := slices.Collect(x.Deepest(node, color, limit))
				nearer := func(a, b uint32) int { return cmp.Or(cmp.Compare(marks[b].Enter, marks[a].Enter), cmp.Compare(b, a)) }
				if len(upwards) != len(want) || !slices.IsSortedFunc(upwards, nearer) || (len(want) > 0) != (x.Lightest(node, color) <= limit) {
					t.Fatalf("node %d, color %d, limit %d: upwards %v, want %v", node, color, limit, upwards, want)
				}
				risen = x.RaiseLimit(risen, 0, &rising, limit)
				for _, got := range [][]uint64{x.Report(nil, 0, node, color, limit), risen, widened(upwards)} {
					slices.Sort(got)
					if !slices.Equal(got, want) {
						t.Fatalf("node %d, color %d, limit %d: got %v, want %v", node, color, limit, got, want)
					}
				}
			}
		}
	}
}

func widened(marks []uint32) (wide []uint64) {
	for _, mark := range marks {
		wide = append(wide, uint64(mark))
	}
	return wide
}
