package engine

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/summary"
	"github.com/rlematch/rlematch/core/internal/text"
)

// wholeSearch is the matcher.Grouper of rules.
type wholeSearch struct {
	ready
	engine  *Engine
	machine *machine
	input   text.Reader
	// Texts before this element are not grouped, since a block of them has failed.
	groupsFrom int
	counts     summary.Table // for Count, so that it allocates nothing
}

// NewSearch returns a search of a whole text.
func (e *Engine) NewSearch(t *text.Text) matcher.Grouper {
	s, ok := e.searches.Get().(*wholeSearch)
	if !ok {
		s = &wholeSearch{engine: e}
	}
	s.machine, s.input.Text, s.groupsFrom = e.acquire(), *t, 0
	s.machine.block.UsesBitTiles = e.plan.sequences == nil
	return s
}

func (s *wholeSearch) Close() {
	s.engine.release(s.machine)
	s.machine, s.input, s.counts = nil, text.Reader{}, summary.Table{}
	s.engine.searches.Put(s)
}

func (s *wholeSearch) Start(from, to int) {
	s.machine.reset()
	s.machine.table = nil
	s.input.At, s.input.End, s.input.Origin, s.at = from, to, from, len(s.matches)
}

func (s *wholeSearch) Read(out []rle.Match, meter *pace.Meter) (int, error) {
	n := s.ReadFound(out)
	for n < len(out) && s.input.More() {
		err := s.machine.readBlock(&s.input, true, meter)
		s.refill(s.machine)
		if err != nil {
			return n, err
		}
		n += s.ReadFound(out[n:])
	}
	return n, nil
}

func (s *wholeSearch) Scan(_ []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error {
	for s.input.More() {
		if err := s.machine.readBlock(&s.input, true, meter); err != nil {
			return err
		}
		s.refill(s.machine)
		if len(s.matches) == 0 {
			continue
		}
		s.at = len(s.matches)
		if err := visit(s.matches); err != nil {
			return err
		}
	}
	return nil
}

func (s *wholeSearch) Count(counts []uint64, meter *pace.Meter) error {
	s.counts = summary.Table{Statistic: summary.Count, Patterns: len(counts), Cells: counts}
	return s.Summarize(&s.counts, 0, meter)
}

// Summarize needs no order, so no match waits for one of another rule.
func (s *wholeSearch) Summarize(table *summary.Table, text int, meter *pace.Meter) error {
	m := s.machine
	m.table, m.firstText = table, text
	for s.input.More() {
		if err := m.readBlock(&s.input, true, meter); err != nil {
			return err
		}
		m.held.take(afterAll, func(matches []rle.Match) { table.AddOfOnePattern(text, matches) })
	}
	return nil
}

func (s *wholeSearch) Any(meter *pace.Meter) (bool, error) {
	m := s.machine
	// A match that is hidden later lies inside a longer occurrence, which is a match unless it lasts too long.
	isSure := func(rule uint32) bool {
		q := &m.held.byRule[rule]
		return q.decided > q.head || len(q.matches) > q.head && m.program.Rules[rule].Lasting.Max >= rle.MaxLength
	}
	for s.input.More() {
		if err := m.readBlock(&s.input, true, meter); err != nil {
			return false, err
		}
		if slices.ContainsFunc(m.held.rules, isSure) {
			return true, nil
		}
	}
	return false, nil
}

// readGroup reads as many whole texts as fit in a block, and returns their number. It
// returns 0 if that is fewer than two, or if they have a fault, which is best named in its own text.
func (s *wholeSearch) readGroup(offsets []int) int {
	m, first := s.machine, offsets[0]
	if len(offsets) < 3 || first < s.groupsFrom || offsets[2]-first > m.blockSize || first == offsets[len(offsets)-1] {
		return 0
	}
	s.Start(first, offsets[len(offsets)-1])
	room := min(m.block.Contiguous(&s.input, 0), m.blockSize)
	m.textEnds = m.textEnds[:0]
	n := 0
	for _, end := range offsets[1:min(len(offsets), 1+classes.MaxBlock)] {
		if end-first > room {
			break
		}
		n = end - first
		m.textEnds = append(m.textEnds, uint16(n))
	}
	if len(m.textEnds) < 2 || n == 0 {
		return 0
	}
	if m.block.Read(&s.input, n, m.Boundary, m.textEnds) != nil {
		s.groupsFrom = first + n
		return 0
	}
	return len(m.textEnds)
}

// eachText cuts some matches of a group by text, and counts their positions from the start of that.
func (s *wholeSearch) eachText(matches []rle.Match, visit func(text int, batch []rle.Match) error) error {
	b, ends := s.machine.block, s.machine.textEnds
	for text := 0; len(matches) > 0; text++ {
		if b.Position(ends[text]) < matches[0].End {
			text += sort.Search(len(ends)-text, func(i int) bool { return b.Position(ends[text+i]) >= matches[0].End })
		}
		start, end, n := uint64(0), b.Position(ends[text]), 0
		if text > 0 {
			start = b.Position(ends[text-1])
		}
		for ; n < len(matches) && matches[n].End <= end; n++ {
			matches[n].Start -= start
			matches[n].End -= start
		}
		if err := visit(text, matches[:n]); err != nil {
			return err
		}
		matches = matches[n:]
	}
	return nil
}

func (s *wholeSearch) ScanGroup(offsets []int, visit func(text int, batch []rle.Match) error, meter *pace.Meter) (int, error) {
	texts := s.readGroup(offsets)
	if texts == 0 {
		return 0, nil
	}
	meter.Done = uint64(s.input.At)
	if err := meter.Spend(s.machine.runBlock()); err != nil {
		return 0, err
	}
	s.refill(s.machine)
	return texts, s.eachText(s.matches, visit)
}

func (s *wholeSearch) SummarizeGroup(offsets []int, table *summary.Table, first int, meter *pace.Meter) (int, error) {
	m, texts := s.machine, s.readGroup(offsets)
	if texts == 0 {
		return 0, nil
	}
	table.Begin(first, first+texts)
	m.table, m.firstText = table, first
	work := m.runBlock()
	m.held.take(afterAll, func(matches []rle.Match) {
		_ = s.eachText(matches, func(text int, batch []rle.Match) error { // which never fails
			table.AddOfOnePattern(first+text, batch)
			return nil
		})
	})
	meter.Done = uint64(s.input.At)
	return texts, meter.Spend(work + texts*table.Patterns/8)
}
