package core

import (
	"github.com/rlematch/rlematch/core/internal/scan"
)

// lodger is the scanner of something that is mostly idle. Its own stays small:
// for longer input it borrows one of the dictionary's, whose buffers have grown.
type lodger struct {
	*scan.Scanner
	own        *scan.Scanner // as it was when another was borrowed
	borrowed   *worker
	dictionary *Dictionary
}

func newLodger(d *Dictionary) lodger {
	own := scan.NewScanner(d.program)
	own.Reset(d.program.Kind, 0)
	return lodger{Scanner: own, own: own, dictionary: d}
}

// worthBorrowing reports whether so many elements repay copying the state there and back.
func (l *lodger) worthBorrowing(elements int) bool {
	return elements > 64+l.dictionary.program.MaxRuns/8
}

func (l *lodger) borrow() {
	if l.borrowed == nil {
		l.borrowed = l.dictionary.acquire()
		l.Scanner = l.borrowed.Scanner
		l.CopyFrom(l.own)
	}
}

// undo goes back to the state before borrow.
func (l *lodger) undo() {
	if l.borrowed != nil {
		l.dictionary.release(l.borrowed)
		l.Scanner, l.borrowed = l.own, nil
	}
}

// settle is for a scanner that is drained.
func (l *lodger) settle() {
	if l.borrowed != nil {
		l.own.CopyFrom(l.Scanner)
		l.undo()
	}
	l.Trim()
}
