package envelope

import (
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// What the parts of a grid cost, in visits of a node. Poor estimates cost time and never an answer.
const (
	slotCost      = 0.1  // finding a place's slot, for each run of text
	axisCost      = 0.02 // an axis, for each run of text
	pageCost      = 0.15 // testing a page, its rows aside
	rowCost       = 0.03 // one of its rows
	tallCost      = 3e-4 // what each row that a test could pick adds to that, by filling the caches
	copiesCost    = 0.1  // the same for e times as many columns
	candidateCost = 2    // comparing a pattern in full
	// Where boxes overlap, a tree has more visits than its depth: so many for each pattern that a grid would have in
	// a place's slot, and for each match.
	crowdVisits, matchVisits = 0.025, 1
)

const (
	// A grid looks at no more runs than this, nor dimensions.
	gridRuns, mostDimensions = 20, 64
	// Until its tests are chosen, it is taken to have so many.
	usualTests = 10
	// However few its patterns, it may have so many rows.
	leastRows = 32
	// A grid may take about what a tree would, and a share of what the patterns themselves take.
	gridBytesPerRun, leastBytesPerPattern, gridShare = 5.5, 14, 0.2
)

// plan shares patterns out among grids and the groups that get trees.
type plan struct {
	grids  []plannedGrid
	groups []*group
	cost   float32
}

// plannedGrid is a grid whose table is yet to be filled. Its cost is that of the whole grid.
type plannedGrid struct {
	*grid
	testChoice
	axes    []cells
	traffic traffic
	rest    []uint32 // the patterns that it leaves out
}

type planner struct {
	*builder
	Options
	dimensions int
	points     []point // made when first needed
	weight     float32 // how many patterns each is counted as; more than 1 only in tests
}

func newPlanner(b *builder, options Options) *planner {
	p := &planner{builder: b, Options: options, dimensions: min(min(b.longest, gridRuns)*b.planes, mostDimensions), weight: 1}
	if options.Force == Grids {
		p.weight = 1000
	}
	return p
}

// cheapestPlan returns trees for all of some ascending patterns, or a grid for most and a plan for the rest.
func (p *planner) cheapestPlan(patterns []uint32) plan {
	if len(patterns) == 0 {
		return plan{}
	}
	// Grouping in earnest takes long, so a rough estimate comes first. Further splits pay where gates turn most text
	// away already. They may also cut the cost of long patterns to a third.
	const roughDepth, selective = 3, 1
	margin := float32(1 + 2*rle.Bit(p.longest > gridRuns))
	grouping := &grouping{boxes: p.boxes, patterns: patterns}
	rough := treesFor(grouping.groups(roughDepth), &traffic{})
	if rough.cost < selective {
		rough = treesFor(grouping.groups(anyDepth), &traffic{})
	}
	leastGridCost := slotCost + pageCost + rowCost*float32(min(p.longest, gridRuns))
	if p.Force == Trees || p.Force != Grids && rough.cost < leastGridCost {
		return rough
	}
	g := p.cheapestGrid(patterns)
	grids := p.cheapestPlan(g.rest)
	grids.grids, grids.cost = append(grids.grids, g), grids.cost+g.cost
	// A tree tests codes in full, where a table's rows may be coarser.
	grids.cost += (p.cacheFactor() - 1) * g.inVain
	if p.Force == Grids || margin*grids.cost < treesFor(rough.groups, &g.traffic).cost {
		return grids
	}
	trees := treesFor(grouping.groups(anyDepth), &g.traffic)
	trees.cost *= p.mixtureFactor(patterns, &g.traffic)
	if trees.cost < grids.cost {
		return trees
	}
	return grids
}

// treesFor is the plan that has no grid. The traffic of a grid for its patterns shows how much their boxes overlap.
func treesFor(groups []*group, t *traffic) plan {
	trees := plan{groups: groups}
	for _, g := range trees.groups {
		trees.cost += g.cost + g.passing*(crowdVisits*t.columns+matchVisits*t.matches)
	}
	return trees
}

// cheapestGrid shares the memory out between copies of the patterns and rows of the table.
func (p *planner) cheapestGrid(patterns []uint32) plannedGrid {
	if p.points == nil {
		p.points = p.makePoints(p.dimensions)
	}
	// A column takes a pattern's number, about one slot and its keys, and a guess at the rows of the first few lengths.
	dimensions, columnBytes := p.usefulDimensions(patterns), float32(9)
	for _, own := range dimensions[:min(len(dimensions), 24)] {
		if own.dimension%p.planes >= p.symbolPlanes {
			columnBytes += float32(min(len(own.codes)+1, 20)) / 8
		}
	}
	best := p.planGrid(patterns, dimensions, p.allowedBytes(patterns)/columnBytes/float32(len(patterns)))
	// Many false candidates show that the copies have left too little room for rows.
	for best.inVain > best.cost/4 {
		copies := float32(len(best.patterns)) / float32(len(patterns)-len(best.rest))
		if copies < 1.1 {
			break
		}
		next := p.planGrid(patterns, dimensions, copies/1.6)
		if next.cost+next.restCost() >= 0.85*(best.cost+best.restCost()) { // or else it may be the sample's luck
			break
		}
		next.traffic.columns = best.traffic.columns // the finer grid is the better guide to a tree's cost
		best = next
	}
	return best
}

// cacheFactor is how much more pages and candidates cost in a dictionary that outgrows the cache.
func (p *planner) cacheFactor() float32 { return min(1+float32(p.patterns.Len())/20_000, 3) }

// mixtureFactor is how much more a tree costs for patterns of several sizes, since a place must go down the branches
// of each size. It soon leaves those of long patterns, unless they overlap.
func (p *planner) mixtureFactor(patterns []uint32, t *traffic) float32 {
	shortest, longest := p.longest, 0
	for _, pattern := range patterns {
		runs := len(p.patterns.At(pattern))
		shortest, longest = min(shortest, runs), max(longest, runs)
	}
	if longest > gridRuns && t.matches < 0.5 {
		return 1
	}
	return min(float32(longest)/float32(shortest), 3)
}

// restCost is a guess at the cost of the patterns left out.
func (g *plannedGrid) restCost() float32 {
	return pagesForLeftOut(float32(len(g.rest))) * (pageCost + usualTests*rowCost)
}

// planGrid makes all but the table of a grid, in which a pattern may have about so many copies.
func (p *planner) planGrid(patterns []uint32, dimensions []borders, copies float32) (g plannedGrid) {
	// Axes cannot save much of a single page.
	if p.weight*float32(len(patterns)) > kernel.PageColumns/4 {
		g.axes = p.chooseAxes(patterns, dimensions, max(copies, 1.02))
	}
	// A few patterns with very many copies cost less than a grid or a tree of their own.
	kept, rest, columns := p.withUpTo(4*mostCopies, patterns, g.axes)
	if len(rest) > 0 || float32(columns) > 1.2*max(copies, 1)*float32(len(kept)) {
		kept, rest, columns = p.withUpTo(mostCopies, patterns, g.axes)
	}
	g.grid, g.rest = p.newGrid(kept, g.axes, columns), rest
	g.traffic = p.trafficOf(g.grid, g.axes)
	rows := (int(p.allowedBytes(kept)) - g.bytes()) / (g.pageCount() * int(unsafe.Sizeof(kernel.Row{})))
	g.testChoice = p.chooseTests(&g.traffic, dimensions, g.axes, max(rows, leastRows))
	g.cost += slotCost + axisCost*float32(len(g.axes)) + pageCost*g.traffic.pages
	return g
}

// withUpTo parts the patterns that touch at most so many combinations of cells from the rest, and adds those up.
func (p *planner) withUpTo(most int, patterns []uint32, axes []cells) (kept, rest []uint32, columns int) {
	for _, pattern := range patterns {
		p.meter.Step(1 + len(axes))
		box, copies := p.of(pattern), 1
		for i := 0; i < len(axes) && copies <= most; i++ {
			first, last := axes[i].touched(box)
			copies *= last - first + 1
		}
		if copies <= most {
			kept, columns = append(kept, pattern), columns+copies
		} else {
			rest = append(rest, pattern)
		}
	}
	return kept, rest, columns
}

func (p *planner) allowedBytes(patterns []uint32) float32 {
	runs := 0
	for _, pattern := range patterns {
		runs += len(p.patterns.At(pattern))
	}
	own := float32(runs) * float32(p.patterns.Bytes()) / float32(cap(p.patterns.Letters))
	return max(gridBytesPerRun*float32(runs), leastBytesPerPattern*float32(len(patterns))) + gridShare*own
}

// usefulDimensions returns the borders of those in which some of the patterns have bounds, and of one at least.
func (p *planner) usefulDimensions(patterns []uint32) (useful []borders) {
	sample := p.boxesOf(spread(patterns, 2048))
	for dimension := range p.dimensions {
		if own := p.borders(sample, dimension); len(own.codes) > 0 {
			useful = append(useful, own)
		}
	}
	if useful == nil {
		return []borders{{}}
	}
	return useful
}

// spread returns at most so many of some patterns, in order: one from each of as many equal parts.
func spread(patterns []uint32, most int) []uint32 {
	if len(patterns) <= most {
		return patterns
	}
	some := make([]uint32, most)
	for i := range int64(most) {
		from, to := i*int64(len(patterns))/int64(most), (i+1)*int64(len(patterns))/int64(most)
		// Not the first of each, since patterns often come in a regular order.
		some[i] = patterns[from+i*0x9E37_79B1>>8%(to-from)]
	}
	return some
}
