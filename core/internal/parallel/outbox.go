package parallel

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"
)

// A piece's results travel in parcels, and its worker waits once so many are
// unread. That bounds memory however many matches there are. Tests lower both.
var ParcelSize, ParcelsPerPiece = 1 << 12, 64

// parcelPools has a *sync.Pool for each type of result. They outlive a search
// because fresh memory costs more than filling it.
var parcelPools sync.Map

// outbox carries one piece's results from its worker to the reader.
type outbox[T any] struct {
	parcels chan *[]T
	packing *[]T // not yet sent
	pool    *sync.Pool
	err     error // set before parcels is closed
	closed  atomic.Bool
}

func newOutboxes[T any](n int) []outbox[T] {
	pool, _ := parcelPools.LoadOrStore(reflect.TypeFor[T](), &sync.Pool{New: func() any { return new([]T) }})
	outboxes := make([]outbox[T], n)
	for i := range outboxes {
		outboxes[i].parcels, outboxes[i].pool = make(chan *[]T, ParcelsPerPiece), pool.(*sync.Pool)
	}
	return outboxes
}

func (o *outbox[T]) ready() bool { return len(o.parcels) > 0 || o.closed.Load() }

func (o *outbox[T]) full() bool { return len(o.parcels) == cap(o.parcels) }

// add copies results in, and sends at most one parcel.
func (o *outbox[T]) add(ctx context.Context, results []T) error {
	if o.packing == nil {
		o.packing = o.pool.Get().(*[]T)
	}
	if *o.packing = append(*o.packing, results...); len(*o.packing) < ParcelSize {
		return nil
	}
	return o.send(ctx)
}

func (o *outbox[T]) detach() (parcel *[]T) {
	parcel, o.packing = o.packing, nil
	return parcel
}

func (o *outbox[T]) send(ctx context.Context) error {
	select {
	case o.parcels <- o.detach():
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// close sends what is left, and then the piece's outcome.
func (o *outbox[T]) close(ctx context.Context, err error) {
	if o.err = err; o.packing != nil {
		if err := o.send(ctx); o.err == nil {
			o.err = err
		}
	}
	close(o.parcels)
	o.closed.Store(true)
}

// unpack hands over a parcel, if there is one, and keeps it for reuse.
func (o *outbox[T]) unpack(parcel *[]T, consume func([]T) error) (err error) {
	if parcel == nil {
		return nil
	}
	if len(*parcel) > 0 {
		err = consume(*parcel)
	}
	*parcel = (*parcel)[:0]
	o.pool.Put(parcel)
	return err
}
