// Package workload reads, writes and generates the texts and dictionaries that
// tests and benchmarks run on. docs/performance.md describes the folder layout.
package workload

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rlematch/rlematch/core"
)

// DictionaryNames are the dictionaries that a workload may have.
var DictionaryNames = []string{"few", "many", "short", "ranges", "codes", "frames"}

// Dictionary has literals or ranges.
type Dictionary struct {
	Name     string
	Literals [][]core.Run
	Ranges   [][]core.RangeRun
}

// Builder returns a builder that holds the patterns.
func (d Dictionary) Builder(options ...core.Option) (*core.Builder, error) {
	b, err := core.NewBuilder(options...)
	if err != nil {
		return nil, err
	}
	return b, errors.Join(b.Add(d.Literals...), b.AddRange(d.Ranges...))
}

// Workload is one text and its dictionaries.
type Workload struct {
	Name         string
	Text         []core.Run
	Dictionaries []Dictionary
}

// Names lists the workloads in a folder.
func Names(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	var names []string
	for _, entry := range entries {
		if _, err := os.Stat(filepath.Join(folder, entry.Name(), "text.runs.gz")); err == nil {
			names = append(names, entry.Name())
		}
	}
	if err == nil && names == nil {
		err = fmt.Errorf("%s: no folder in it has a text.runs.gz", folder)
	}
	return names, err
}

// Read loads one workload of a folder.
func Read(folder, name string) (Workload, error) {
	w := Workload{Name: name}
	text, err := readFile(filepath.Join(folder, name, "text.runs.gz"))
	if err != nil {
		return w, err
	}
	for _, line := range text.Literals {
		w.Text = append(w.Text, line...)
	}
	for _, dictionary := range DictionaryNames {
		d, err := readFile(filepath.Join(folder, name, dictionary+".runs.gz"))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return w, err
		}
		d.Name = dictionary
		w.Dictionaries = append(w.Dictionaries, d)
	}
	return w, nil
}

func readFile(path string) (d Dictionary, err error) {
	file, err := os.Open(path)
	if err != nil {
		return d, err
	}
	defer file.Close()
	var data []byte
	unzipped, err := gzip.NewReader(file)
	if err == nil {
		data, err = io.ReadAll(unzipped)
	}
	if err == nil {
		d, err = parse(string(data))
	}
	if err != nil {
		return d, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func parse(data string) (d Dictionary, err error) {
	for number, line := range strings.Split(strings.TrimPrefix(data, "\uFEFF"), "\n") {
		var literal []core.Run
		var bounds []core.RangeRun
		for field := range strings.FieldsSeq(line) {
			symbolText, lengthText, _ := strings.Cut(field, ":")
			leastText, mostText, isRange := strings.Cut(lengthText, "-")
			symbol, symbolErr := strconv.ParseUint(symbolText, 10, 64)
			least, leastErr := strconv.ParseUint(leastText, 10, 64)
			most, mostErr := strconv.ParseUint(mostText, 10, 64)
			switch {
			case symbolErr != nil || leastErr != nil || isRange && mostErr != nil:
				return d, fmt.Errorf("line %d: %.40q is not symbol:length or symbol:min-max", number+1, field)
			case isRange:
				bounds = append(bounds, core.RangeRun{Symbol: symbol, Min: least, Max: most})
			default:
				literal = append(literal, core.Run{Symbol: symbol, Length: least})
			}
		}
		if literal != nil {
			d.Literals = append(d.Literals, literal)
		}
		if bounds != nil {
			d.Ranges = append(d.Ranges, bounds)
		}
		if d.Literals != nil && d.Ranges != nil {
			return d, fmt.Errorf("line %d: the file mixes lengths and ranges", number+1)
		}
	}
	return d, nil
}

// Answer sums up a list of matches, and their order.
type Answer struct{ Matches, Checksum uint64 }

// Add takes in the next matches.
func (a *Answer) Add(matches []core.Match) {
	const multiplier = 1000003
	for _, m := range matches {
		a.Checksum = (a.Checksum*multiplier+uint64(m.Pattern)+1)*multiplier + m.Start
	}
	a.Matches += uint64(len(matches))
}

// Question names a row of expected.tsv.
type Question struct{ Workload, Dictionary, Kind string }

// Expected reads a folder's expected.tsv.
func Expected(folder string) (map[Question]Answer, error) {
	file, err := os.Open(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	answers, lines := map[Question]Answer{}, bufio.NewScanner(file)
	for lines.Scan(); lines.Scan(); {
		var q Question
		var a Answer
		if _, err := fmt.Sscan(lines.Text(), &q.Workload, &q.Dictionary, &q.Kind, &a.Matches, &a.Checksum); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", file.Name(), len(answers)+2, err)
		}
		answers[q] = a
	}
	return answers, lines.Err()
}
