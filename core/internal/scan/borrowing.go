package scan

// BorrowingScanner is the scanner of a stream or a replacer, of which there may be many that are mostly idle. Its
// own scanner stays small. For longer input it moves its state into one from the program's pool, whose buffers are
// large, and afterwards moves it back.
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

// WorthBorrowing reports whether an input of so many elements is worth copying the state there and back.
func (b *BorrowingScanner) WorthBorrowing(elements int) bool {
	return elements > 64+b.program.maxRuns/8
}

func (b *BorrowingScanner) isBorrowing() bool { return b.Scanner != b.own }

// Borrow moves the state into one of the program's scanners, unless it is in one already.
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

// GiveBack moves the state of a drained scanner back into its own, and frees what memory it can.
func (b *BorrowingScanner) GiveBack() {
	if b.isBorrowing() {
		b.own.copyFrom(b.Scanner)
		b.Undo()
	}
	b.trim()
}
