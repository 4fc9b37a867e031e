package ancestor

// segment is the places from first to last of one heavy path, with its lightest mark.
type segment struct {
	first, last      uint32
	lightest, weight uint32
}

func (x *Index) segment(first, last uint32) segment {
	lightest := x.minima.Lightest(first, last)
	return segment{first, last, lightest, x.minima.Weights[lightest]}
}

// downTo is the part of a place's path from the top down to that place.
func (x *Index) downTo(place uint32) segment {
	return x.segment(x.paths[x.pathOf[place]].top, place)
}

func (x *Index) joinsAbove(place uint32) []uint32 {
	p := x.pathOf[place]
	return x.joins[x.paths[p].firstJoin:x.paths[p+1].firstJoin]
}

// firstColored is the place of the nearest mark of a color at or above a node.
func (x *Index) firstColored(node, color uint32) uint32 {
	lo := x.firstChange[color]
	if after := x.changes.Rank(lo, x.firstChange[color+1], node); after > lo {
		return x.nearest[after-1]
	}
	return none
}

// Report appends tag|mark for each mark of the color, at or above the node,
// that weighs at most limit. The order is unspecified.
func (x *Index) Report(out []uint64, tag uint64, node, color, limit uint32) []uint64 {
	place := x.firstColored(node, color)
	if place == none {
		return out
	}
	out = x.report(out, tag, x.downTo(place), limit)
	for _, join := range x.joinsAbove(place) {
		s := x.downTo(join)
		if s.weight > limit {
			break
		}
		out = x.report(out, tag, s, limit)
	}
	return out
}

// report lists the marks of a segment that weigh at most limit. It recurses into the shorter side only, so at most
// 32 deep.
func (x *Index) report(out []uint64, tag uint64, s segment, limit uint32) []uint64 {
	for s.weight <= limit {
		out = append(out, tag|uint64(x.markAt[s.lightest]))
		above, below := s.lightest-s.first, s.last-s.lightest
		switch {
		case above == 0 && below == 0:
			return out
		case above < below:
			if above > 0 {
				out = x.report(out, tag, x.segment(s.first, s.lightest-1), limit)
			}
			s = x.segment(s.lightest+1, s.last)
		default:
			if below > 0 {
				out = x.report(out, tag, x.segment(s.lightest+1, s.last), limit)
			}
			s = x.segment(s.first, s.lightest-1)
		}
	}
	return out
}

// IncrementalQuery is a query whose limit goes up in steps. Each mark is reported once, however many steps there
// are. It is a binary heap of segments, written out because container/heap would allocate for each one.
type IncrementalQuery []segment

// Start begins a query, reusing r's space.
func (x *Index) Start(q *IncrementalQuery, node, color uint32) {
	*q = (*q)[:0]
	if place := x.firstColored(node, color); place != none {
		q.push(x.downTo(place))
		for _, join := range x.joinsAbove(place) {
			q.push(x.downTo(join))
		}
	}
}

// RaiseLimit is Report for the marks that the query has not reported yet.
func (x *Index) RaiseLimit(out []uint64, tag uint64, q *IncrementalQuery, limit uint32) []uint64 {
	for len(*q) > 0 && (*q)[0].weight <= limit {
		s := q.pop()
		out = append(out, tag|uint64(x.markAt[s.lightest]))
		if s.first < s.lightest {
			q.push(x.segment(s.first, s.lightest-1))
		}
		if s.lightest < s.last {
			q.push(x.segment(s.lightest+1, s.last))
		}
	}
	return out
}

func (q *IncrementalQuery) push(s segment) {
	heap := append(*q, s)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2].weight > s.weight; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = s, heap
}

func (q *IncrementalQuery) pop() segment {
	heap, n := *q, len(*q)-1
	top, moved, i := heap[0], heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].weight < heap[child].weight {
			child++
		}
		if heap[child].weight >= moved.weight {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *q = moved, heap[:n]
	return top
}
