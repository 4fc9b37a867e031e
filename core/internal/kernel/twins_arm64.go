//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Available is the highest level that this processor has. All have NEON, but GODEBUG=cpu.all=off hides it.
var Available = func() Level {
	if cpu.ARM64.HasASIMD {
		return SIMD
	}
	return Portable
}()
