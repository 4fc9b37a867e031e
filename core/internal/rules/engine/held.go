package engine

import "github.com/rlematch/rlematch/core/internal/rle"

// held is the occurrences that are not yet handed over, in the order of
// reporting. A later one of the same rule that starts as early swallows one.
type held struct {
	items   []item
	head    int // the first not handed over
	decided int // the first that may still be swallowed, or must wait for one that may
	dead    int // items from decided on that are swallowed
	// Items are numbered from base, which only grows, so that no stale number is ever valid.
	base   int
	latest []int // by rule: the number of its latest item
}

type item struct {
	start, end uint64 // an end of 0 marks one that is swallowed
	rule       uint32
	back       uint32 // how far before it the rule's previous item is; 0 for none
}

func (i *item) match() rle.Match { return rle.Match{Pattern: int(i.rule), Start: i.start, End: i.end} }

func (h *held) reset() {
	*h = held{items: h.items[:0], base: h.base + len(h.items) + 1, latest: h.latest}
}

// waiting is the number of matches that are held back.
func (h *held) waiting() int { return len(h.items) - h.decided - h.dead }

// swallow drops the rule's items that start at or after a position.
func (h *held) swallow(rule uint32, start uint64) {
	for at := h.latest[rule] - h.base; at >= h.decided && h.items[at].start >= start; {
		it := h.items[at]
		if at == len(h.items)-1 {
			h.items = h.items[:at]
		} else {
			h.items[at].end = 0
			h.dead++
		}
		if at -= int(it.back); it.back == 0 {
			at = -1
		}
		h.latest[rule] = h.base + at
	}
}

func (h *held) add(rule uint32, start, end uint64) {
	it, at := item{start: start, end: end, rule: rule}, len(h.items)
	if previous := h.latest[rule] - h.base; previous >= h.decided {
		it.back = uint32(at - previous)
	}
	h.items, h.latest[rule] = append(h.items, it), h.base+at
}

// emit hands over decided matches.
func (h *held) emit(out []rle.Match) int {
	n := 0
	for ; h.head < h.decided && n < len(out); h.head++ {
		out[n] = h.items[h.head].match()
		n += rle.Bit(out[n].End != 0)
	}
	return n
}

// sift keeps the items that are alive and that keep accepts, once all decided ones are handed over.
func (h *held) sift(keep func(*item) bool) {
	old, from := h.items, h.decided
	h.reset()
	for i := from; i < len(old); i++ {
		if it := &old[i]; it.end != 0 && (keep == nil || keep(it)) {
			h.add(it.rule, it.start, it.end)
		}
	}
}

// tidy drops what is handed over or swallowed, if that is most.
func (h *held) tidy() {
	if 2*(h.decided+h.dead) > len(h.items) {
		h.sift(nil)
	}
}
