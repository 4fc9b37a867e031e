package envelope

import (
	"cmp"
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/radix"
)

const (
	// gateCost is what a gate costs for each run of text, in visits of a node.
	gateCost = 0.004
	// furtherCost is the most that a gate's tests after the first few add to that.
	furtherCost = 0.012
	// A gate's tests are picked from so many.
	gateCandidates = 48
	// So many splits that do not lower the cost are tried, in case a further one does.
	maxUselessSplits = 2
	// cheapEnough is about what reading the text costs, so that a better grouping would not show.
	cheapEnough = 0.05
	anyDepth    = math.MaxInt
)

// group is the patterns behind one gate.
type group struct {
	patterns []uint32
	tests    []test
	passing  float32  // the share of places that pass the gate
	cost     float32  // for each run of text, in visits
	parts    []*group // nil until it has been split
}

// test is a dimension worth testing, and the share of the cases that are likely to pass it.
type test struct {
	dimension int
	passRate  float32
	side      side // in a gate
}

// mostSelective sorts tests by their pass rate, drops the useless ones, and keeps at most so many.
func mostSelective(tests []test, most int) []test {
	tests = slices.DeleteFunc(tests, func(t test) bool { return t.passRate > 0.999 })
	slices.SortFunc(tests, func(a, b test) int { return cmp.Or(cmp.Compare(a.passRate, b.passRate), a.dimension-b.dimension) })
	return tests[:min(len(tests), most)]
}

func (b *boxes) newGroup(patterns []uint32) *group {
	var tests []test
	envelope := b.envelope(patterns)
	for dimension, s := range envelope {
		tests = append(tests, test{dimension, b.chance(dimension%b.planes, s), s})
	}
	b.meter.Step(8 * b.sample.words)
	tests, early, share := b.sample.gate(mostSelective(tests, gateCandidates))
	// Nodes of long patterns have more tests.
	visits := (1 + float32(math.Log2(float64(len(patterns))))/4) * (1 + float32(min(len(envelope)/b.planes, mostTests))/32)
	return &group{patterns: patterns, tests: slices.Clone(tests), passing: share, cost: gateCost + min(early/2, furtherCost) + share*visits}
}

// grouping has the two ways in which to begin sharing patterns out among gates. It remembers the splits that it has
// tried, so a deeper search goes on from a shallower one.
type grouping struct {
	*boxes
	patterns        []uint32
	together, apart []*group
}

// groups shares the patterns out, by at most so many splits in a row.
func (g *grouping) groups(depth int) []*group {
	if g.together == nil {
		g.together = g.newGroups([][]uint32{slices.Clone(g.patterns)})
	}
	together := g.refined(g.together, maxUselessSplits, depth)
	if cost(together) < cheapEnough {
		return together
	}
	if g.apart == nil {
		g.apart = g.newGroups(g.byRarestRun(slices.Clone(g.patterns)))
	}
	if apart := g.refined(g.apart, maxUselessSplits, depth); cost(apart) < cost(together) {
		return apart
	}
	return together
}

func (b *boxes) newGroups(parts [][]uint32) (groups []*group) {
	for _, part := range parts {
		groups = append(groups, b.newGroup(part))
	}
	return groups
}

func cost(groups []*group) (sum float32) {
	for _, g := range groups {
		sum += g.cost
	}
	return sum
}

// byRarestRun groups the patterns whose rarest runs lie equally far from their ends.
func (b *boxes) byRarestRun(patterns []uint32) (parts [][]uint32) {
	sorter := radix.Sorter{Meter: b.meter}
	for items := sorter.By(patterns, func(pattern uint32) uint64 { return uint64(b.rarest[pattern]) }); len(items) > 0; {
		n := radix.EqualKeys(items)
		parts, patterns, items = append(parts, patterns[:n]), patterns[n:], items[n:]
	}
	return parts
}

// refined splits groups as far as that pays.
func (b *boxes) refined(wholes []*group, tries, depth int) (groups []*group) {
	for _, whole := range wholes {
		groups = append(groups, b.cheapest(whole, tries, depth)...)
	}
	return groups
}

// cheapest returns a group whole or split up, whichever costs less.
func (b *boxes) cheapest(whole *group, tries, depth int) []*group {
	if depth == 0 || len(whole.patterns) == 1 || whole.cost < 2*gateCost {
		return []*group{whole}
	}
	if whole.parts == nil {
		whole.parts = b.newGroups(b.split(nil, whole.patterns))
	}
	if cost(whole.parts) >= whole.cost {
		tries--
	}
	if tries >= 0 {
		if groups := b.refined(whole.parts, tries, depth-1); cost(groups) < whole.cost {
			return groups
		}
	}
	return []*group{whole}
}
