// Command export writes workloads as the raw arrays that the contenders read,
// and prints a line of JSON about each dictionary.
//
//	export list FOLDER
//	export read FOLDER NAME OUT
//	export generate RUNS MEAN OUT
package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

// Past these sizes nothing is decoded, and the peers sit the case out.
const (
	maxDecodedText     = 1 << 29
	maxDecodedPatterns = 1 << 26
)

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(arguments []string) error {
	switch {
	case len(arguments) == 2 && arguments[0] == "list":
		names, err := workload.Names(arguments[1])
		if err != nil {
			return err
		}
		return json.NewEncoder(os.Stdout).Encode(names)
	case len(arguments) == 4 && arguments[0] == "read":
		w, err := workload.Read(arguments[1], arguments[2])
		if err != nil {
			return err
		}
		return export(w, arguments[3])
	case len(arguments) == 4 && arguments[0] == "generate":
		var runs int
		var mean float64
		if _, err := fmt.Sscan(arguments[1]+" "+arguments[2], &runs, &mean); err != nil {
			return err
		}
		return export(workload.Generate(runs, mean), arguments[3])
	}
	return errors.New("usage: export list FOLDER | read FOLDER NAME OUT | generate RUNS MEAN OUT")
}

// derived makes the dictionaries that show how cost grows.
func derived(w workload.Workload) []workload.Dictionary {
	if len(w.Text) < 12 {
		return nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	long := workload.Windows(random, w.Text, 10_000, 6, 12)
	// It ends in the text's longest run, so that its own matches are few.
	end := 1
	for i := 1; i < len(w.Text); i++ {
		if w.Text[i].Length > w.Text[end].Length {
			end = i
		}
	}
	var ofCodes []workload.Dictionary
	if i := slices.IndexFunc(w.Dictionaries, func(d workload.Dictionary) bool { return d.Name == "codes" }); i >= 0 {
		codes := w.Dictionaries[i].Ranges
		literals := make([][]core.Run, len(codes))
		for i, code := range codes {
			for _, r := range code {
				literals[i] = append(literals[i], core.Run{Symbol: r.Symbol, Length: r.Min + (r.Max-r.Min)/2})
			}
		}
		ofCodes = []workload.Dictionary{{Name: "codes-100", Ranges: codes[:min(100, len(codes))]}, {Name: "codes-literal", Literals: literals}}
	}
	return append(ofCodes, []workload.Dictionary{
		{Name: "long", Literals: long},
		{Name: "long-and-short", Literals: append(slices.Clone(long), w.Text[end-1:end+1])},
	}...)
}

func export(w workload.Workload, folder string) (err error) {
	write := func(name string, data []byte) {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), data, 0o644))
	}
	symbols, textFits := measure(w.Text, maxDecodedText)
	write("text.runs", runWords(w.Text))
	if textFits {
		write("text.bytes", decode(w.Text))
	}
	for _, d := range append(w.Dictionaries, derived(w)...) {
		runs := slices.Concat(d.Literals...)
		_, fits := measure(runs, maxDecodedPatterns)
		offsets, byteOffsets, ranges := []uint64{0}, []uint64{0}, []uint64{}
		for i, pattern := range d.Literals {
			length, _ := measure(pattern, 0)
			offsets, byteOffsets = append(offsets, offsets[i]+uint64(len(pattern))), append(byteOffsets, byteOffsets[i]+length)
		}
		for i, pattern := range d.Ranges {
			offsets = append(offsets, offsets[i]+uint64(len(pattern)))
			for _, r := range pattern {
				ranges, fits = append(ranges, r.Symbol, r.Min, r.Max, 0), fits && r.Symbol < 256
			}
		}
		write(d.Name+".runs", runWords(runs))
		write(d.Name+".ranges", words(ranges))
		write(d.Name+".offsets", words(offsets))
		if fits {
			write(d.Name+".bytes", decode(runs))
			write(d.Name+".byte-offsets", words(byteOffsets))
		}
		err = errors.Join(err, json.NewEncoder(os.Stdout).Encode(map[string]any{
			"dictionary": d.Name, "runs": len(w.Text), "symbols": symbols, "decoded": fits && textFits,
		}))
	}
	return err
}

// measure returns the decoded length, and whether the runs make at most so many bytes.
func measure(runs []core.Run, limit uint64) (length uint64, fits bool) {
	fits = true
	for _, run := range runs {
		length, fits = length+run.Length, fits && run.Symbol < 256 && run.Length <= limit
	}
	return length, fits && length <= limit
}

func decode(runs []core.Run) []byte {
	length, _ := measure(runs, 0)
	decoded := make([]byte, 0, length)
	for _, run := range runs {
		decoded = append(decoded, bytes.Repeat([]byte{byte(run.Symbol)}, int(run.Length))...)
	}
	return decoded
}

func runWords(runs []core.Run) []byte {
	data := make([]byte, 0, 16*len(runs))
	for _, run := range runs {
		data = binary.NativeEndian.AppendUint64(binary.NativeEndian.AppendUint64(data, run.Symbol), run.Length)
	}
	return data
}

func words(values []uint64) (data []byte) {
	for _, value := range values {
		data = binary.NativeEndian.AppendUint64(data, value)
	}
	return data
}
