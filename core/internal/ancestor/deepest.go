package ancestor

import "iter"

// Up to so many places, reading the weights is quicker than range minima.
const nearby = 48

// Lightest is the least weight among the marks of a color at or above a node, or math.MaxUint32 if there are none.
func (x *Index) Lightest(node, color uint32) uint32 {
	place := x.firstColored(node, color)
	if place == none {
		return none
	}
	weight := x.downTo(place).weight
	if joins := x.joinsAbove(place); len(joins) > 0 {
		weight = min(weight, x.downTo(joins[0]).weight)
	}
	return weight
}

// Deepest yields what Report lists, from the node upwards, at a logarithmic cost
// for each. Of one node's marks, those that were listed later come first.
func (x *Index) Deepest(node, color, limit uint32) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for place := x.firstColored(node, color); place != none; {
			if place = x.lightFrom(place, limit); place == none || !yield(x.markAt[place]) {
				return
			}
			place = x.parent(place)
		}
	}
}

// lightFrom is the nearest place, at or above one, that weighs at most limit.
func (x *Index) lightFrom(place, limit uint32) uint32 {
	for ; place != none; place = x.parent(x.paths[x.pathOf[place]].top) {
		top := x.paths[x.pathOf[place]].top
		nearest := max(place, top+nearby) - nearby
		for weights := x.minima.Weights; place > nearest && weights[place] > limit; {
			place--
		}
		if x.minima.Weights[place] <= limit {
			return place
		} else if place == top {
			continue
		}
		s := x.downTo(place)
		if s.weight > limit {
			continue
		}
		for light := s.lightest; ; {
			if light == place {
				return light
			}
			middle := (light + place + 1) / 2
			if lower := x.segment(middle, place); lower.weight <= limit {
				light = lower.lightest
			} else {
				place = middle - 1
			}
		}
	}
	return none
}

// parent is the place of the next mark above one, or none. Paths are laid out from the root down, so above the top
// of a path that is the greatest of its joins.
func (x *Index) parent(place uint32) uint32 {
	if place > x.paths[x.pathOf[place]].top {
		return place - 1
	}
	after := uint32(0)
	for _, join := range x.joinsAbove(place) {
		after = max(after, join+1)
	}
	return after - 1
}
