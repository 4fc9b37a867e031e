//go:build !purego

package kernel

import (
	"golang.org/x/sys/cpu"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Available is the highest level that this processor has.
var Available = func() Level {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT:
		return Portable
	// Processors without VBMI2 lower their clock for the wide instructions.
	case !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512VL || !x.HasAVX512VBMI2:
		return AVX2
	}
	return AVX512
}()

//go:noescape
func widenAVX2(out *uint64, data *byte, n, form int)

//go:noescape
func differencesAVX2(lengths, ends *uint64, n int)

//go:noescape
func accumulateAVX2(symbols, lengths, ends *uint64, n int) (allBits uint64, notMaximal int)

//go:noescape
func changesAVX2(out *uint32, room int, data *byte, end, size int) (n, at int)

//go:noescape
func saturateAVX2(words *uint32, symbols, lengths *uint64, n int, base uint64)

//go:noescape
func locateAVX2(ends *uint64, words *uint32, n int, start uint64)

//go:noescape
func reportAVX2(matches *rle.Match, hits *uint64, n int, records *Record, lengths, ends *uint64)

//go:noescape
func unpackAVX2(symbols, lengths, ends *uint64, words *uint32, n int, base, end uint64) (start uint64)

//go:noescape
func startsAVX2(words *uint32, limit int, data *byte, end int, setBits *[256][8]byte) (n, at int)

//go:noescape
func lengthsAVX2(words *uint32, n int)

//go:noescape
func candidatesAVX2(b *Buckets, out *Candidate, places *uint16, n int, fingerprints *[Block]uint32, from int, entries *uint32) int

//go:noescape
func fingerprintWordsAVX512(fingerprints, words *uint32, early, late, n int, s *Seeds, prefetch *Prefetch)

//go:noescape
func hashAVX2(s *Seeds, h *Hashes, symbols, lengths *uint64, n int)

//go:noescape
func placesAVX2(places *uint16, passed *byte, n int) int

//go:noescape
func requireAVX2(passed *byte, words *uint32, n int, least uint32)

//go:noescape
func fingerprintsAVX2(s *Seeds, fingerprints *uint32, h *Hashes, width, skipped, n int)

//go:noescape
func intersectAVX2(t *Table, sets *Bits, places, rows *uint32, n int) int

//go:noescape
func setsToMatchesAVX2(out *rle.Match, limit int, sets *Bits, places *uint32, count int, starts *uint64, templates *MatchTemplates, width int) (n, taken int)

//go:noescape
func wordRowsAVX2(t *WordRows, rows, words *uint32, n int, prefetch *Prefetch)

//go:noescape
func setsToHitsAVX2(hits *uint64, limit int, sets *Bits, places *uint32, count, from int, ranks *Ranks) (n, taken int)

//go:noescape
func findRowsAVX2(r *Rows, items *uint32, lengths *uint64, n int, step uint32) int

//go:noescape
func adjoiningAVX2(positions *uint64, starts, ends *int64, n int, shift uint64) int

//go:noescape
func inOrderAVX2(starts, ends *int64, n int) bool

//go:noescape
func listBitsAVX512(out *uint16, plane *uint64, words, first int) int

//go:noescape
func transposeAVX2(out, in *byte, rows, columns, outStride, inStride, size int)

//go:noescape
func swapBitsAVX2(words *uint64, n, apart, shift int, low uint64)

//go:noescape
func spansUpToAVX2(begins, ends *uint16, count, limit int) (n int, longest, total uint64)

//go:noescape
func keyRangeAVX2(lanes *[2][8]int64, data *byte, n, numeric int)

//go:noescape
func siftAVX2(p *Pages, passed *Passed, tasks *ColumnTask, n int, codes *byte) (found, left int)

//go:noescape
func splitAVX512(symbols, lengths, ends *uint64, runs *rle.Run, n int) (allBits uint64, notMaximal int)

//go:noescape
func accumulateAVX512(symbols, lengths, ends *uint64, n int) (allBits uint64, notMaximal int)

//go:noescape
func hashAVX512(s *Seeds, h *Hashes, symbols, lengths *uint64, n int)

//go:noescape
func applyAVX512(f *Filter, s *Seeds, passed *byte, fingerprints *uint32, h *Hashes, skipped, n int)

//go:noescape
func firstGreatest32AVX512(at *int, data *byte, ranges *Range, n int, magnitude, flip int64)

//go:noescape
func firstGreatest64AVX512(at *int, data *byte, ranges *Range, n int, magnitude, flip int64)

//go:noescape
func prefetchRangesAVX2(data *byte, ranges *Range, n, size int)
