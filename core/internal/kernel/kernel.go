// Package kernel holds the inner loops of a scan. Each has a portable form and
// an AVX2 twin with the same results, and some have one in AVX-512 too. Only
// what a filter passes by mistake may differ. The twin is chosen at run time,
// takes as many whole vectors as there are, and leaves the rest to the portable
// form. The build tag purego leaves the assembly out.
package kernel

// Level is a set of instructions. Each includes those before it.
type Level int

// The levels.
const (
	Portable Level = iota
	AVX2
	AVX512
)

// InUse is at most Available. Only tests change it.
var InUse = Available

// whole is how many of n items a twin takes, at lanes items a step.
func whole(n, lanes int) int {
	if InUse == Portable {
		return 0
	}
	return n &^ (lanes - 1)
}
