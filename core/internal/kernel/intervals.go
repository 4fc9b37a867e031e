package kernel

// Adjoining takes intervals for as long as each starts where the one before ends, and is not empty. The first must
// start at before. It sets positions to their ends plus shift, and returns how many it took.
func Adjoining(positions []uint64, starts, ends []int64, before int64, shift uint64) int {
	starts, ends = starts[:len(positions)], ends[:len(positions)]
	if len(starts) == 0 || starts[0] != before || ends[0] <= before {
		return 0
	}
	positions[0] = uint64(ends[0]) + shift
	done := 1
	if n := whole(len(starts)-1, 8); n > 0 {
		done += adjoiningAVX2(&positions[1], &starts[1], &ends[1], n, shift)
	}
	for ; done < len(starts) && starts[done] == ends[done-1] && ends[done] > starts[done]; done++ {
		positions[done] = uint64(ends[done]) + shift
	}
	return done
}

// InOrder reports whether no interval ends before it starts, or starts before the one before it ends. The first is
// held against before.
func InOrder(starts, ends []int64, before int64) bool {
	ends = ends[:len(starts)]
	if n := whole(max(len(starts)-1, 0), 8); n > 0 {
		if starts[0] < before || ends[0] < starts[0] || !inOrderAVX2(&starts[1], &ends[1], n) {
			return false
		}
		starts, ends, before = starts[1+n:], ends[1+n:], ends[n]
	}
	for i, start := range starts {
		if start < before || ends[i] < start {
			return false
		}
		before = ends[i]
	}
	return true
}
