package classes

// walk finds the stretches of all classes from the block's runs. Each change of
// cell costs about as much as the classes that it begins or ends.
func (b *Block) walk() {
	before := b.Start.Cell
	for i, run := range b.runs {
		if b.IsBreak(uint16(i)) {
			b.cross(uint16(i), before, Nothing)
			before = Nothing
		}
		b.cross(uint16(i), before, run.Cell)
		before = run.Cell
	}
	if b.IsBreak(uint16(b.N)) {
		b.cross(uint16(b.N), before, Nothing)
	}
	b.Present = append(b.Present, b.found...)
}

// edgesBetween returns the intervals that begin or end between two cells.
func (x *Table) edgesBetween(a, b uint32) []uint32 {
	return x.edges[x.firstEdge[min(a, b)+1]:x.firstEdge[max(a, b)+1]]
}

// mostDiffering bounds the number of intervals that have only one of two cells.
func (x *Table) mostDiffering(a, b uint32) int {
	return min(len(x.edgesBetween(a, b)), int(x.depths[a]+x.depths[b]))
}

// differing lists, once each, the intervals that have only one of two cells, and perhaps others.
func (b *Block) differing(from, to uint32) []uint32 {
	// Each has an edge between the cells. Where that leaves many to try, those that contain either cell are fewer.
	x := b.table
	if edges := x.edgesBetween(from, to); len(edges) <= 16+4*int(x.depths[from]+x.depths[to]) {
		return edges
	}
	b.changes = x.containing.Append(x.containing.Append(b.changes[:0], uint64(from)), uint64(to))
	return b.changes
}

// cross begins and ends stretches at a place where the text goes from one cell to another.
func (b *Block) cross(place uint16, from, to uint32) {
	x := b.table
	for _, number := range b.differing(from, to) {
		own := &x.intervals[number]
		begins, other := own.has(to), to
		if begins == own.has(from) {
			continue
		}
		if begins {
			other = from
		}
		if (other < own.aloneFrom || other > own.aloneTo) && x.Has(own.class, other) {
			continue // the text only moves between two intervals of the class
		}
		switch s := b.Stretches(own.class); {
		case begins:
			s.OpenBegin = place
		case s.OpenBegin == None:
			s.CarriedEnd = place
		default:
			if b.positions[place]-b.positions[s.OpenBegin] >= x.leastLengths[own.class] {
				s.Begins, s.Ends = append(s.Begins, s.OpenBegin), append(s.Ends, place)
			}
			s.OpenBegin, s.Shortest = None, x.leastLengths[own.class]
		}
	}
}
