package scan

// BorrowingScanner is the scanner of something that is mostly idle. Its own stays
// small: for longer input it borrows one of the program's, whose buffers have grown.
type BorrowingScanner struct {
	*Scanner          // the one in use
	own      *Scanner // as it was when another was borrowed
}

// NewBorrowingScanner returns one at the start of a text.
func NewBorrowingScanner(p *Program) BorrowingScanner {
	own := newScanner(p)
	own.Reset(p.kind, 0)
	return BorrowingScanner{own, own}
}

// WorthBorrowing reports whether so many elements repay copying the state there and back.
func (b *BorrowingScanner) WorthBorrowing(elements int) bool {
	return elements > 64+b.program.maxRuns/8
}

func (b *BorrowingScanner) isBorrowing() bool { return b.Scanner != b.own }

// Borrow goes on with one of the program's scanners.
func (b *BorrowingScanner) Borrow() {
	if !b.isBorrowing() {
		b.Scanner = b.program.acquireScanner()
		b.copyFrom(b.own)
	}
}

// Undo goes back to the state before Borrow.
func (b *BorrowingScanner) Undo() {
	if b.isBorrowing() {
		b.Close()
		b.Scanner = b.own
	}
}

// GiveBack keeps the state of a scanner that is drained, in as little memory as that takes.
func (b *BorrowingScanner) GiveBack() {
	if b.isBorrowing() {
		b.own.copyFrom(b.Scanner)
		b.Undo()
	}
	b.trim()
}
