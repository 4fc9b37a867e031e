package kernel

// SpansUpTo takes the first of some spans in a block, which do not overlap: those that end at a limit or before.
// It returns their number, and the greatest and the sum of their lengths. No place is above 1<<15 - 1.
func SpansUpTo(begins, ends []uint16, limit uint16) (n int, longest, total uint64) {
	begins = begins[:len(ends)]
	if done := whole(len(ends), 16); done > 0 {
		if n, longest, total = spansUpToAVX2(&begins[0], &ends[0], done, int(limit)); n < done {
			return n, longest, total
		}
	}
	for ; n < len(ends) && ends[n] <= limit; n++ {
		length := uint64(ends[n] - begins[n])
		longest, total = max(longest, length), total+length
	}
	return n, longest, total
}
