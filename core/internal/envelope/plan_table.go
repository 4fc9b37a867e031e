package envelope

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// rowCounts are the numbers of rows that are tried for a table's tests.
var rowCounts = []int{10, 16, 24, 36, 56, kernel.Codes}

// pair is a point, and a pattern in its slot that it does not match.
type pair struct {
	codes  []byte
	box    box
	weight float32 // how many such pairs it stands for, for each run of text
}

// traffic is what a run of text brings to a grid's table, on average.
type traffic struct {
	pages, columns, matches float32
	compared                float32 // those of the matches that are wanted
	pairs                   []pair
}

func (p *planner) trafficOf(g *grid, axes []cells) (t traffic) {
	each := 1 / float32(len(p.points))
	for _, point := range p.points {
		var sum uint32
		for i := range axes {
			sum += g.axes[i].terms[point.codes[axes[i].dimension]]
		}
		key := sum >> g.keyShift
		slot := g.patterns[g.starts[key>>g.slotShift]:g.starts[key>>g.slotShift+1]]
		_, isOwn := slices.BinarySearch(slot, point.pattern)
		if len(slot) == rle.Bit(isOwn) || g.taken[key/64]>>(key%64)&1 == 0 {
			continue
		}
		t.pages += each
		some, own := spread(slot, min(48+len(slot)/24, 400)), box(nil)
		if point.pattern != noPattern {
			own = p.of(point.pattern)
		}
		stands := each * float32(len(slot)) / float32(len(some))
		weight := stands
		for _, pattern := range some {
			p.meter.Step(1 + len(own)/8)
			t.pages, t.columns = t.pages+weight/kernel.PageColumns, t.columns+weight
			switch box := p.of(pattern); {
			case pattern == point.pattern:
			case !box.contains(point.codes) || !box.meets(own, len(point.codes)):
				t.pairs = append(t.pairs, pair{point.codes, box, weight})
			case p.FirstWillDo:
				// The columns after a match are reached only by Next.
				t.matches, t.compared, weight = t.matches+stands, t.compared+min(weight, each), weight/4
			default:
				t.matches, t.compared = t.matches+stands, t.compared+stands
			}
		}
	}
	return t
}

// testChoice is the tests of a grid's table.
type testChoice struct {
	tests []cells
	// For each run of text: what they cost, and the part of that which is spent on candidates that do not match.
	cost, inVain float32
}

// chooseTests returns the cheapest that have at most so many rows in all.
func (p *planner) chooseTests(t *traffic, dimensions []borders, axes []cells, affordable int) (best testChoice) {
	for _, rows := range rowCounts {
		options, finer := make([]cells, len(dimensions)), false
		for i := range dimensions {
			options[i], finer = dimensions[i].cells(min(rows, affordable)), finer || len(dimensions[i].codes) >= rows
		}
		if next := p.testsAmong(options, t, dimensions, axes, affordable); best.tests == nil || next.cost < best.cost {
			best = next
		}
		if !finer {
			break
		}
	}
	return best
}

// testsAmong takes at least one test, and then each time the one that rules out the most pairs that are left.
func (p *planner) testsAmong(options []cells, t *traffic, dimensions []borders, axes []cells, affordable int) testChoice {
	var tests []cells
	var cost float32
	// Text may differ from the points where all patterns agree, so often.
	const unforeseen = 0.1
	var gains, doubts [mostDimensions]float32
	for i := range options {
		if !slices.ContainsFunc(axes, func(axis cells) bool { return axis.dimension == options[i].dimension && axis.count >= options[i].count }) {
			doubts[i] = unforeseen * dimensions[i].excluded
		}
	}
	// By pair: the options that rule it out.
	failing, wrong := make([]uint64, len(t.pairs)), float32(0)
	for j, pair := range t.pairs {
		p.meter.Step(len(options) / 4)
		for i := range options {
			o := &options[i]
			first, last := o.touched(pair.box)
			fails := rle.Bit(uint(int(o.of[pair.codes[o.dimension]])-first) > uint(last-first))
			failing[j] |= uint64(fails) << i
			gains[i] += float32(fails) * pair.weight
		}
		wrong += pair.weight
	}
	for taken := uint64(0); ; {
		best, most, price := -1, float32(0), float32(0)
		for i := range options {
			own := t.pages * (rowCost + tallCost*float32(options[i].count))
			gain := candidateCost*(gains[i]+doubts[i]*(wrong+t.compared)) - own
			if taken>>i&1 == 0 && (len(tests) == 0 && (best < 0 || gain > most) || gain > most && options[i].count <= affordable) {
				best, most, price = i, gain, own
			}
		}
		if best < 0 {
			inVain := candidateCost * max(wrong, 0)
			return testChoice{tests, cost + inVain, inVain}
		}
		tests, taken, cost, affordable = append(tests, options[best]), taken|1<<best, cost+price, affordable-options[best].count
		for j, set := range failing {
			if set>>best&1 != 0 {
				failing[j], wrong = 0, wrong-t.pairs[j].weight
				for ; set != 0; set &= set - 1 {
					gains[bits.TrailingZeros64(set)] -= t.pairs[j].weight
				}
			}
		}
	}
}
