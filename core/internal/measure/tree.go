package measure

import "math/bits"

// tree keeps the summaries of pieces of one text. A piece at level k has 1<<k leaves, and starts at a multiple
// of that. It is kept at the index of its middle, counted in halves of a leaf, which no other piece has.
type tree[T number] struct {
	pieces []summary[T] // empty until it pays to keep them
	known  []bool
	asked  int // the rows of the long matches so far
}

func (t *tree[T]) reset() { t.pieces, t.known, t.asked = t.pieces[:0], t.known[:0], 0 }

// summarize adds the rows [from, to) of a match to a summary.
func (p *pass[T]) summarize(s *summary[T], from, to int, within span) error {
	shift := p.LeafShift
	if to-from <= 2<<shift {
		if err := p.read(s, from, to, within); err != nil {
			return err
		}
		return p.Meter.Spend(1 + to - from)
	}
	// Only matches that overlap can ask for more rows than there are, so the others cost no memory.
	if t := &p.tree; len(t.known) == 0 {
		if t.asked += to - from; t.asked > 2*p.size {
			n := 2 * (p.size >> shift)
			t.pieces, t.known = append(t.pieces, make([]summary[T], n)...), append(t.known, make([]bool, n)...)
		}
	}
	// The first and the last row are left out of the pieces, since only some of their length may count.
	leaf, end := from>>shift+1, (to-1)>>shift
	if err := p.read(s, from, leaf<<shift, within); err != nil {
		return err
	}
	for leaf < end {
		level := min(bits.TrailingZeros(uint(leaf)), bits.Len(uint(end-leaf))-1)
		if err := p.joinPiece(s, leaf, level); err != nil {
			return err
		}
		leaf += 1 << level
	}
	if err := p.read(s, end<<shift, to, within); err != nil {
		return err
	}
	return p.Meter.Spend(2 << shift)
}

// joinPiece adds the piece that starts at a leaf to a summary.
func (p *pass[T]) joinPiece(s *summary[T], leaf, level int) (err error) {
	t, middle := &p.tree, 2*leaf+1<<level
	if len(t.known) > 0 && t.known[middle] {
		s.join(&t.pieces[middle])
		return nil
	}
	piece := summary[T]{row: none}
	if level == 0 {
		from, to := leaf<<p.LeafShift, (leaf+1)<<p.LeafShift
		if err = p.read(&piece, from, to, everywhere); err == nil {
			p.Meter.Done = max(p.Meter.Done, uint64(p.first+to))
			err = p.Meter.Spend(to - from)
		}
	} else if err = p.joinPiece(&piece, leaf, level-1); err == nil {
		err = p.joinPiece(&piece, leaf+1<<(level-1), level-1)
	}
	if err != nil {
		return err
	}
	if len(t.known) > 0 {
		t.pieces[middle], t.known[middle] = piece, true
	}
	s.join(&piece)
	return nil
}
