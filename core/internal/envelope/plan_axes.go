package envelope

import (
	"math"
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
)

const (
	// A pattern that would have more columns than this is left out of a grid.
	mostCopies = 16
	// Axes are judged on at most so many patterns.
	judged = 512
)

// axisSizes are the numbers of cells that are tried for an axis.
var axisSizes = []int{2, 3, 5, 8, 16, 32, kernel.Codes}

// subset has a bit for each pattern that axes are judged on.
type subset [judged / 64]uint64

// axisOption is one way to divide one dimension.
type axisOption struct {
	cells
	touching []subset // by cell
	touches  []uint8  // by pattern: how many cells
	share    float32  // of the patterns, that touch an average point's cell
}

func newAxisOption(c cells, patterns []box, points []point) *axisOption {
	o := &axisOption{cells: c, touching: make([]subset, c.count), touches: make([]uint8, len(patterns))}
	var counts [kernel.Codes]int
	for i, pattern := range patterns {
		first, last := c.touched(pattern)
		o.touches[i] = uint8(last - first + 1)
		for cell := first; cell <= last; cell++ {
			o.touching[cell][i/64] |= 1 << (i % 64)
			counts[cell]++
		}
	}
	for _, point := range points {
		o.share += float32(counts[c.of[point.codes[c.dimension]]]) / float32(len(patterns)*len(points))
	}
	return o
}

// axisChoice is the axes chosen so far, and what they do to a sample of the patterns.
type axisChoice struct {
	points  []point
	stands  float32       // how many patterns each of the sample stands for
	chosen  []*axisOption // by dimension; nil if it is no axis
	sharing []subset      // by point: the patterns that touch its cell
	copies  []float32     // by pattern: how many cells it touches
	pairs   float32       // of a point and a pattern that share a cell
}

// outcome is what a grid would be like.
type outcome struct {
	pages  float32 // for each run of text, with those of the patterns left out
	copies float32 // for each pattern
}

// with returns the outcome of making an option an axis, in place of any coarser one of its dimension. If keep is
// set, it does so.
func (c *axisChoice) with(o *axisOption, keep bool) outcome {
	var kept subset
	copies, leftOut, coarser := float32(0), 0, c.chosen[o.dimension]
	for i, own := range c.copies {
		own *= float32(o.touches[i])
		if coarser != nil {
			own /= float32(coarser.touches[i])
		}
		if own <= mostCopies {
			kept[i/64] |= 1 << (i % 64)
			copies += own
		} else {
			leftOut++
		}
		if keep {
			c.copies[i] = own
		}
	}
	if 3*leftOut > 2*len(c.copies) {
		return outcome{pages: math.MaxFloat32}
	}
	sharing, words := 0, (len(c.copies)+63)/64
	for i := range c.points {
		before, touching := &c.sharing[i], &o.touching[o.of[c.points[i].codes[o.dimension]]]
		for word, set := range kept[:words] {
			set &= before[word] & touching[word]
			sharing += bits.OnesCount64(set)
			if keep {
				before[word] = set
			}
		}
	}
	// A sample cannot show how rare a thing is that it never has. So up to one pair is added, as if the axes were
	// independent.
	expected := c.pairs * o.share
	if coarser != nil && coarser.share > 0 {
		expected /= coarser.share
	}
	pairs := float32(sharing) + min(expected, 1)
	if keep {
		c.chosen[o.dimension], c.pairs = o, pairs
	}
	pages := pagesFor(c.stands * pairs / float32(len(c.points)))
	pages += pagesForLeftOut(c.stands * float32(leftOut))
	return outcome{pages, copies / float32(len(c.copies)-leftOut)}
}

// pagesFor guesses how many pages a run of text costs, if its slot has so many columns on average. The fewer they
// are, the more often there are none.
func pagesFor(columns float32) float32 {
	return columns/kernel.PageColumns + 0.6*columns/(1+columns) + min(logarithm(1+columns)/15, 0.4)
}

// pagesForLeftOut guesses how many pages a run of text costs for the patterns that a grid leaves out. They will have
// one of their own, whose axes may be nearly as good.
func pagesForLeftOut(patterns float32) float32 {
	return min(patterns, 1) + patterns/(4*kernel.PageColumns)
}

func logarithm(x float32) float32 { return float32(math.Log(float64(x))) }

// chooseAxes adds axes, or divides them further, while that pays. Each time it takes the one that saves the most
// for the copies that it makes, of which a pattern may have so many on average.
func (p *planner) chooseAxes(patterns []uint32, dimensions []borders, affordable float32) (axes []cells) {
	sample := spread(patterns, min(max(len(patterns)/8, 64), judged))
	c := axisChoice{
		points: p.points, stands: p.weight * float32(len(patterns)) / float32(len(sample)),
		chosen: make([]*axisOption, p.dimensions), copies: slices.Repeat([]float32{1}, len(sample)),
		pairs: float32(len(sample) * len(p.points)),
	}
	now := outcome{pagesFor(c.stands * float32(len(sample))), 1}
	var options []*axisOption
	boxes := p.boxesOf(sample)
	for i := range dimensions {
		for _, size := range axisSizes {
			p.meter.Step(len(sample))
			options = append(options, newAxisOption(dimensions[i].cells(size), boxes, p.points))
			if size > len(dimensions[i].codes) {
				break
			}
		}
	}
	for _, point := range c.points {
		others := subset(slices.Repeat([]uint64{math.MaxUint64}, len(subset{})))
		if i, found := slices.BinarySearch(sample, point.pattern); found {
			others[i/64] &^= 1 << (i % 64)
		}
		c.sharing = append(c.sharing, others)
	}

	page := (pageCost + rowCost*float32(min(len(dimensions), usualTests))) * p.cacheFactor()
	for combinations := 1.0; ; {
		var best *axisOption
		var bestScore, bestCombinations float64
		options = slices.DeleteFunc(options, func(o *axisOption) bool {
			price, grown := float32(axisCost), combinations*float64(o.count)
			if coarser := c.chosen[o.dimension]; coarser != nil {
				if o.count <= coarser.count {
					return true
				}
				price, grown = axisCost/4, grown/float64(coarser.count)
			}
			if !p.Hashing && grown > float64(min(slotsFor(len(patterns)/4), mostDirectSlots)) {
				return true
			}
			p.meter.Step(len(sample))
			next := c.with(o, false)
			if next.pages >= now.pages || next.copies > affordable {
				return next.pages > 2*now.pages
			}
			growth := max(logarithm(next.copies/now.copies), 0)
			score := float64(logarithm(now.pages/next.pages) / (0.1 + growth))
			if score > bestScore && (now.pages-next.pages)*page > price+copiesCost*growth {
				best, bestScore, bestCombinations = o, score, grown
			}
			return false
		})
		if best == nil {
			break
		}
		now, combinations = c.with(best, true), bestCombinations
	}
	for _, o := range c.chosen {
		if o != nil {
			axes = append(axes, o.cells)
		}
	}
	return axes
}
