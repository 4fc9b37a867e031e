//go:build (amd64 || arm64) && !purego

package kernel

import "github.com/rlematch/rlematch/core/internal/rle"

// The twins that both amd64 and arm64 have.

//go:noescape
func aboveSIMD(plane *uint64, data *byte, words, form int, cut, flip uint64, ahead int)

//go:noescape
func andShiftedSIMD(out, plain, shifted *uint64, words, distance int, flipPlain, flipShifted uint64)

//go:noescape
func listBitsSIMD(out *uint16, plane *uint64, words, first int, setBits *[256][8]byte) int

//go:noescape
func addUpSIMD(ends, lengths *uint64, n int, start uint64) (lengthBits uint64)

//go:noescape
func packSIMD(words *uint32, runs *rle.Run, n int, base uint64) bool

//go:noescape
func totalSIMD(words *uint32, n int) (total uint64, notMaximal int)

//go:noescape
func endsBeforeSIMD(ends *uint64, words *uint32, n int, start uint64, hits *uint64, count, first int)

//go:noescape
func fingerprintWordsSIMD(fingerprints, words *uint32, width, n int, base uint32, prefetch *Prefetch)

//go:noescape
func probeSIMD(f *Filter, passed *byte, fingerprints *uint32, n int, s *Seeds, prefetch *Prefetch)

//go:noescape
func probeBytesSIMD(sets *ByteSets, passed *byte, fingerprints *uint32, n int, prefetch *Prefetch)

//go:noescape
func compareSIMD(c *Comparison, hits *uint64, limit int, text *uint32) (n, taken, left int)

//go:noescape
func distancesSIMD(codes *byte, symbols *uint64, n int, base uint64)

//go:noescape
func encodeSIMD(r *LogScale, codes *byte, lengths *uint64, n int)

//go:noescape
func passSIMD(tasks *Task, room int, gates *Gate, count int, codes *byte, from, to int) (written, taken int)

//go:noescape
func visitSIMD(f *Forest, passed *uint32, tasks *Task, n int, codes *byte)

//go:noescape
func splitSIMD(symbols, lengths, ends *uint64, runs *rle.Run, n int) (allBits uint64, notMaximal int)

//go:noescape
func shiftInSIMD(words *uint32, n, shift int, data, less *byte, lessStep, form int, mask uint32) bool
