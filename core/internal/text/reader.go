package text

import (
	"fmt"
	"sync"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// Below this many elements, setting up the kernels costs more than it saves.
	fewElements = 6
	// denseBytes is the most dense input read at once, so that callers can check for cancellation in between.
	denseBytes = 1 << 18
)

var errFloats = fmt.Errorf("%w: floats have no symbols, so only rules can search them", rle.ErrInvalidText)

// Reader walks over the elements [At, End) of a text.
type Reader struct {
	Text    Text
	At, End int
	// Origin is the first element of the text, which error messages call number 0.
	Origin int
	// Before is the edge that earlier chunks of a stream have left.
	Before Edge
}

// More reports whether any element is left.
func (r *Reader) More() bool { return r.At < r.End }

// Fill adds at most a block of runs to the window, and reads at least one element.
func (r *Reader) Fill(w *Window) error {
	err := r.fill(w, Block)
	w.Unpack()
	return err
}

// FillLazily is Fill for up to WordBlock runs. To save time it may write only the Words of all but the last: call
// FillEnds before reading their Ends, and Unpack before reading their Symbols or Lengths. Window.Slide unpacks the
// runs that it keeps.
func (r *Reader) FillLazily(w *Window) error { return r.fill(w, WordBlock) }

func (r *Reader) fill(w *Window, mostWords int) error {
	w.Unpack()
	p, i := r.Text.partOf(r.At)
	if p.hasFloats() {
		return r.place(p, errFloats)
	}
	if p.Layout == Intervals {
		return r.fillRows(w, p, i, mostWords)
	}
	n := min(r.End-r.At, p.len()-i)
	w.reserve(min(n, Block) + 1)
	// The kernels compare each run with the one before, and subtract each end from the one before. So the first
	// run of a text, and the first end of a part, are read without them.
	if w.Lengths[w.N-1] == 0 || i == 0 && p.Layout == Ends {
		if err := r.readSlowly(w, p, i, 1); err != nil || w.Lengths[w.N-1] == 0 {
			return err
		}
		i, n = i+1, n-1
	}
	if p.Layout == Dense {
		n = min(n, denseBytes>>p.Symbols.Size)
	}
	if w.Packing.On && n > fewElements {
		if elements, ok := p.readWords(w, i, n, mostWords); ok {
			r.At += elements
			return nil
		}
	}
	if p.Layout != Dense {
		n = min(n, Block)
	}
	if n > fewElements {
		if elements, ok := p.readQuickly(w, i, n); ok {
			r.At += elements
			return nil
		}
	}
	return r.readSlowly(w, p, i, min(n, Block))
}

// readQuickly adds up to n elements to the window with the kernels. It adds none if any may be invalid or may
// overflow, and leaves those to readSlowly.
func (p *Part) readQuickly(w *Window, from, n int) (elements int, ok bool) {
	symbols, lengths, ends := w.Symbols[w.N-1:], w.Lengths[w.N-1:], w.Ends[w.N-1:]
	if p.Layout == Pairs {
		allBits, maximal := kernel.SplitRuns(symbols, lengths, ends, p.Runs[from:from+n])
		return n, w.accept(n, allBits, maximal)
	}
	runs, elements := p.load(w, from, n)
	allBits, maximal := kernel.Accumulate(symbols[:1+runs], lengths, ends)
	return elements, runs > 0 && w.accept(runs, allBits, maximal)
}

// readSlowly adds n elements one by one, with every check, so that an error names the element at fault.
func (r *Reader) readSlowly(w *Window, p *Part, from, n int) error {
	for i := from; i < from+n; i++ {
		gap, run, err := p.element(i, r.edge(p, i))
		if err == nil && gap.Length > 0 {
			err = w.push(gap)
		}
		if err == nil {
			err = w.push(run)
		}
		if err != nil {
			return r.place(p, err)
		}
		r.At++
	}
	return nil
}

// place prefixes an error with the number of the element that the reader is at.
func (r *Reader) place(p *Part, err error) error { return p.place(r.At-r.Origin, err) }

// loadLengths writes n lengths after the window's last run, without adding them to it or checking their sum. It
// returns false if they come from run ends that need clipping or are too great.
func (p *Part) loadLengths(w *Window, from, n int) bool {
	lengths := w.Lengths[w.N:][:n]
	if p.Layout == Lengths {
		p.Extents.widen(lengths, from)
		return true
	}
	ends := w.Ends[w.N : w.N+n+1]
	ends[0] = p.endBefore(from)
	p.Extents.widen(ends[1:], from)
	kernel.Differences(lengths, ends)
	return ends[0] >= p.From && ends[0] <= rle.MaxLength && ends[n] <= min(p.To, rle.MaxLength)
}

// load writes up to n elements of a part that is not Pairs as runs after the window's last, without adding them to
// it or checking their sum. It returns no runs if the elements must be read one by one.
func (p *Part) load(w *Window, from, n int) (runs, elements int) {
	symbols := w.Symbols[w.N:]
	runs, elements = n, n
	switch p.Layout {
	case Lengths, Ends:
		if !p.loadLengths(w, from, n) {
			return 0, 0
		}
		p.Symbols.widen(symbols[:n], from)
	case Dense:
		runs, elements = p.loadDense(w, from, n)
	}
	if !lookUp(symbols[:runs], p.Table) {
		return 0, 0
	}
	return runs, elements
}

// lookUp replaces indexes by their symbols, if there is a table. It reports whether all were in that.
func lookUp(symbols, table []uint64) bool {
	if table == nil {
		return true
	}
	for i, code := range symbols {
		if code >= uint64(len(table)) {
			return false
		}
		symbols[i] = table[code]
	}
	return true
}

// loadDense is load for a dense part, before any Table is applied.
func (p *Part) loadDense(w *Window, from, n int) (runs, elements int) {
	var starts [Block + 1]uint32
	c := &p.Symbols
	data := c.Data[from<<c.Size : (from+n)<<c.Size]
	changes, elements := kernel.Changes(starts[1:Block], data, c.Size)
	// If the search for changes stopped early, the last run may go on. It is left for the next block, so that its
	// two halves need not be merged.
	if runs = changes; runs == 0 || elements == n {
		runs++
		starts[runs] = uint32(elements)
	}
	symbols, lengths := w.Symbols[w.N:][:runs], w.Lengths[w.N:][:runs]
	for i := range lengths {
		lengths[i] = uint64(starts[i+1] - starts[i])
	}
	if c.Size == 0 && !c.Signed {
		for i := range symbols {
			symbols[i] = uint64(data[starts[i]])
		}
	} else {
		for i := range symbols {
			symbols[i] = c.At(from + int(starts[i]))
		}
	}
	return runs, int(starts[runs])
}

var windows = sync.Pool{New: func() any { return new(Window) }}

// Walk reads the rest of the text as if it started at a position, and returns the position after it. After each
// block it calls visit with the window, whose first closed entries can no longer grow. Those are dropped before
// the next block.
func (r *Reader) Walk(position uint64, meter *pace.Meter, visit func(w *Window, closed int) error) (uint64, error) {
	w := windows.Get().(*Window)
	defer windows.Put(w)
	w.Reset(position)
	for r.More() {
		w.CopyTail(w, 1)
		if err := r.Fill(w); err != nil {
			return position, err
		}
		if meter != nil {
			meter.Done = uint64(r.At)
		}
		if err := meter.Spend(w.N); err != nil {
			return position, err
		}
		if err := visit(w, w.N-rle.Bit(r.More())); err != nil {
			return position, err
		}
	}
	return w.End(), nil
}

// AppendTo appends the maximal runs that Walk reads, and returns the position after them.
func (r *Reader) AppendTo(runs []rle.Run, position uint64, meter *pace.Meter) ([]rle.Run, uint64, error) {
	old := len(runs)
	end, err := r.Walk(position, meter, func(w *Window, closed int) error {
		runs = w.AppendRuns(runs, 0, closed)
		return nil
	})
	if err != nil {
		runs = runs[:old]
	}
	return runs, end, err
}

// AppendBlock appends the runs of the next block, which starts at a position. The block after it may begin with
// more of the last run.
func (r *Reader) AppendBlock(runs []rle.Run, position uint64) ([]rle.Run, error) {
	w := windows.Get().(*Window)
	defer windows.Put(w)
	w.Reset(position)
	err := r.Fill(w)
	return w.AppendRuns(runs, Margin, w.N), err
}

// Measure checks the rest of the text, and counts its maximal runs and its decoded symbols.
func (r *Reader) Measure(meter *pace.Meter) (runs int, length uint64, err error) {
	length, err = r.Walk(0, meter, func(w *Window, _ int) error {
		runs = w.Dropped + w.N - Margin
		return nil
	})
	return runs, length, err
}
