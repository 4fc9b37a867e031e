package envelope

import (
	"math"
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Prefixes is a tree of patterns that are lined up at their starts. It finds those that have begun at the end of a
// text, and may yet match.
type Prefixes struct {
	tree
	root       uint32
	priorities []uint32
	summaries  []summary // by node
}

// summary has the most runs and the least priority among the patterns below a node.
type summary struct{ longest, leastPriority uint32 }

// NewPrefixes takes one or more patterns and a priority for each, and keeps them.
func NewPrefixes(patterns *bounded.Patterns, priorities []uint32, meter *pace.Meter) *Prefixes {
	p := &Prefixes{priorities: priorities}
	b := p.begin(patterns, true, func(dimension int) uint32 { return uint32(dimension) }, meter)
	p.root = b.target(radix.Identity(patterns.Len()), nil)
	p.trim()
	// Children come after their parents.
	p.summaries = make([]summary, len(p.forest.Nodes))
	for i := len(p.summaries) - 1; i >= 0; i-- {
		node, all := &p.forest.Nodes[i], summary{0, math.MaxUint32}
		for _, child := range p.children[node.FirstChild:][:bits.Len32(node.Children)] {
			own := p.summary(child)
			all = summary{max(all.longest, own.longest), min(all.leastPriority, own.leastPriority)}
		}
		p.summaries[i] = all
	}
	return p
}

func (p *Prefixes) summary(target uint32) summary {
	if target < isPattern {
		return p.summaries[target]
	}
	return summary{uint32(len(p.patterns.At(target - isPattern))), p.priorities[target-isPattern]}
}

// Bytes is the memory held, the patterns aside.
func (p *Prefixes) Bytes() int { return p.bytes() + rle.Bytes(p.summaries) }

// mostPlanes is enough for any number of symbols and bounds that a dictionary can have.
const mostPlanes = 10

// Query asks about the runs of a window from First on, of which the last may yet grow.
type Query struct {
	Window        *text.Window
	First         int
	PriorityBelow uint32 // only priorities less than this are wanted
	Work          int

	// A cache of the codes of a few runs. places has each one's distance from First, plus 1.
	codes  [16][mostPlanes]byte
	places [16]int
}

// Find calls accept with the patterns that may begin with the query's runs, until that returns true. It reports
// whether it did.
func (p *Prefixes) Find(q *Query, accept func(pattern uint32) bool) bool {
	clear(q.places[:])
	return p.find(q, p.root, accept)
}

func (p *Prefixes) find(q *Query, target uint32, accept func(uint32) bool) bool {
	open, own := q.Window.N-1-q.First, p.summary(target)
	if int(own.longest) <= open || own.leastPriority >= q.PriorityBelow {
		return false
	}
	if target >= isPattern {
		return accept(target - isPattern)
	}
	f, planes, lengthPlane := &p.forest, uint32(p.coder.planes), uint32(p.coder.symbol.planes())
	node := &f.Nodes[target]
	passed := node.Children
	for k := node.From; k < node.To && passed != 0; k, q.Work = k+1, q.Work+1 {
		place, plane := int(f.Offsets[k]/planes), f.Offsets[k]%planes
		if place > open || place == open && plane > lengthPlane {
			continue
		}
		code := p.code(q, place, plane)
		if place == open && plane == lengthPlane {
			passed &= f.Tests[k].Overlapping(code, kernel.Codes-1)
		} else {
			passed &= f.Tests[k].Overlapping(code, code)
		}
	}
	for ; passed != 0; passed &= passed - 1 {
		if p.find(q, p.children[int(node.FirstChild)+bits.TrailingZeros32(passed)], accept) {
			return true
		}
	}
	return false
}

func (p *Prefixes) code(q *Query, place int, plane uint32) byte {
	slot, w := place%len(q.places), q.Window
	if q.places[slot] != place+1 {
		q.places[slot] = place + 1
		p.coder.encode(q.codes[slot][:], 1, w.Symbols[q.First+place:][:1], w.Lengths[q.First+place:][:1])
	}
	return q.codes[slot][plane]
}
