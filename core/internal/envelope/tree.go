package envelope

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// A node may have a test for every runsPerTest runs below it, which bounds the memory.
	runsPerTest = 8
	mostTests   = 128
)

// tree has the nodes of any number of trees.
type tree struct {
	patterns *bounded.Patterns
	longest  int
	coder    coder
	forest   kernel.Forest
	children []uint32       // targets
	ranges   []patternRange // by node
}

// patternRange is the least and the greatest of the patterns below a node.
type patternRange struct{ least, greatest uint32 }

func (t *tree) bytes() int {
	f := &t.forest
	return t.coder.symbol.bytes() + t.coder.length.bytes() + rle.Bytes(t.children) + rle.Bytes(t.ranges) + rle.Bytes(f.Nodes) + rle.Bytes(f.Tests) + rle.Bytes(f.Offsets)
}

func (t *tree) trim() {
	f := &t.forest
	f.Nodes, f.Tests, f.Offsets, t.children = rle.Trim(f.Nodes), rle.Trim(f.Tests), rle.Trim(f.Offsets), rle.Trim(t.children)
	t.ranges = rle.Trim(t.ranges)
}

type builder struct {
	*tree
	*boxes
	offset func(dimension int) uint32
	// What the tests on the way to the present node have shown of the text.
	known box
	tests []test
}

func (t *tree) begin(patterns *bounded.Patterns, fromStart bool, offset func(int) uint32, meter *pace.Meter) *builder {
	*t = tree{patterns: patterns, longest: patterns.Longest(), coder: newCoder(patterns, !fromStart, meter)}
	b := &builder{tree: t, boxes: newBoxes(patterns, &t.coder, fromStart, meter), offset: offset}
	b.known = slices.Repeat(box{anything}, t.longest*t.coder.planes)
	return b
}

// target builds the tree of some patterns, which text reaches by passing tests.
func (b *builder) target(patterns []uint32, passed []test) uint32 {
	if len(patterns) == 1 {
		return isPattern | patterns[0]
	}
	before := make(box, len(passed))
	for i, t := range passed {
		before[i] = b.known[t.dimension]
		b.known[t.dimension] = before[i].within(t.side)
	}
	node := b.node(patterns)
	for i, t := range passed {
		b.known[t.dimension] = before[i]
	}
	return node
}

func (b *builder) node(patterns []uint32) uint32 {
	parts, runs := b.parts(patterns), 0
	// The child with the least pattern comes last, and so is visited first.
	for _, part := range parts {
		least := slices.Index(part, slices.Min(part))
		part[0], part[least] = part[least], part[0]
	}
	slices.SortFunc(parts, func(x, y []uint32) int { return cmp.Compare(y[0], x[0]) })
	b.ranges = append(b.ranges, patternRange{slices.Min(patterns), slices.Max(patterns)})
	envelopes := make([]box, len(parts))
	for i, part := range parts {
		envelopes[i] = b.envelope(part)
	}
	for _, pattern := range patterns {
		runs += len(b.patterns.At(pattern))
	}
	tests := b.choose(envelopes, min(max(runs/runsPerTest&^(kernel.Stride-1), kernel.Stride), mostTests))

	f, index := &b.forest, len(b.forest.Nodes)
	node := kernel.Node{From: uint32(len(f.Tests)), Children: 1<<len(parts) - 1, FirstChild: uint32(len(b.children))}
	f.Tests = rle.Doubled(f.Tests, len(tests)+kernel.Stride)
	// The tests are repeated up to a multiple of kernel.Stride.
	for i := 0; i < len(tests) || i%kernel.Stride != 0; i++ {
		var t kernel.Test
		dimension := tests[i%len(tests)].dimension
		for child, envelope := range envelopes {
			s := envelope.at(dimension)
			t.Low[child], t.High[child] = s.low, s.high
		}
		f.Tests, f.Offsets = append(f.Tests, t), append(f.Offsets, b.offset(dimension))
	}
	node.To = uint32(len(f.Tests))
	f.Nodes, b.children = append(f.Nodes, node), append(b.children, make([]uint32, len(parts))...)
	for child, part := range parts {
		for i := 0; i < len(tests) && len(part) > 1; i++ {
			tests[i].side = envelopes[child].at(tests[i].dimension)
		}
		target := b.target(part, tests)
		b.children[int(node.FirstChild)+child] = target
	}
	return uint32(index)
}

// parts shares patterns out among a node's children.
func (b *builder) parts(patterns []uint32) [][]uint32 {
	parts := append(make([][]uint32, 0, kernel.Lanes), patterns)
	bySize := func(x, y []uint32) int { return len(x) - len(y) }
	for len(parts) <= kernel.Lanes-3 && len(parts[len(parts)-1]) > kernel.Lanes {
		parts = b.split(parts[:len(parts)-1], parts[len(parts)-1])
		slices.SortStableFunc(parts, bySize)
	}
	// If the node has room for more children, the patterns of the smallest parts become children themselves, and
	// need no node.
	for i, n := 0, len(parts); i < n && len(parts)+len(parts[i])-1 <= kernel.Lanes; i++ {
		for ; len(parts[i]) > 1; parts[i] = parts[i][1:] {
			parts = append(parts, parts[i][:1])
		}
	}
	return parts
}

// choose returns at least one test: those that are likely to rule out the most children.
func (b *builder) choose(envelopes []box, most int) []test {
	tests := b.tests[:0]
	for _, envelope := range envelopes {
		b.meter.Step(1 + len(envelope)/4)
		for len(tests) < len(envelope) {
			tests = append(tests, test{dimension: len(tests)})
		}
		// Until the loop below, passRate holds a sum of the chances that children are ruled out.
		for first := 0; first < len(envelope); first += b.planes {
			for plane, s := range envelope[first:][:b.planes] {
				if known := b.known[first+plane]; s.low > known.low || s.high < known.high {
					tests[first+plane].passRate += b.chance(plane, known) - b.chance(plane, known.within(s))
				}
			}
		}
	}
	for i := range tests {
		tests[i].passRate = 1 - tests[i].passRate/(b.chance(i%b.planes, b.known[i])*float32(len(envelopes)))
	}
	b.tests = tests
	if tests = mostSelective(tests, most); len(tests) == 0 {
		return []test{{}}
	}
	return slices.Clone(tests)
}
