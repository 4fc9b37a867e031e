package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// twins runs a kernel at each level, on the same random input. Its buffers should come from guarded.
func twins(t *testing.T, kernel func(r *rand.Rand, n int) any) {
	t.Helper()
	defer func() { InUse = Available }()
	for seed := range uint64(600) {
		var portable any
		for InUse = Portable; InUse <= Available; InUse++ {
			result := kernel(rand.New(rand.NewPCG(seed, 0)), int(seed%150))
			if InUse == Portable {
				portable = result
			} else if !reflect.DeepEqual(result, portable) {
				t.Fatalf("seed %d:\nportable %v\n level %d %v", seed, portable, InUse, result)
			}
		}
		freeGuarded()
	}
}

func guardedCopy[T any](values []T) []T { return append(guarded[T](len(values))[:0], values...) }

// words have every magnitude, and some repeats and zeros.
func words(r *rand.Rand, n int) []uint64 {
	values, least := guarded[uint64](n), r.IntN(64)
	for i := range values {
		values[i] = r.Uint64() >> (least + r.IntN(64-least))
	}
	return values
}

func halves(r *rand.Rand, n int) []uint32 {
	values := guarded[uint32](n)
	for i := range values {
		values[i] = r.Uint32()
	}
	return values
}

func TestSplit(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		runs, symbols, lengths, ends := guarded[rle.Run](n), words(r, n+4), words(r, n+4), words(r, n+4)
		for i, length := range words(r, n) {
			runs[i] = rle.Run{Symbol: r.Uint64N(200), Length: length}
		}
		symbols[0] = r.Uint64N(200)
		allBits, maximal := SplitRuns(symbols, lengths, ends, runs)
		return []any{symbols, lengths, ends, allBits, maximal}
	})
}

func TestWiden(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		data, _ := binary.Append(nil, binary.NativeEndian, halves(r, 2*n))
		out := guarded[uint64](n)
		Widen(out, Integers{guardedCopy(data), uint8(r.IntN(4)), r.IntN(2) == 0})
		return out
	})
}

func TestDifferences(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		lengths := guarded[uint64](n)
		Differences(lengths, words(r, n+1))
		return lengths
	})
}

func TestAccumulate(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		ends := words(r, n+1)
		allBits, maximal := Accumulate(words(r, n+1), words(r, n+1), ends)
		return []any{ends, allBits, maximal}
	})
}

func TestChanges(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		size, rarity := uint8(r.IntN(4)), 1+r.IntN(200)
		data := guarded[byte]((1 + 5*n) << size)
		for i := range data {
			data[i] = byte(rle.Bit(r.IntN(rarity) == 0))
		}
		out := guarded[uint32](len(data) + 64)
		found, elements := Changes(out, data, size)
		return []any{out[:found], elements}
	})
}

func hashed(r *rand.Rand, n int) (s Seeds, h *Hashes, symbols, lengths []uint64) {
	s, h, symbols, lengths = NewSeeds(r.Uint64), new(Hashes), words(r, n), words(r, n)
	for i := range lengths {
		lengths[i] &= rle.MaxLength
	}
	s.Hash(h, symbols, lengths)
	return s, h, symbols, lengths
}

func TestHash(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		_, h, _, _ := hashed(r, n&^(Step-1))
		return h
	})
}

// filtersWell adds every third of some fingerprints to a filter, which must then pass those and few others.
func filtersWell(t *testing.T, s *Seeds, f *Filter, want []uint32, apply func(*FilterResult)) {
	added, others, out := map[uint32]bool{}, 0, &guarded[FilterResult](1)[0]
	for i := 0; i < len(want); i += 3 {
		added[want[i]] = true
		f.Add(s, want[i])
	}
	f.Slots = guardedCopy(f.Slots)
	apply(out)
	places := out.Places(guarded[uint16](len(want)+4), len(want))
	for i, fingerprint := range want {
		passed := slices.Contains(places, uint16(i))
		if out.Fingerprints[i] != fingerprint || added[fingerprint] && !passed {
			t.Fatalf("level %d: run %d has the fingerprint %x and not %x, or has not passed", InUse, i, out.Fingerprints[i], fingerprint)
		}
		others += rle.Bit(passed && !added[fingerprint])
	}
	if others > 6 {
		t.Fatalf("level %d: %d others pass", InUse, others)
	}
}

func someFilter(r *rand.Rand) Filter {
	return NewFilter(r.IntN(17), 10, []int{mostInSets, mostInMaps, mostInMaps + 1}[r.IntN(3)])
}

func TestSift(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		n, f := n&^(Step-1)+Step, someFilter(r)
		skipped := (f.Width + 8) &^ 7
		s, h, symbols, lengths := hashed(r, skipped+n+skipped%Step)
		want := guarded[uint32](n)
		for i := range want {
			run := func(back int) Hashed { return s.HashRun(symbols[skipped+i-back], lengths[skipped+i-back]) }
			var sum uint32
			for back := f.Width; back > 0; back-- {
				sum = s.Roll(sum, run(back).Exact)
			}
			want[i] = s.Fingerprint(sum, run(f.Width+1).Symbol, run(0).Symbol)
		}
		filtersWell(t, &s, &f, want, func(out *FilterResult) { f.ApplyToHashes(&s, out, h, skipped, n) })
		return nil
	})
}

func TestSiftWords(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		s, f, text, want := NewSeeds(r.Uint64), someFilter(r), halves(r, Lookback+n+1+Overrun), guarded[uint32](n+1)
		for i := range want {
			want[i] = s.FingerprintWords(text[Lookback+i-f.Width-1 : Lookback+i+1])
		}
		filtersWell(t, &s, &f, want, func(out *FilterResult) { f.ApplyToWords(&s, out, text, Lookback, Lookback+n+1, new(Prefetch)) })
		return nil
	})
}

// Durations in nanoseconds and offsets of pages have many low zeros.
func TestRoundLengthsHaveFingerprintsThatDiffer(t *testing.T) {
	s := NewSeeds(rand.New(rand.NewPCG(1, 1)).Uint64)
	for shift := range 58 {
		fingerprints := map[uint32]bool{}
		for lengths := range uint64(1 << 12) {
			var sum uint32
			for ; lengths > 0; lengths >>= 3 {
				sum = s.Roll(sum, s.HashRun(1, (1+lengths%8)<<shift).Exact)
			}
			fingerprints[sum] = true
		}
		if len(fingerprints) < 3900 {
			t.Fatalf("multiples of 2^%d have only %d fingerprints", shift, len(fingerprints))
		}
	}
}

func TestRequire(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		out := &guarded[FilterResult](1)[0]
		for i := range out.passed {
			out.passed[i] = byte(r.Uint32())
		}
		text := halves(r, n+1+Overrun)
		out.Require(text, n+1, text[0])
		return out.Places(guarded[uint16](n+5), n+1)
	})
}

func TestIntersect(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		table := Table{Words: words(r, 256), Depth: 4 << r.IntN(2), Width: 2 << r.IntN(2)}
		rows := halves(r, n+table.Depth-1)
		for i := range rows {
			rows[i] = rows[i] % 100 * 2
		}
		sets, places := guarded[Bits](n), guarded[uint32](n)
		found := table.Intersect(sets, places, rows)
		return []any{sets[:found], places[:found]}
	})
}

func TestFindRows(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		var rows Rows
		for row := range 63 {
			rows.Longest = append(rows.Longest, 1<<row)
		}
		rows.Longest = append(rows.Longest, math.MaxUint64)
		for range 3 {
			s := Scale{Shift: 52 - r.Uint32N(3)}
			s.Lowest, s.Highest = s.Logarithm(1+r.Uint64N(8)), s.Logarithm(1<<(55+r.IntN(8)))
			s.Offset = int32(len(rows.Cells)) - s.Lowest
			for cell := s.Lowest; cell <= s.Highest; cell++ {
				rows.Cells = append(rows.Cells, uint16(cell>>(52-s.Shift)-1023))
			}
			rows.Scales = append(rows.Scales, s)
		}
		items, lengths := halves(r, n), words(r, n)
		for i := range items {
			items[i], lengths[i] = items[i]%3, lengths[i]&rle.MaxLength
		}
		return []any{rows.Find(items, lengths, 4<<r.IntN(2)), items}
	})
}

func TestMembers(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		sets, limit := guarded[Bits](n), 1+r.IntN(4000)
		for i := range sets {
			sets[i] = Bits(words(r, 4))
			sets[i][r.IntN(4)] = 0
			sets[i][r.IntN(4)] |= 1 << r.IntN(64)
		}
		hits := guarded[rle.Hit](limit + SetsSlack)
		found, taken := SetsToHits(hits, limit, sets, halves(r, n), r.IntN(1000), (*Ranks)(halves(r, len(Ranks{}))))
		return []any{hits[:found], taken}
	})
}

func TestMatches(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		sets, places, limit, templates := guarded[Bits](n), halves(r, n), 1+r.IntN(4000), new(MatchTemplates)
		for i := range sets {
			sets[i], places[i] = Bits(words(r, 4)), places[i]%50
		}
		for i := range templates {
			templates[i].Match = rle.Match{Pattern: i, Start: r.Uint64(), End: r.Uint64()}
		}
		out := guarded[rle.Match](limit + SetsSlack)
		found, taken := SetsToMatches(out, limit, sets, places, words(r, 50), templates, 2<<r.IntN(2))
		return []any{out[:found], taken}
	})
}

// numbers are of a random type, with many that are zero, tiny, infinite or NaN.
func numbers(r *rand.Rand, n int) ([]byte, Numeric) {
	t, data := Numeric(r.IntN(3)), []byte(nil)
	odd := []float64{0, math.Copysign(0, -1), 1e-44, -5e-324, math.Inf(1), math.Inf(-1), math.NaN(), -math.NaN(), 1, -1}
	odd = odd[r.IntN(len(odd)):]
	for range n {
		value := odd[r.IntN(len(odd))] * float64(1+r.IntN(3))
		if t == Float32 {
			data = binary.NativeEndian.AppendUint32(data, math.Float32bits(float32(value)))
		} else {
			data = binary.NativeEndian.AppendUint64(data, math.Float64bits(value))
		}
	}
	return guardedCopy(data), t
}

func TestAbove(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		data, numeric := numbers(r, 2*n+2)
		c := Numbers{Integers{data, numeric.Size(), false}, numeric}
		if numeric == Int64 {
			c.Data, _ = binary.Append(nil, binary.NativeEndian, halves(r, 4*n+4))
			c.Size, c.Signed = uint8(r.IntN(4)), r.IntN(2) == 0
		}
		c.Data = guardedCopy(c.Data)
		least, _ := c.Limits()
		cut := max(c.Key(r.IntN(c.Len()))-r.Int64N(2), least)
		if numeric != Int64 {
			cut = min(cut, numeric.Infinity())
		}
		plane := guarded[uint64]((c.Len() + 63) / 64)
		Above(plane, &c, cut)
		for i := range 64 * len(plane) {
			if want := i < c.Len() && c.Key(i) > cut; want != (plane[i/64]>>(i%64)&1 == 1) {
				t.Fatalf("level %d: bit %d of %v above %d", InUse, i, c, cut)
			}
		}
		return plane
	})
}

func TestListBits(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		plane := words(r, n)
		if n > 0 {
			plane[r.IntN(n)] = math.MaxUint64
		}
		return ListBits(guarded[uint16](64*n+ListSlack), plane, r.IntN(100)-50)
	})
}

func TestAndShifted(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		planes := [][]uint64{words(r, n+1), words(r, n+1), words(r, n+1)}
		AndShifted(planes[r.IntN(3)], planes[0], planes[r.IntN(2)], r.IntN(64), Flips(r.IntN(4)))
		return planes
	})
}

func TestAddUp(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		ends := words(r, n)
		return []any{AddUp(ends, ends, r.Uint64()), ends}
	})
}

func TestAdjoining(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		edges := []int64{-r.Int64N(1000)}
		for range n {
			edges = append(edges, edges[len(edges)-1]+int64(r.IntN(200)))
		}
		starts, positions := slices.Clone(edges), guarded[uint64](n)
		starts[r.IntN(n+1)] += int64(r.IntN(3) - 1)
		return []any{Adjoining(positions, starts, edges[1:], edges[0], r.Uint64()), positions}
	})
}

func TestInOrder(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		edges := []int64{-r.Int64N(1000)}
		for range 2 * n {
			edges = append(edges, edges[len(edges)-1]+int64(r.IntN(3)))
		}
		edges[r.IntN(len(edges))] += int64(r.IntN(5) - 2)
		starts, ends := guarded[int64](n), guarded[int64](n)
		for i := range n {
			starts[i], ends[i] = edges[2*i+1], edges[2*i+2]
		}
		got := InOrder(starts, ends, edges[0])
		if got != slices.IsSorted(edges) {
			t.Fatalf("level %d: %v of %v", InUse, got, edges)
		}
		return got
	})
}

func TestFirstGreatest(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		numeric := Numeric(r.IntN(3))
		c := Numbers{Integers{Size: numeric.Size(), Signed: r.IntN(2) == 0}, numeric}
		if numeric == Int64 {
			c.Size = uint8(r.IntN(4))
		}
		c.Data = guarded[byte]((n + 1) << c.Size)
		for i := range c.Data {
			c.Data[i] = []byte{0, 0, 0, 0x80, 0xFF, 0x7F}[r.IntN(6)]
		}
		ranges, at := []Range{{r.IntN(n + 1), n + 1}}, make([]int, 9)
		for from := r.IntN(n + 1); len(ranges) < len(at); from = r.IntN(n + 1) {
			ranges = append(ranges, Range{from, from + 1 + r.IntN(n+1-from)})
		}
		FirstGreatest(at, &c, ranges, r.IntN(2) == 0)
		return at
	})
}

func TestTranspose(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		size, rows, columns := uint8(r.IntN(4)), 1+n/3, 1+r.IntN(40)
		stride := columns + r.IntN(3)
		in, _ := binary.Append(nil, binary.NativeEndian, halves(r, 2*rows*stride))
		out := guarded[byte](rows * columns << size)
		Transpose(out, in[:((rows-1)*stride+columns)<<size], rows, columns, stride, size)
		for i := range rows * columns {
			if Element(out[i<<size:], size, false) != Element(in[(i%rows*stride+i/rows)<<size:], size, false) {
				t.Fatalf("level %d: item %d of %d by %d", InUse, i, rows, columns)
			}
		}
		return out
	})
}

func TestTransposeBits(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		width := 1 + n%9
		before := words(r, 64*width)
		after := slices.Clone(before)
		TransposeBits(after)
		for range 200 {
			row, word, bit := r.IntN(64), r.IntN(width), r.IntN(64)
			if after[row*width+word]>>bit&1 != before[bit*width+word]>>row&1 {
				t.Fatalf("level %d: bit %d of word %d in row %d", InUse, bit, word, row)
			}
		}
		return after
	})
}

func TestSpansUpTo(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		begins, ends, most, at := guarded[uint16](n), guarded[uint16](n), 1+r.IntN(1<<14/(n+1)), 0
		for i := range n {
			begins[i] = uint16(at + r.IntN(2))
			at = int(begins[i]) + 1 + r.IntN(most)
			ends[i] = uint16(at)
		}
		taken, longest, total := SpansUpTo(begins, ends, uint16(r.IntN(at*5/4+1)))
		return []uint64{uint64(taken), longest, total}
	})
}

func TestKeyRange(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		data, numeric := numbers(r, n)
		least, greatest := KeyRange(data, numeric, n)
		return []int64{least, greatest}
	})
}

func codes(r *rand.Rand, n int) []byte {
	values := guarded[byte](n)
	for i := range values {
		values[i] = byte(r.IntN(Codes))
	}
	return values
}

// bounds pass most codes, and often reach the least or the greatest.
func bounds(r *rand.Rand) (low, high byte) {
	return byte(max(r.IntN(60)-20, 0)), byte(min(Codes+20-r.IntN(60), Codes-1))
}

func TestPass(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		gates, tasks := guarded[Gate](r.IntN(6)), guarded[Task](r.IntN(3*n+1))
		for i := range gates {
			gates[i].Target = r.Uint32()
			for k := range GateTests {
				gates[i].Offsets[k] = r.Uint32N(50)
				gates[i].Low[k], gates[i].High[k] = bounds(r)
			}
		}
		at := r.IntN(10)
		written, taken := PassGates(tasks, gates, codes(r, at+49+n+Lanes), at, n)
		return []any{tasks[:written], taken}
	})
}

func TestVisit(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		var f Forest
		for range 5 {
			node := Node{From: uint32(len(f.Tests)), Children: math.MaxUint32 >> r.IntN(Lanes)}
			for range Stride * (1 + r.IntN(5)) {
				var test Test
				for lane := range Lanes {
					test.Low[lane], test.High[lane] = bounds(r)
				}
				f.Tests, f.Offsets = append(f.Tests, test), append(f.Offsets, r.Uint32N(50))
			}
			node.To = uint32(len(f.Tests))
			f.Nodes = append(f.Nodes, node)
		}
		tasks, passed := guarded[Task](n), guarded[uint32](n)
		for i := range tasks {
			tasks[i] = Task{r.Uint32N(5), r.Uint32N(50)}
		}
		f.Nodes, f.Tests, f.Offsets = guardedCopy(f.Nodes), guardedCopy(f.Tests), guardedCopy(f.Offsets)
		f.Visit(passed, tasks, codes(r, 100))
		return passed
	})
}

func TestPages(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		const pages, places = 3, 40
		p, text := Pages{RowsPerPage: 1 + r.IntN(9), Tests: make([]RowTest, 1+r.IntN(9))}, codes(r, 2*places)
		p.Rows = guarded[Row](pages * p.RowsPerPage)
		for i := range p.Rows {
			p.Rows[i] = Row(words(r, len(Row{})))
		}
		for i := range p.Tests {
			p.Tests[i].Offset = r.Uint32N(places)
			for code := range Codes {
				p.Tests[i].Rows[code] = uint16(r.IntN(p.RowsPerPage))
			}
		}
		var got, want [][2]uint32
		tasks, passed := guarded[ColumnTask](n%places), guarded[Passed](places)
		for at := range uint32(len(tasks)) {
			from := r.Uint32N(pages*PageColumns) &^ (1<<r.IntN(10) - 1)
			tasks[at] = ColumnTask{at, from, min(from+1<<r.IntN(11)+r.Uint32N(2), pages*PageColumns)}
			for column := from; column < tasks[at].To; column++ {
				if !slices.ContainsFunc(p.Tests, func(test RowTest) bool {
					row := p.Rows[int(column/PageColumns)*p.RowsPerPage+int(test.Rows[text[at+test.Offset]])]
					return row[column%PageColumns/64]>>(column%64)&1 == 0
				}) {
					want = append(want, [2]uint32{at, column})
				}
			}
		}
		for len(tasks) > 0 {
			found, left := p.Sift(passed, tasks, text)
			for _, own := range passed[:found] {
				for column := range own.All {
					got = append(got, [2]uint32{own.At, column})
				}
			}
			tasks = tasks[:left]
		}
		slices.SortStableFunc(got, func(a, b [2]uint32) int { return int(a[0]) - int(b[0]) })
		if !slices.Equal(got, want) {
			t.Fatalf("level %d:\n got %v\nwant %v", InUse, got, want)
		}
		return got
	})
}

func TestDistances(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		codes, symbols, base := guarded[byte](n), words(r, n), r.Uint64()
		for i := range symbols {
			symbols[i] += base - 2
		}
		Distances(codes, symbols, base)
		return codes
	})
}

func TestMeasure(t *testing.T) {
	twins(t, func(r *rand.Rand, n int) any {
		codes, lengths := guarded[byte](n+2), words(r, n+2)
		for i := range lengths {
			lengths[i] >>= 1
		}
		slices.Sort(lengths)
		scale := NewLogScale(lengths[n/4], lengths[n-n/4])
		if scale.Encode(codes, lengths); !slices.IsSorted(codes) || codes[n+1] >= Codes {
			t.Fatal(lengths, codes)
		}
		return codes
	})
}
