// Package measure works out statistics of the rows that each match overlaps. It knows no engine: it takes a text,
// and spans in any order. A row is an element of the text, and its value is its symbol or its number in a column.
//
// A match is first located: its positions become a range of rows (locator.go). A short range is then read row by
// row (summary.go), or in a batch (short.go). A long one is cut into aligned pieces whose sizes are powers of two,
// and their summaries are joined (tree.go). Once matches have been seen to overlap, those summaries are kept, so
// that each further match costs the logarithm of its rows.
//
// No sum is ever a difference of running totals, so no value outside a match can spoil it. The order in which it
// is added up depends only on the match and the rows of its text, so every layout gives the same bits.
package measure

import (
	"fmt"
	"iter"
	"math"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Request has a place for each statistic of each match. Those that are nil are not wanted.
type Request struct {
	Column              *text.Column // measured in place of the symbols
	Min, Max            *text.Column
	ArgMin, ArgMax, Row []int64
	Count               []uint64
	Sum, Mean           []float64
}

// Tuning holds the sizes that tests lower, so that small texts take every path.
type Tuning struct {
	PageShift int // the logarithm of the rows whose positions are worked out at once
	LeafShift int // the logarithm of the rows in the smallest piece of a long match
}

// Usual is the tuning outside tests.
var Usual = Tuning{PageShift: 9, LeafShift: 6}

// Job is one call. Text i is the elements from Offsets[i] up to Offsets[i+1].
type Job struct {
	Request
	Tuning
	Text    *text.Text
	Offsets []int
	Matches iter.Seq2[int, []rle.Match]
	Meter   *pace.Meter
	IsOne   bool // whether errors should leave out the number of the text
}

// Run fills in the request, for the matches in the order that they come.
func (j *Job) Run() error {
	if err := j.Text.CheckOffsets(j.Offsets); err != nil {
		return err
	}
	if j.Column != nil && j.Column.Len() != j.Text.Len() {
		return fmt.Errorf("%w: the column has %d numbers, and the text %d elements", rle.ErrInvalidArgument, j.Column.Len(), j.Text.Len())
	}
	rows := j.Text.Rows(j.Column)
	for _, out := range []*text.Column{j.Min, j.Max} {
		if out != nil && j.Text.Len() == 0 {
			rows.Like = out.Numbers
		}
	}
	for _, out := range []*text.Column{j.Min, j.Max} {
		if out != nil && !text.SameType(&out.Numbers, &rows.Like) {
			return fmt.Errorf("%w: the values are %s, so their min and max cannot be %s",
				rle.ErrInvalidArgument, typeName(&rows.Like), typeName(&out.Numbers))
		}
	}
	switch like := &rows.Like; {
	case like.Type == kernel.Float32:
		return run[float32](j, rows)
	case like.Type == kernel.Float64:
		return run[float64](j, rows)
	case like.Signed:
		return [...]func(*Job, *text.Rows) error{run[int8], run[int16], run[int32], run[int64]}[like.Size](j, rows)
	default:
		return [...]func(*Job, *text.Rows) error{run[uint8], run[uint16], run[uint32], run[uint64]}[like.Size](j, rows)
	}
}

func typeName(c *kernel.Numbers) string {
	kind := "uint"
	if c.Type != kernel.Int64 {
		kind = "float"
	} else if c.Signed {
		kind = "int"
	}
	return fmt.Sprint(kind, 8<<c.Size)
}

// room is how many matches every wanted statistic has a place for.
func (r *Request) room() int {
	room := math.MaxInt
	fit := func(wanted bool, places int) {
		if wanted {
			room = min(room, places)
		}
	}
	for _, out := range []*text.Column{r.Min, r.Max} {
		if out != nil {
			fit(true, out.Len())
		}
	}
	for _, out := range [][]int64{r.ArgMin, r.ArgMax, r.Row} {
		fit(out != nil, len(out))
	}
	fit(r.Count != nil, len(r.Count))
	fit(r.Sum != nil, len(r.Sum))
	fit(r.Mean != nil, len(r.Mean))
	return room
}

type number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

func numbersOf[T number](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(T(0))))
}

// pass is a job's state, for values of one type.
type pass[T number] struct {
	*Job
	locator
	tree     tree[T]
	inPlace  []T    // all values, or nil if they must be asked for
	data     []byte // the same
	min, max []T
	short    shortMatches
	// Which parts of a summary are needed.
	wantLeast, wantGreatest, wantSum bool
	fetched                          byte
}

func run[T number](j *Job, rows *text.Rows) error {
	p := &pass[T]{Job: j, locator: locator{rows: rows, meter: j.Meter, pageShift: j.PageShift}, data: rows.InPlace()}
	p.inPlace = numbersOf[T](p.data)
	if j.Min != nil {
		p.min = numbersOf[T](j.Min.Data)
	}
	if j.Max != nil {
		p.max = numbersOf[T](j.Max.Data)
	}
	p.wantLeast, p.wantGreatest = j.Min != nil || j.ArgMin != nil, j.Max != nil || j.ArgMax != nil
	p.wantSum = j.Count != nil || j.Sum != nil || j.Mean != nil

	done, room, opened := 0, j.room(), -1
	for i, matches := range j.Matches {
		if i < 0 || i >= len(j.Offsets)-1 {
			return fmt.Errorf("%w: there are matches of text %d, and %d texts", rle.ErrInvalidArgument, i, max(len(j.Offsets)-1, 0))
		}
		if len(matches) > room-done {
			return fmt.Errorf("%w: a statistic has room for only %d matches", rle.ErrInvalidArgument, room)
		}
		if i != opened {
			opened = i
			p.open(j.Offsets[i], j.Offsets[i+1])
			p.tree.reset()
		}
		err := p.measureAll(matches, done)
		if err != nil && !j.IsOne {
			return text.PrefixFault(err, "text", i)
		} else if err != nil {
			return err
		}
		done += len(matches)
		if err := j.Meter.Spend(1); err != nil {
			return err
		}
	}
	return nil
}

// measureAll writes the statistics of some matches of the open text, from place at on.
func (p *pass[T]) measureAll(matches []rle.Match, at int) (err error) {
	for len(matches) > 0 && err == nil {
		taken := 0
		if p.inPlace != nil {
			taken, err = p.measureShort(matches, at)
		}
		if taken == 0 {
			taken, err = 1, p.measureOne(matches[0], at)
		}
		matches, at = matches[taken:], at+taken
	}
	return err
}

func (p *pass[T]) measureOne(match rle.Match, at int) error {
	from, to, err := p.locate(match.Start, match.End)
	if err == errOutside {
		return fmt.Errorf("%w: match %d, from %d to %d, does not lie in its text", rle.ErrInvalidArgument, at, match.Start, match.End)
	}
	s := summary[T]{row: none}
	if err == nil {
		err = p.summarize(&s, from, to, span{match.Start, match.End})
	}
	p.write(at, &s)
	p.Meter.Done = max(p.Meter.Done, uint64(p.first+to))
	return err
}

func (p *pass[T]) write(at int, s *summary[T]) {
	if s.row == none {
		s.leastAt, s.greatestAt = none, none
		if nan := math.NaN(); isFloat[T]() {
			s.least, s.greatest = T(nan), T(nan)
		}
	}
	set(p.min, at, s.least)
	set(p.max, at, s.greatest)
	set(p.ArgMin, at, s.leastAt)
	set(p.ArgMax, at, s.greatestAt)
	set(p.Row, at, s.row)
	set(p.Count, at, s.count)
	set(p.Sum, at, s.sum)
	if p.Mean != nil {
		p.Mean[at] = s.sum / float64(s.count)
	}
}

func set[T any](out []T, at int, value T) {
	if at < len(out) {
		out[at] = value
	}
}
