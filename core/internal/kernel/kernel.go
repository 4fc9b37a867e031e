// Package kernel holds the inner loops of a scan. Each has a portable form in Go and a twin in AVX2 assembly with
// the same results. Some have a twin in AVX-512 too, and the busiest have one in NEON. Only what a filter passes by
// mistake may differ. The twin is chosen at run time, takes as many whole vectors as there are, and leaves the rest
// to the portable form. The build tag purego leaves the assembly out.
//
// A size is the base 2 logarithm of an integer's bytes. A word is a run packed into 32 bits: see Word.
package kernel

// Level is a set of twins. Each includes those before it, and a twin's name ends in the least level that has it.
type Level int

// The levels.
const (
	Portable Level = iota
	SIMD           // the twins that are written both in NEON and in AVX2
	AVX2
	AVX512
)

// InUse is at most Available. Only tests change it.
var InUse = Available

// whole is how many of n items fill whole vectors of so many lanes, and so go to an AVX2 twin. It is 0 if those are
// not in use.
func whole(n, lanes int) int { return wholeAt(AVX2, n, lanes) }

// wholeSIMD is whole for a twin that arm64 has too.
func wholeSIMD(n, lanes int) int { return wholeAt(SIMD, n, lanes) }

func wholeAt(level Level, n, lanes int) int {
	if InUse < level {
		return 0
	}
	return n &^ (lanes - 1)
}
