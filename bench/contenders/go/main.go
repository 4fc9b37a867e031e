// Command go is the contenders written in Go. It follows the protocol in ../../contest.py.
//
//	go DICTIONARY rlematch|coregx
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"runtime"
	"time"
	"unsafe"

	"github.com/coregx/ahocorasick"

	"github.com/rlematch/rlematch/core"
)

type answer struct{ matches, checksum uint64 }

func (a *answer) note(pattern int, end uint64) {
	a.matches++
	a.checksum += uint64(pattern+1) * end
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func load[T any](path string) []T {
	data, err := os.ReadFile(path)
	check(err)
	var item T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(item)))
}

func loadPatterns[T any](path, offsetsPath string) (patterns [][]T) {
	all, offsets := load[T](path), load[uint64](offsetsPath)
	for i := 1; i < len(offsets); i++ {
		patterns = append(patterns, all[offsets[i-1]:offsets[i]])
	}
	return patterns
}

func heap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func serve(compile time.Duration, bytes int, scan func() answer) {
	fmt.Println(compile.Seconds(), bytes)
	for repeats := 0; ; {
		if _, err := fmt.Scan(&repeats); err != nil {
			return
		}
		best, a := math.Inf(1), answer{}
		for range repeats {
			start := time.Now()
			a = scan()
			best = min(best, time.Since(start).Seconds())
		}
		fmt.Println(best, a.matches, a.checksum)
	}
}

func rlematch(dictionary string) {
	text := core.FromRuns(load[core.Run]("text.runs"))
	patterns, start := loadPatterns[core.Run](dictionary+".runs", dictionary+".offsets"), time.Now()
	d, err := core.Compile(patterns)
	check(err)
	serve(time.Since(start), d.MemoryUsage(), func() (total answer) {
		check(d.Scan(context.Background(), text, func(batch []core.Match) error {
			a := total
			for _, m := range batch {
				a.note(m.Pattern, m.End)
			}
			total = a
			return nil
		}))
		return total
	})
}

func coregx(dictionary string) {
	text, patterns := load[byte]("text.bytes"), loadPatterns[byte](dictionary+".bytes", dictionary+".byte-offsets")
	before, start := heap(), time.Now()
	automaton, err := ahocorasick.NewBuilder().AddPatterns(patterns).Build()
	check(err)
	took := time.Since(start)
	serve(took, heap()-before, func() (a answer) {
		for _, m := range automaton.FindAllOverlapping(text) {
			a.note(m.PatternID, uint64(m.End))
		}
		return a
	})
	runtime.KeepAlive(patterns)
}

func main() {
	log.SetFlags(0)
	contenders := map[string]func(string){"rlematch": rlematch, "coregx": coregx}
	if len(os.Args) != 3 || contenders[os.Args[2]] == nil {
		log.Fatal("usage: go DICTIONARY rlematch|coregx")
	}
	contenders[os.Args[2]](os.Args[1])
}
