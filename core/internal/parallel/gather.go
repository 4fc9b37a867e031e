package parallel

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
)

// Gather leaves all matches of the caller's text in caller.Gathered.
func Gather(caller *search.Worker) error {
	size := PieceSize(caller)
	if size == 0 {
		caller.Total = caller.ExpectGathered
		return Scan(caller, caller.AddGathered)
	}
	size, err := fitToMatches(caller, size)
	if err != nil {
		return err
	}
	size = max(size, caller.Search.(matcher.Splitter).LeastPiece())
	pieces := caller.Text.Len() / size
	return firstFault(caller, gather(caller, []int{0, caller.Text.Len()}, pieces, size,
		func(w *search.Worker, piece int, emit func([]rle.Match) error) (uint64, error) {
			return searchPiece(w, piece, pieces, size, (*search.Worker).Scan, emit)
		}))
}

// GatherMany is Gather for the texts of ScanMany. It adds the number of each text's matches to counts.
func GatherMany(caller *search.Worker, offsets, counts []int) error {
	size := shareSize(caller)
	if size == 0 {
		caller.Total = caller.ExpectGathered
		return ScanMany(caller, offsets, func(text int, batch []rle.Match) error {
			counts[text] += len(batch)
			return caller.Gathered.Add(batch)
		})
	}
	if err := caller.Text.CheckOffsets(offsets); err != nil {
		return err
	}
	if caller.Text.ReadAtOnce() == 0 {
		var err error
		if size, err = fitToMatches(caller, size); err != nil {
			return err
		}
	}
	return gather(caller, offsets, caller.Text.Len()/size+1, size,
		func(w *search.Worker, piece int, emit func([]rle.Match) error) (uint64, error) {
			from, to := textsOf(offsets, piece, size)
			return 0, w.ScanTexts(offsets, from, to, func(text int, batch []rle.Match) error {
				counts[text] += len(batch)
				return emit(batch)
			})
		})
}

// gatherer builds one result on many threads. Writing matches to fresh memory can cost more than finding them, so
// that is shared too, and done while they are still in the cache.
//
// A thread searches a piece into a buffer. The matches get their place in the result when the piece has its turn,
// which is when those of the piece before have theirs. If a thread finishes a piece before its turn, it waits if
// the matches are many, since they are in its own cache. Otherwise it leaves them to the thread that brings the
// turn. Copying begins once the turn has been passed on.
type gatherer struct {
	result  *search.Gathered
	offsets []int
	pieces  []gatheredPiece
	failed  chan struct{} // closed once a piece has ended the search, by an error or a panic
	fail    func()

	// Only the thread that has the turn uses these.
	placed   int    // how many matches have a place
	position uint64 // where the piece starts
	// A Go slice grows by being copied, on one thread. So without an allocator, the result is made once all is
	// found, and until then the segments wait here.
	postpone  bool
	postponed []*segment

	moving sync.RWMutex // locked while the result grows, and for reading while it is written to
	room   []rle.Match  // all of the result's memory
}

type gatheredPiece struct {
	turn chan struct{} // closed when the piece has its turn
	// Its turn and the end of its search each add 1. The thread that makes it 2 places the matches.
	events atomic.Int32
	buffer *[]rle.Match
	length uint64 // decoded
	err    error
}

// segment is some matches whose positions count from their piece's, and their place in the result.
type segment struct {
	buffer   *[]rle.Match
	at       int
	position uint64
}

// pieceSearch emits the matches of a piece, and returns how much further on the next piece's positions start.
type pieceSearch func(w *search.Worker, piece int, emit func([]rle.Match) error) (length uint64, err error)

var matchBuffers = sync.Pool{New: func() any { return new([]rle.Match) }}

func gather(caller *search.Worker, offsets []int, pieces, size int, find pieceSearch) error {
	g := &gatherer{
		result: &caller.Gathered, offsets: offsets, pieces: make([]gatheredPiece, pieces),
		failed: make(chan struct{}), postpone: caller.Allocator == nil,
	}
	g.fail = sync.OnceFunc(func() { close(g.failed) })
	for i := range g.pieces {
		g.pieces[i].turn = make(chan struct{})
	}
	g.passTurnTo(0)
	err := inOrder(caller, pieces, size, func(w *search.Worker, piece int, _ func([]struct{}) error) error {
		succeeded := false
		defer func() { // so that a panic, too, leaves no thread waiting
			if !succeeded {
				g.fail()
			}
		}()
		g.fill(w, piece, find)
		err := g.placeFrom(w, piece)
		succeeded = err == nil
		return err
	}, nil, nil)
	if err == nil && g.postpone {
		err = g.writePostponed(caller)
	}
	if err == nil {
		g.result.Matches = g.room[:g.placed]
	}
	return err
}

// fill searches a piece into its buffer. If that gets full, it waits for the turn, and from then on empties the
// buffer itself.
func (g *gatherer) fill(w *search.Worker, piece int, find pieceSearch) {
	p := &g.pieces[piece]
	p.buffer = matchBuffers.Get().(*[]rle.Match)
	p.length, p.err = find(w, piece, func(batch []rle.Match) error {
		if *p.buffer = append(*p.buffer, batch...); len(*p.buffer) < 4*PieceMatches {
			return nil
		}
		full := p.buffer
		p.buffer = new([]rle.Match)
		if err := g.awaitTurn(w, p); err != nil {
			return err
		}
		s, err := g.place(w, full)
		if err == nil {
			g.empty(s)
			p.buffer = matchBuffers.Get().(*[]rle.Match)
		}
		return err
	})
	if p.err == nil && len(*p.buffer) >= PieceMatches/2 {
		p.err = g.awaitTurn(w, p)
	}
}

func (g *gatherer) awaitTurn(w *search.Worker, p *gatheredPiece) error {
	ticker := time.NewTicker(pace.Interval / 4)
	defer ticker.Stop()
	for {
		select {
		case <-p.turn:
			return nil
		case <-g.failed:
			return rle.ErrInternal // reported only if a later piece has panicked; other errors come before this piece
		case <-ticker.C:
			if err := w.Meter.Check(); err != nil {
				return err
			}
		}
	}
}

// passTurnTo reports whether the piece has been searched already, so that the same thread must place its matches.
func (g *gatherer) passTurnTo(piece int) bool {
	if piece == len(g.pieces) {
		return false
	}
	close(g.pieces[piece].turn)
	return g.pieces[piece].events.Add(1) == 2
}

// placeFrom follows the search of a piece. If that has its turn, it puts in the result its matches, and those of
// the finished pieces right after it. It returns the first error of any of those.
func (g *gatherer) placeFrom(w *search.Worker, piece int) error {
	var segments []*segment
	for own := g.pieces[piece].events.Add(1) == 2; own; own = g.passTurnTo(piece) {
		p := &g.pieces[piece]
		s, err := g.place(w, p.buffer)
		if err != nil {
			return err
		}
		if p.err != nil {
			return p.err
		}
		if g.position += p.length; g.position > rle.MaxLength {
			return rle.ErrOverflow
		}
		segments, p.buffer = append(segments, s), nil
		piece++
	}
	for _, s := range segments {
		g.empty(s)
	}
	return nil
}

// place gives some matches the next place in the result. The thread must have the turn.
func (g *gatherer) place(w *search.Worker, buffer *[]rle.Match) (*segment, error) {
	s, n := &segment{buffer, g.placed, g.position}, len(*buffer)
	if n == 0 {
		return s, nil
	}
	if (*buffer)[n-1].End+g.position > rle.MaxLength {
		return nil, rle.ErrOverflow
	}
	if !g.postpone {
		g.result.Matches = g.room[:s.at] // what growing must keep
	}
	g.placed += n
	if most := matcher.MostUncounted(w.Text.Len()); w.Facts.ManyPerRun && s.at <= most && most < g.placed {
		total, err := w.CountAll(g.offsets, uint64(w.MaxMatches)+1)
		if err == nil {
			err = g.move(func() error { return g.result.Expect(total) })
		}
		if err != nil {
			return nil, err
		}
	}
	if g.postpone {
		g.postponed = append(g.postponed, s)
	} else if g.placed > len(g.room) {
		return s, g.move(func() error { return g.result.Grow(n) })
	}
	return s, g.result.Check(uint64(g.placed))
}

// move runs a function that may move the result, while no thread is writing to it.
func (g *gatherer) move(grow func() error) error {
	g.moving.Lock()
	defer g.moving.Unlock()
	err := grow()
	g.room = g.result.Matches[:cap(g.result.Matches)]
	return err
}

// empty copies a segment's matches out of its buffer, and returns that to the pool.
func (g *gatherer) empty(s *segment) {
	buffer := s.buffer
	if g.postpone {
		own := slices.Clone(*buffer)
		s.buffer = &own
	} else {
		g.write(s)
	}
	*buffer = (*buffer)[:0]
	matchBuffers.Put(buffer)
}

func (g *gatherer) write(s *segment) {
	g.moving.RLock()
	defer g.moving.RUnlock()
	matches, by := *s.buffer, s.position
	out := g.room[s.at:][:len(matches)]
	for i := range matches {
		m := &matches[i]
		out[i].Pattern, out[i].Start, out[i].End = m.Pattern, m.Start+by, m.End+by
	}
}

func (g *gatherer) writePostponed(caller *search.Worker) error {
	if err := g.move(func() error { return g.result.Grow(g.placed) }); err != nil {
		return err
	}
	n, shares := len(g.postponed), 1+4*g.placed/PieceMatches
	return inOrder(caller, shares, caller.Text.Len(), func(_ *search.Worker, share int, _ func([]struct{}) error) error {
		for _, s := range g.postponed[share*n/shares : (share+1)*n/shares] {
			g.write(s)
		}
		return nil
	}, nil, nil)
}
