package measure

import (
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// none is the row or the position of something that does not exist.
const none = -1

// summary holds the statistics of some rows. If none of them has a value, row is none, and the rest is 0.
type summary[T number] struct {
	row                 int64 // the first that has a value
	leastAt, greatestAt int64 // positions
	count               uint64
	sum                 float64
	least, greatest     T
}

// span is the positions that count. Only the first and the last row of a match can reach outside it.
type span struct{ start, end uint64 }

var everywhere = span{0, rle.MaxLength}

// join adds the summary of later rows.
func (s *summary[T]) join(later *summary[T]) {
	switch {
	case later.row == none:
	case s.row == none:
		*s = *later
	default:
		if later.least < s.least {
			s.least, s.leastAt = later.least, later.leastAt
		}
		if later.greatest > s.greatest {
			s.greatest, s.greatestAt = later.greatest, later.greatestAt
		}
		s.count += later.count
		s.sum += later.sum
	}
}

// isFloat and isMissing compile to no more than the type needs.

func isFloat[T number]() bool { return T(1)/2 != 0 }

func isMissing[T number](value T) bool {
	if isFloat[T]() {
		return value != value
	}
	return unsafe.Sizeof(value) == 8 && uint64(value) == rle.Null
}

// read adds the rows [from, to) to a summary, one by one.
func (p *pass[T]) read(s *summary[T], from, to int, within span) error {
	for from < to {
		var rows *page
		n := to - from
		if !p.rows.AllDense {
			var err error
			if rows, err = p.pageOf(from); err != nil {
				return err
			}
			n = min(n, rows.first+len(rows.Ends)-from)
		}
		var values []T
		if p.inPlace != nil {
			values = p.inPlace[p.first+from:][:n]
		} else if data, err := p.rows.Numbers(p.first+from, n); err == nil {
			values = numbersOf[T](data)
		} else {
			return err
		}
		if p.rows.AllDense {
			p.addDense(s, values, from)
		} else {
			p.addRuns(s, values, rows, from-rows.first, within)
		}
		from += len(values)
	}
	return nil
}

// addDense adds rows of length 1, whose positions are their numbers.
func (p *pass[T]) addDense(s *summary[T], values []T, row int) {
	if s.row == none {
		for ; len(values) > 0 && isMissing(values[0]); row++ {
			values = values[1:]
		}
		if len(values) == 0 {
			return
		}
		s.begin(row, uint64(row), values[0])
	}
	if p.wantLeast {
		least, at := s.least, s.leastAt
		for i, value := range values {
			if value < least && !isMissing(value) {
				least, at = value, int64(row+i)
			}
		}
		s.least, s.leastAt = least, at
	}
	if p.wantGreatest {
		greatest, at := s.greatest, s.greatestAt
		for i, value := range values {
			if value > greatest && !isMissing(value) {
				greatest, at = value, int64(row+i)
			}
		}
		s.greatest, s.greatestAt = greatest, at
	}
	if p.wantSum {
		s.sumDense(values)
	}
}

func (s *summary[T]) sumDense(values []T) {
	sum, count := s.sum, s.count
	for _, value := range values {
		if !isMissing(value) {
			sum, count = sum+float64(value), count+1
		}
	}
	s.sum, s.count = sum, count
}

// addRuns adds rows of any length, which begin at row from of a page.
func (p *pass[T]) addRuns(s *summary[T], values []T, rows *page, from int, within span) {
	if s.row == none {
		for ; len(values) > 0 && (isMissing(values[0]) || rows.IsEmpty(from)); from++ {
			values = values[1:]
		}
		if len(values) == 0 {
			return
		}
		s.begin(rows.first+from, max(rows.Start(from), within.start), values[0])
	}
	if p.wantLeast {
		least, at := s.least, s.leastAt
		for i, value := range values {
			if value < least && !isMissing(value) && !rows.IsEmpty(from+i) {
				least, at = value, int64(rows.Start(from+i))
			}
		}
		s.least, s.leastAt = least, at
	}
	if p.wantGreatest {
		greatest, at := s.greatest, s.greatestAt
		for i, value := range values {
			if value > greatest && !isMissing(value) && !rows.IsEmpty(from+i) {
				greatest, at = value, int64(rows.Start(from+i))
			}
		}
		s.greatest, s.greatestAt = greatest, at
	}
	if p.wantSum {
		s.sumRuns(values, &rows.Spans, from, within)
	}
}

func (s *summary[T]) sumRuns(values []T, rows *text.Spans, from int, within span) {
	sum, count := s.sum, s.count
	starts, ends, shift := rows.Starts[from:][:len(values)], rows.Ends[from:][:len(values)], rows.Shift
	for i, value := range values {
		if length := min(ends[i]+shift, within.end) - max(starts[i]+shift, within.start); length > 0 && !isMissing(value) {
			// The conversion forbids a fused multiply-add, which would round differently on some processors.
			sum, count = sum+float64(float64(value)*float64(int64(length))), count+length
		}
	}
	s.sum, s.count = sum, count
}

// begin notes the first row that has a value.
func (s *summary[T]) begin(row int, position uint64, value T) {
	s.row, s.least, s.greatest, s.leastAt, s.greatestAt = int64(row), value, value, int64(position), int64(position)
}
