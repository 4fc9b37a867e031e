package engine

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Sequences are the rules that are fixed sequences of single symbols, and so can run as
// range patterns. Those are indexed by all their steps at once, where units share only
// beginnings that are exactly equal. As a unit of a plan, they search the block's runs
// together with the machine's tail, which is the last runs before the block.
type Sequences struct {
	Rules    []uint32
	Patterns [][]rle.RangeRun // one for each of Rules; only until Ranges is set
	Ranges   matcher.Matcher  // of Patterns

	symbols []uint64 // by cell
	longest int      // of the rules, in steps
}

// FindSequences returns the rules that could run as range patterns.
func FindSequences(p *compiler.Program) *Sequences {
	// This symbol stands for all that no pattern has. A class with null is never a single value, since NaN has many keys.
	const other = rle.Null
	s := &Sequences{symbols: slices.Repeat([]uint64{other}, p.Classes.Cells())}
	// A symbol can stand for a class only if no other such class shares a cell with it, as 2^24 and 2^24+1 do among float32.
	symbols := slices.Repeat([]uint64{other}, len(p.Sets))
	for class := range p.Sets {
		if symbol, cells := p.Classes.OnlyValue(&p.Sets[class]); len(cells) > 0 &&
			!slices.ContainsFunc(cells, func(cell uint32) bool { return s.symbols[cell] != other }) {
			symbols[class] = symbol
			for _, cell := range cells {
				s.symbols[cell] = symbol
			}
		}
	}
	for rule, g := range p.Rules {
		var pattern []rle.RangeRun
		least := uint64(0)
		for _, node := range g.Nodes {
			if node.Op != syntax.Step || symbols[node.Class] == other || node.Min == 0 || node.Min > node.Max {
				break
			}
			pattern, least = append(pattern, rle.RangeRun{Symbol: symbols[node.Class], Min: node.Min, Max: node.Max}), rle.Sum(least, node.Min)
		}
		if len(pattern) == len(g.Nodes) && isStraight(g.Nodes) && least <= rle.MaxLength && g.Lasting == compiler.AnyLength {
			s.Rules, s.Patterns, s.longest = append(s.Rules, uint32(rule)), append(s.Patterns, pattern), max(s.longest, len(pattern))
		}
	}
	return s
}

// isStraight reports whether every occurrence goes through all nodes, which are steps, once and in order.
func isStraight(nodes []compiler.Node) bool {
	for i, node := range nodes {
		isLast := i == len(nodes)-1
		goesOn := len(node.Follows) == 1 && int(node.Follows[0]) == i+1 && nodes[i+1].Class != node.Class
		if node.Op != syntax.Step || node.First != (i == 0) || node.Last != isLast || isLast && len(node.Follows) > 0 || !isLast && !goesOn {
			return false
		}
	}
	return true
}

func (u *Sequences) run(m *machine) {
	b := m.block
	runs, position := b.Runs(), b.Start.Position
	extendTo := func(end uint64) {
		tail := rle.Doubled(m.tail, len(runs))
		for ; len(runs) > 0 && runs[0].End <= end; runs = runs[1:] {
			tail, position = rle.Append(tail, rle.Run{Symbol: u.symbols[runs[0].Cell], Length: runs[0].End - position}), runs[0].End
		}
		m.tail = tail
	}
	start := b.Start.Position
	for _, run := range m.tail {
		start -= run.Length
	}
	for _, place := range b.Breaks {
		extendTo(b.Position(place))
		u.search(m, start, position+1)
		start, m.tail = position, m.tail[:0]
	}
	// The last run may yet grow, so what ends with it is left for the next block.
	extendTo(b.End.Position)
	u.search(m, start, position)
	m.tail = append(m.tail[:0], m.tail[max(len(m.tail)-u.longest, 0):]...)
}

// search holds the matches in the tail, which starts at a position, that end in the block and before a limit.
func (u *Sequences) search(m *machine, start, limit uint64) {
	if len(m.tail) == 0 {
		return
	}
	m.tailText = text.OfRuns(m.tail).Text
	search, _ := u.Ranges.NewSearch(&m.tailText) // patterns can search any runs
	defer search.Close()
	search.Start(0, len(m.tail))
	m.matches = slices.Grow(m.matches[:0], 256)[:256]
	// The runs have been checked, and the block is short enough to need no meter.
	_ = search.Scan(m.matches, func(found []rle.Match) error {
		for _, match := range found {
			if end := start + match.End; end >= m.block.Start.Position && end < limit {
				m.held.add(rle.Match{Pattern: int(u.Rules[match.Pattern]), Start: start + match.Start, End: end})
			}
		}
		m.used += len(found)
		return nil
	}, nil)
}

// inside returns the occurrence of a sequence that the tail ends in a step of, if there is one.
func (u *Sequences) inside(m *machine, nodes []compiler.Node, step int) entry {
	none, first := entry{start: never}, len(m.tail)-1-step
	if first < 0 || !m.program.Classes.Has(nodes[step].Class, m.Cell) {
		return none
	}
	since := m.Position - m.tail[len(m.tail)-1].Length
	start := since
	for i := step - 1; i >= 0; i-- {
		run := m.tail[first+i]
		if symbol, _ := m.program.Sets[nodes[i].Class].OnlyInteger(); run.Symbol != symbol || !nodes[i].Has(run.Length) {
			return none
		}
		start -= run.Length
	}
	return entry{since, start}
}
