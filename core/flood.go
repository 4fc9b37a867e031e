package core

// Results are a flood once they outnumber the elements of the text by this much.
const floodMargin = 1 << 16

// guardFlood returns a visit that calls check once, before it lets a flood through.
func guardFlood[T any](elements int, visit func([]T) error, check func() error) func([]T) error {
	left := elements + floodMargin
	return func(batch []T) error {
		if left >= 0 {
			if left -= len(batch); left < 0 {
				if err := check(); err != nil {
					return err
				}
			}
		}
		return visit(batch)
	}
}

// aside gives a second worker the lead's text and terms, on the same goroutine.
func (d *Dictionary) aside(lead *worker, t *Text, body func(*worker) error) error {
	w := d.acquire()
	defer d.release(w)
	w.search = lead.search
	w.threads = 1
	if progress := lead.meter.Progress; progress != nil {
		w.meter.Progress = func(_, total uint64) error { return progress(lead.meter.Done, total) }
	}
	w.open(d, t)
	return body(w)
}

func (d *Dictionary) announces(lead *worker) bool {
	return lead.total != nil && d.rules == nil && d.program.Floods()
}

// announcing returns a visit that tells the function of [WithTotal] about a flood in some texts.
func (d *Dictionary) announcing(lead *worker, t Text, offsets []int, visit func([]Match) error) func([]Match) error {
	return guardFlood(t.Len(), visit, func() error {
		return d.aside(lead, &t, func(w *worker) error {
			left := uint64(w.maxMatches) + 1
			err := d.eachText(w, offsets, 0, len(offsets)-1, func(int) error {
				n, err := w.Total(left, &w.meter)
				if left -= min(n, left); err == nil && left == 0 {
					return errStop
				}
				return err
			})
			if isTextFault(err) {
				return nil // the search itself will come to it
			} else if err != nil && err != errStop {
				return err
			}
			return w.total(uint64(w.maxMatches) + 1 - left)
		})
	})
}
