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
)

// group is the patterns behind one gate.
type group struct {
	patterns []uint32
	tests    []test
	cost     float32 // for each run of text, in visits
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

func (b *boxes) newGroup(patterns []uint32) group {
	var tests []test
	envelope := b.envelope(patterns)
	for dimension, s := range envelope {
		tests = append(tests, test{dimension, b.chance(dimension%b.planes, s), s})
	}
	b.meter.Step(8 * b.sample.words)
	tests, early, share := b.sample.gate(mostSelective(tests, gateCandidates))
	// Nodes of long patterns have more tests.
	visits := (1 + float32(math.Log2(float64(len(patterns))))/4) * (1 + float32(min(len(envelope)/b.planes, mostTests))/32)
	return group{patterns, slices.Clone(tests), gateCost + min(early/2, furtherCost) + share*visits}
}

// groups shares the patterns out among gates.
func (b *boxes) groups() []group {
	together := b.refined([][]uint32{radix.Identity(len(b.rarest))})
	if cost(together) < cheapEnough {
		return together
	}
	if apart := b.refined(b.byRarestRun(radix.Identity(len(b.rarest)))); cost(apart) < cost(together) {
		return apart
	}
	return together
}

func cost(groups []group) (sum float32) {
	for i := range groups {
		sum += groups[i].cost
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

// refined makes groups of some parts, and splits them as far as that pays.
func (b *boxes) refined(parts [][]uint32) (groups []group) {
	for _, part := range parts {
		groups = append(groups, b.cheapest(b.newGroup(part), maxUselessSplits)...)
	}
	return groups
}

// cheapest returns a group whole or split up, whichever costs less.
func (b *boxes) cheapest(whole group, tries int) []group {
	if len(whole.patterns) == 1 || whole.cost < 2*gateCost {
		return []group{whole}
	}
	var parts, groups []group
	for _, part := range b.split(nil, whole.patterns) {
		parts = append(parts, b.newGroup(part))
	}
	if cost(parts) >= whole.cost {
		tries--
	}
	for i := 0; i < len(parts) && tries >= 0; i++ {
		groups = append(groups, b.cheapest(parts[i], tries)...)
	}
	if tries < 0 || cost(groups) >= whole.cost {
		return []group{whole}
	}
	return groups
}
