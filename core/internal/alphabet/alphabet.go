// Package alphabet reduces 128-bit runs to 32-bit letters.
//
// The letters are a dictionary's distinct runs, numbered from 1 in order of
// symbol and then length. For one symbol, comparing letters is comparing
// lengths, so later structures never look at a length again. The type Symbols
// is the paper's rank reduction (section 7).
package alphabet

import (
	"runtime"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// cachedLetters is about as many as stay in a processor's nearer caches.
const cachedLetters = 1 << 16

// Alphabet is a set of letters.
type Alphabet struct {
	Symbols  *Symbols
	SymbolOf []uint32 // by letter: the rank of its symbol
	Lengths  []uint64 // by letter

	firstLetter []uint32 // by symbol rank; and then the number of letters
	lengthSets  predecessor.Sets[uint64]
}

// ReducedRun is a run of text in terms of the letters. It keeps all that matters to the dictionary's patterns.
type ReducedRun struct {
	Symbol uint32 // its rank, or Absent
	Letter uint32 // the longest letter that fits in the run; 0 if none does
	Exact  bool   // whether the run is that letter
}

// New returns the alphabet of the runs, and each run's letter.
func New(runs []rle.Run, meter *pace.Meter) (*Alphabet, []uint32) {
	items := make([]radix.Item, len(runs))
	for i, run := range runs {
		meter.Step(1)
		items[i] = radix.Item{Key: run.Symbol, Value: uint32(i)}
	}
	sorter := radix.Sorter{Meter: meter}
	sorter.Sort(items)

	a := &Alphabet{SymbolOf: []uint32{Absent}, Lengths: []uint64{0}}
	letters := make([]uint32, len(runs))
	var symbols []uint64
	for len(items) > 0 {
		same := items[:radix.EqualKeys(items)]
		items = items[len(same):]
		symbols = append(symbols, same[0].Key)
		a.firstLetter = append(a.firstLetter, uint32(len(a.Lengths)))
		for i := range same {
			meter.Step(1)
			same[i].Key = runs[same[i].Value].Length
		}
		sorter.Sort(same)
		for i, item := range same {
			meter.Step(1)
			if i == 0 || item.Key != same[i-1].Key {
				a.Lengths = append(a.Lengths, item.Key)
				a.SymbolOf = append(a.SymbolOf, uint32(len(symbols)-1))
			}
			letters[item.Value] = uint32(len(a.Lengths) - 1)
		}
	}
	a.firstLetter = rle.Trim(append(a.firstLetter, uint32(len(a.Lengths))))
	a.SymbolOf = rle.Trim(a.SymbolOf)
	a.Symbols = NewSymbols(rle.Trim(symbols))
	a.lengthSets.Keys = a.Lengths
	a.lengthSets.IndexAll(a.firstLetter)
	a.Lengths = a.lengthSets.Keys
	return a, letters
}

// Reduce looks a run of text up among the letters.
func (a *Alphabet) Reduce(symbol, length uint64) ReducedRun {
	return a.reduceRanked(a.Symbols.Rank(symbol), length)
}

// ReduceAll is Reduce for each run of two columns. In a large alphabet it works in passes, so that cache misses
// overlap.
func (a *Alphabet) ReduceAll(reduced []ReducedRun, symbols, lengths []uint64) {
	symbols, lengths = symbols[:len(reduced)], lengths[:len(reduced)]
	var sink uint64
	large, all := len(a.Lengths) > cachedLetters, &a.Symbols.sorted
	for i := 0; large && i < len(symbols); i++ {
		sink += all.Touch(0, uint32(len(all.Keys)), symbols[i])
	}
	for i, symbol := range symbols {
		reduced[i].Symbol = a.Symbols.Rank(symbol)
	}
	for i := 0; large && i < len(reduced); i++ {
		if reduced[i].Symbol != Absent {
			lo, hi := a.LettersOf(reduced[i].Symbol)
			sink += a.lengthSets.Touch(lo, hi, lengths[i])
		}
	}
	for i, length := range lengths {
		reduced[i] = a.reduceRanked(reduced[i].Symbol, length)
	}
	runtime.KeepAlive(sink)
}

func (a *Alphabet) reduceRanked(rank uint32, length uint64) ReducedRun {
	if rank == Absent {
		return ReducedRun{Symbol: Absent}
	}
	lo, hi := a.LettersOf(rank)
	after := a.lengthSets.Rank(lo, hi, length)
	if after == lo {
		return ReducedRun{Symbol: rank}
	}
	return ReducedRun{rank, after - 1, a.Lengths[after-1] == length}
}

// LettersOf returns the range of letters that have a symbol rank.
func (a *Alphabet) LettersOf(rank uint32) (lo, hi uint32) {
	return a.firstLetter[rank], a.firstLetter[rank+1]
}

// Run returns the run that a letter stands for.
func (a *Alphabet) Run(letter uint32) rle.Run {
	return rle.Run{Symbol: a.Symbols.List()[a.SymbolOf[letter]], Length: a.Lengths[letter]}
}

// Matches reports whether the columns begin with a pattern of two or more
// letters, whose first and last may be part of a longer run, and how many runs it compared.
func (a *Alphabet) Matches(letters []uint32, symbols, lengths []uint64) (ok bool, compared int) {
	symbols, lengths = symbols[:len(letters)], lengths[:len(letters)]
	ownSymbols, ownLengths, last := a.Symbols.List(), a.Lengths, len(letters)-1
	symbolOf := a.SymbolOf[:len(ownLengths)]
	first, final := letters[0], letters[last]
	if (lengths[0]-ownLengths[first])>>63|(lengths[last]-ownLengths[final])>>63 != 0 {
		return false, 1
	}
	differences := (ownSymbols[symbolOf[first]] ^ symbols[0]) | (ownSymbols[symbolOf[final]] ^ symbols[last])
	// Sixteen at a time, since a branch for each would be mispredicted.
	for compared = 1; differences == 0 && compared < last; {
		end := min(compared+16, last)
		differences = differ(letters[compared:end], symbols[compared:], lengths[compared:], ownSymbols, ownLengths, symbolOf)
		compared = end
	}
	return differences == 0, compared + 1
}

// differ returns 0 if the columns begin with exactly the runs of the letters.
func differ(letters []uint32, symbols, lengths, ownSymbols, ownLengths []uint64, symbolOf []uint32) (differences uint64) {
	symbols, lengths, symbolOf = symbols[:len(letters)], lengths[:len(letters)], symbolOf[:len(ownLengths)]
	for i, letter := range letters {
		differences |= (ownLengths[letter] ^ lengths[i]) | (ownSymbols[symbolOf[letter]] ^ symbols[i])
	}
	return differences
}

// Bytes is the memory held.
func (a *Alphabet) Bytes() int {
	return a.Symbols.Bytes() + rle.Bytes(a.SymbolOf) + rle.Bytes(a.firstLetter) + a.lengthSets.Bytes()
}
