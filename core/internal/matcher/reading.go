package matcher

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// matchesPerCheck is how many matches are read between two checks for cancellation.
const matchesPerCheck = 1 << 14

// ReadInSteps is Read with regular checks for cancellation, for a buffer that may take long to fill.
func ReadInSteps(from Reader, out []rle.Match, meter *pace.Meter) (n int, err error) {
	for n < len(out) && err == nil {
		room := out[n:min(len(out), n+matchesPerCheck)]
		var read int
		read, err = from.Read(room, meter)
		n += read
		if read < len(room) {
			break
		}
		err = meter.Spend(read)
	}
	return n, err
}

// ReadNext reads the text only up to its next match. It fills out with that match, and with any later ones that
// are known by then.
func ReadNext(from Search, out []rle.Match, meter *pace.Meter) (int, error) {
	n, err := from.Read(out[:min(len(out), 1)], meter)
	if n == 0 || err != nil {
		return n, err
	}
	return 1 + from.ReadFound(out[1:min(len(out), matchesPerCheck)]), nil
}

// ReadAll hands the decided matches to visit, a buffer at a time.
func ReadAll(from Reader, buffer []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error {
	for {
		n, err := from.Read(buffer, meter)
		if n > 0 {
			if err := visit(buffer[:n]); err != nil {
				return err
			}
		}
		if err != nil || n < len(buffer) {
			return err
		}
		if err := meter.Spend(n); err != nil {
			return err
		}
	}
}

// ReadAsIfFinished implements Peek for any stream, by finishing a clone and reading that.
func ReadAsIfFinished(s Stream, visit func([]rle.Match) error, meter *pace.Meter) error {
	finished := s.Clone()
	finished.Finish()
	return ReadAll(finished, make([]rle.Match, 256), visit, meter)
}

// Total counts the decided matches, up to a limit, and drops them. To count matches ahead without losing them,
// give it a second search of the same text, or a clone of a stream.
func Total(from Reader, limit uint64, meter *pace.Meter) (total uint64, err error) {
	for dropped := make([]rle.Match, 256); total < limit && err == nil; err = meter.Spend(len(dropped)) {
		n, err := from.Read(dropped, meter)
		total = rle.Sum(total, uint64(n))
		if n < len(dropped) {
			return min(total, limit), err
		}
		total = rle.Sum(total, from.DropCountable())
	}
	return min(total, limit), err
}
