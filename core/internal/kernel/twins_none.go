//go:build !(amd64 || arm64) || purego

package kernel

// Available is the only level of this build, so nothing calls the functions below.
const Available = Portable

func aboveSIMD(_ *uint64, _ *byte, _, _ int, _, _ uint64, _ int) { panic(absent) }

func andShiftedSIMD(_, _, _ *uint64, _, _ int, _, _ uint64) { panic(absent) }

func listBitsSIMD(_ *uint16, _ *uint64, _, _ int, _ *[256][8]byte) int { panic(absent) }

func addUpSIMD(_, _ *uint64, _ int, _ uint64) (lengthBits uint64) { panic(absent) }
