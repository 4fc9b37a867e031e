//go:build (amd64 || arm64) && !purego

package kernel

// The twins that both amd64 and arm64 have.

//go:noescape
func aboveSIMD(plane *uint64, data *byte, words, form int, cut, flip uint64, ahead int)

//go:noescape
func andShiftedSIMD(out, plain, shifted *uint64, words, distance int, flipPlain, flipShifted uint64)

//go:noescape
func listBitsSIMD(out *uint16, plane *uint64, words, first int, setBits *[256][8]byte) int

//go:noescape
func addUpSIMD(ends, lengths *uint64, n int, start uint64) (lengthBits uint64)
