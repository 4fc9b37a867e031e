package kernel

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// nearlySmall are integers from a base up to a limit past it, of which one may be anywhere near.
func nearlySmall(r *rand.Rand, n int, base, limit uint64) []uint64 {
	values := guarded[uint64](n)
	for i := range values {
		values[i] = base + r.Uint64N(limit+1)
	}
	if n > 0 && r.IntN(2) == 0 {
		values[r.IntN(n)] = base + []uint64{limit, limit + 1, 1<<64 - 1, 1 << 32, 1 << 31, 1<<64 - 1<<32, 1 << 63}[r.IntN(7)]
	}
	return values
}

func someBase(r *rand.Rand) uint64 {
	return []uint64{0, 0, 100, 1<<64 - 100, 1<<31 - 100, 1<<32 - 100, 1<<64 - 1<<31, 1 << 63}[r.IntN(8)]
}

// cutShort stores values in a random type, and changes them to what that holds.
func cutShort(r *rand.Rand, values []uint64) Integers {
	c := Integers{Size: uint8(r.IntN(4)), Signed: r.IntN(2) == 0}
	for i, value := range values {
		c.Data = append(c.Data, binary.LittleEndian.AppendUint64(nil, value)[:1<<c.Size]...)
		values[i] = c.at(i)
	}
	c.Data = guardedCopy(c.Data)
	return c
}

func TestEveryWayOfPackingGivesTheSameWords(t *testing.T) {
	fitting := 0
	twins(t, func(r *rand.Rand, n int) any {
		base := someBase(r)
		symbols, lengths := nearlySmall(r, n, base, SymbolMask>>r.IntN(3)), nearlySmall(r, n, 0, LongestWord>>r.IntN(24))
		narrowSymbols, narrowLengths := cutShort(r, symbols), cutShort(r, lengths)
		runs, want, fit := guarded[rle.Run](n), guarded[uint32](n), true
		for i := range runs {
			runs[i], want[i] = rle.Run{Symbol: symbols[i], Length: lengths[i]}, Word(symbols[i], lengths[i], base)
			fit = fit && symbols[i]-base <= SymbolMask && lengths[i] <= LongestWord
		}
		fitting += rle.Bit(fit)
		saturated, ofRuns, ofColumns := halves(r, n), halves(r, n), halves(r, n)
		ColumnsToWords(saturated, symbols, lengths, base)
		if PackRuns(ofRuns, runs, base) != fit || (PackLengths(ofColumns, narrowLengths) && PackSymbols(ofColumns, narrowSymbols, base)) != fit ||
			!slices.Equal(saturated, want) || fit && !(slices.Equal(ofRuns, want) && slices.Equal(ofColumns, want)) {
			t.Fatalf("level %d, base %d, fit %v: %v", InUse, base, fit, runs)
		}
		return nil
	})
	if fitting < 50 {
		t.Fatalf("only %d cases fit", fitting)
	}
}

func TestPackEnds(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		ends, got := nearlySmall(r, n+1, 0, LongestWord>>r.IntN(24)), halves(r, n)
		for i := range n {
			ends[i+1] += ends[i]
		}
		column := cutShort(r, ends)
		fit, total := PackEnds(got, column), uint64(0)
		for _, length := range got {
			total += uint64(length)
		}
		if !fit || total != ends[n]-ends[0] {
			return nil
		}
		return got
	})
}

func sumLengths(words []uint32) (total uint64) {
	for _, word := range words {
		total += uint64(word >> SymbolBits)
	}
	return total
}

func TestEndsBeforeHits(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		size, first, start := []int{n + 1, Block}[r.IntN(2)], r.IntN(50), r.Uint64N(1<<62)
		text, ends, hits := halves(r, size+Overrun), guarded[uint64](size), guarded[rle.Hit](n%20)
		if r.IntN(4) == 0 {
			text = guardedCopy(slices.Repeat([]uint32{LongestWord << SymbolBits}, len(text)))
		}
		for i := range hits {
			hits[i] = rle.NewHit(first+min(1+r.IntN(size+size/4), size), r.Uint32())
		}
		slices.Sort(hits)
		FillEndsBefore(ends, text, first, start, hits)
		for _, hit := range hits {
			before := int(hit>>32) - first
			if want := start + sumLengths(text[:before]); ends[before-1] != want {
				t.Fatalf("level %d: %d words end at %d, not %d", InUse, before, ends[before-1], want)
			}
		}
		return nil
	})
}

func TestWordsAddUpAndUnpack(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		text, base, start := halves(r, n+1), someBase(r), r.Uint64N(1<<62)
		text[r.IntN(n+1)] >>= r.IntN(32)
		total := sumLengths(text[1:])
		checked, maximal := SumIfMaximal(text)
		symbols, lengths, ends, located := guarded[uint64](n), guarded[uint64](n), guarded[uint64](n), guarded[uint64](n)
		Unpack(symbols, lengths, ends, text[1:], base, start+total)
		if FillEnds(located, text[1:], start); !slices.Equal(located, ends) || maximal && checked != total || n > 0 && ends[0] != start+lengths[0] {
			t.Fatalf("level %d: ends %v and %v", InUse, located, ends)
		}
		return []any{symbols, lengths, ends, maximal}
	})
}

func TestBlockOfLongestWordsAddsUp(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		text := guarded[uint32](Block + 1 - n)
		for i := range text {
			text[i] = Word(uint64(i%2), LongestWord, 0)
		}
		if total, maximal := SumIfMaximal(text); !maximal || total != uint64(Block-n)*LongestWord {
			t.Fatalf("level %d: %d words add up to %d", InUse, Block-n, total)
		}
		return nil
	})
}

func TestPackBytes(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		data, rarity, want := guarded[byte](1+8*n), 1+r.IntN(1<<r.IntN(8)), []uint32{0}
		for i := range data {
			if i > 0 && r.IntN(rarity) == 0 {
				want = append(want, uint32(data[i-1]+1+byte(r.IntN(255))))
			}
			data[i] = byte(want[len(want)-1])
			want[len(want)-1] += 1 << SymbolBits
		}
		limit := 1 + r.IntN(2*len(want))
		got, want := guarded[uint32](limit + BytesSlack)[:limit], want[:min(limit, len(want))]
		if n, elements := PackBytes(got, data); !slices.Equal(got[:n], want) || uint64(elements) != sumLengths(want) {
			t.Fatalf("level %d: %d bytes make %x, not %x", InUse, elements, got[:n], want)
		}
		return nil
	})
}

func TestFindCandidates(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		bits, fingerprints, places := r.IntN(8), [Block]uint32(halves(r, Block)), guarded[uint16](n)
		b := Buckets{Starts: guarded[uint32](1<<bits + 1), Shift: 32 - bits}
		for i := range 1 << bits {
			b.Starts[i+1] = b.Starts[i] + r.Uint32N(3)
		}
		for i := range places {
			places[i] = uint16(r.IntN(Block))
		}
		return b.Find(guarded[Candidate](n), places, &fingerprints, r.IntN(100), make(Entries, 1))
	})
}

func TestCompareWords(t *testing.T) {
	found := 0
	twins(t, func(r *rand.Rand, n int) any {
		text := halves(r, 60+Overrun)
		c := Comparison{Candidates: guarded[Candidate](n + 1)[:n], Budget: r.IntN(300)}
		for i := range c.Candidates {
			run, from := r.IntN(60), uint32(len(c.Entries))
			for range 1 + r.IntN(3) {
				own := halves(r, 2+r.IntN(40))
				copy(own, text[max(run+1-len(own), 0):run+1])
				own[[]int{0, len(own) - 1, r.IntN(len(own))}[r.IntN(3)]] += []uint32{0, 1, 256, 1<<32 - 256, 1 << 31}[r.IntN(5)]
				c.Entries = append(append(c.Entries, r.Uint32(), uint32(len(own))), own...)
			}
			c.Candidates[i] = Candidate{uint32(run), from, uint32(len(c.Entries))}
		}
		c.Entries = guardedCopy(append(c.Entries, make([]uint32, CompareLanes)...))
		hits := c.Words(guarded[rle.Hit](r.IntN(60))[:0], text)
		found += len(hits)
		return []any{hits, c.Budget, c.Candidates}
	})
	if found < 1000 {
		t.Fatalf("only %d hits", found)
	}
}

func TestReport(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		records, hits, matches := guarded[Record](20), guarded[rle.Hit](n), guarded[rle.Match](n)
		for i := range records {
			records[i] = Record{r.Uint64(), r.Uint32N(9), r.Uint32() / 2}
		}
		for i := range hits {
			hits[i] = rle.NewHit(1+r.IntN(30), r.Uint32N(20))
		}
		Report(matches, hits, records, words(r, 9), words(r, 30))
		return matches
	})
}

func TestWordRows(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		table, text, rows := WordRows{Rows: guarded[uint16](600)}, halves(r, n), guarded[uint32](n)
		for i := range table.Rows {
			table.Rows[i] = uint16(r.Uint32())
			table.Greatest[i%256], table.First[i%256] = Word(uint64(i%256), r.Uint64N(300), 0), r.Uint32N(300)
		}
		for i := range text {
			text[i] >>= r.IntN(24)
		}
		table.Find(rows, text, new(Prefetch))
		return rows
	})
}
