// Package kernel holds the inner loops of a scan. Each has a portable form and
// an AVX2 twin with identical results. The twin is chosen at run time, takes as
// many whole vectors as there are, and leaves the rest to the portable form.
// The build tag purego leaves the assembly out.
package kernel

// Vectorized says whether the AVX2 twins are in use. Only tests change it.
var Vectorized = hasAVX2

// whole is how many of n items the twin takes, at lanes items a step.
func whole(n, lanes int) int {
	if !Vectorized {
		return 0
	}
	return n &^ (lanes - 1)
}
