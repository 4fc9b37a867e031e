package envelope

import (
	"cmp"
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/radix"
)

const (
	// gateCost is what a gate costs for each run of text, in visits of a node.
	gateCost = 0.008
	// Groups are split only while there are fewer than this.
	maxGroups = 256
	// The two ways to group are compared on this many patterns.
	trialSize = 1024
)

// group is the patterns behind one gate.
type group struct {
	patterns []uint32
	tests    []test
	cost     float32 // for each run of text, in visits
	final    bool    // whether splitting it has been tried in vain
}

// test is a dimension worth testing, and the share of its work that is left after it.
type test struct {
	dimension int
	left      float32
	side      side // in a gate
}

// mostTelling orders tests, and keeps at most so many.
func mostTelling(tests []test, most int) []test {
	tests = slices.DeleteFunc(tests, func(t test) bool { return t.left > 0.999 })
	slices.SortFunc(tests, func(a, b test) int { return cmp.Or(cmp.Compare(a.left, b.left), a.dimension-b.dimension) })
	return tests[:min(len(tests), most)]
}

func (b *boxes) newGroup(patterns []uint32) group {
	var tests []test
	for dimension, s := range b.envelope(patterns) {
		tests = append(tests, test{dimension, b.chance(dimension%b.planes, s), s})
	}
	g := group{patterns: patterns, tests: slices.Clone(mostTelling(tests, kernel.Stride)), final: len(patterns) == 1}
	g.cost = 1 + float32(math.Log2(float64(len(patterns))))/4
	for _, t := range g.tests {
		g.cost *= t.left
	}
	g.cost += gateCost
	return g
}

// groups shares the patterns out among gates.
func (b *boxes) groups() []group {
	all := radix.Identity(len(b.rarest))
	var trial []uint32
	for i := 0; i < len(all); i += 1 + len(all)/trialSize {
		trial = append(trial, all[i])
	}
	if cost(b.refined([]group{b.newGroup(trial)})) <= cost(b.refined(b.byRarestRun(trial))) {
		return b.refined([]group{b.newGroup(all)})
	}
	return b.refined(b.byRarestRun(all))
}

func cost(groups []group) (sum float32) {
	for i := range groups {
		sum += groups[i].cost
	}
	return sum
}

// byRarestRun groups the patterns whose rarest runs lie equally far from their ends.
func (b *boxes) byRarestRun(patterns []uint32) (groups []group) {
	sorter := radix.Sorter{Meter: b.meter}
	for items := sorter.By(patterns, func(pattern uint32) uint64 { return uint64(b.rarest[pattern]) }); len(items) > 0; {
		n := radix.EqualKeys(items)
		groups, patterns, items = append(groups, b.newGroup(patterns[:n])), patterns[n:], items[n:]
	}
	return groups
}

// refined splits the costliest group for as long as that pays.
func (b *boxes) refined(groups []group) []group {
	for len(groups) < maxGroups {
		var costliest *group
		for i := range groups {
			if g := &groups[i]; !g.final && g.cost > 2*gateCost && (costliest == nil || g.cost > costliest.cost) {
				costliest = g
			}
		}
		if costliest == nil {
			break
		}
		var parts []group
		for _, part := range b.split(nil, costliest.patterns) {
			parts = append(parts, b.newGroup(part))
		}
		if costliest.final = true; cost(parts) < costliest.cost {
			*costliest = parts[0]
			groups = append(groups, parts[1:]...)
		}
	}
	return groups
}
