package parallel

import (
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/text"
)

// LeastPiece is the fewest elements in a piece. LeastShared is the fewest in a text for which starting threads
// pays. They are variables so that tests can lower them.
var LeastPiece, LeastShared = 1 << 13, 1 << 16

const (
	// greatestPiece is the most runs in a piece, unless the matcher needs longer pieces.
	greatestPiece = 1 << 16
	// About this many dense elements take as long to read as one run.
	denseFactor = 32
)

func elementsPerRun(t *text.Text) int {
	if t.Dense() {
		return denseFactor
	}
	return 1
}

// usualPieceSize aims at eight pieces for each thread, so that the threads finish at about the same time.
func usualPieceSize(w *search.Worker) int {
	return max(min(w.Text.Len()/(8*w.Threads), greatestPiece*elementsPerRun(&w.Text)), LeastPiece)
}

// PieceSize returns the elements in each piece of the worker's text, or 0 if that is better searched whole.
func PieceSize(w *search.Worker) int {
	if w.Threads == 1 || w.Text.Len() < LeastShared*elementsPerRun(&w.Text) {
		return 0
	}
	if splitter, ok := w.Search.(matcher.Splitter); ok {
		if size := max(usualPieceSize(w), splitter.LeastPiece()); w.Text.Len()/2 >= size {
			return size
		}
	}
	return 0
}

// shareSize is PieceSize for many texts.
func shareSize(w *search.Worker) int {
	if w.Threads == 1 {
		return 0
	}
	if size := max(usualPieceSize(w), w.Text.ReadAtOnce()); size < w.Text.Len() {
		return size
	}
	return 0
}

// PieceMatches is how many matches a gathered piece should have; it may hold four times as many. They fit in the
// cache, and yet fill more than a huge page: two threads that touch a fresh page at once both clear it. It is a
// variable so that tests can lower it.
var PieceMatches = 1 << 17

// fitToMatches lowers the size of pieces, if samples of the text say that they would have more than PieceMatches.
func fitToMatches(w *search.Worker, size int) (int, error) {
	const samples = 8
	least, matches := max(LeastPiece/8, 1), uint64(0)
	length := max(min(least*elementsPerRun(&w.Text)/4, size/(8*samples)), 1)
	sampler := w.ForkToCount()
	defer sampler.Close()
	for i := range samples {
		from := (w.Text.Len() - length) / (2 * samples) * (2*i + 1)
		sampler.Search.Start(from, from+length)
		n, err := matcher.Total(sampler.Search, uint64(PieceMatches), &sampler.Meter)
		// What is wrong with the text is left to the search itself, since a sample may join two texts or cut one.
		if err != nil && sampler.Meter.Stopped() {
			return 0, err
		}
		matches += n
	}
	return min(size, max(int(uint64(PieceMatches)*uint64(samples*length)/(matches+1)), least)), nil
}
