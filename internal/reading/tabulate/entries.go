package tabulate

// entry is one value of the source. A gap is NaN.
type entry struct {
	value        float64
	player, game uint32 // positions in the dictionaries
	row          uint32
	spelling     spelling
}

// entries is a list that grows without copying, and starts small because a
// source may have thousands of partitions.
type entries struct {
	full    [][]entry
	current []entry
	count   int64
}

func (l *entries) add(e entry) {
	if len(l.current) == cap(l.current) {
		l.full = append(l.full, l.current)
		l.current = make([]entry, 0, min(16+cap(l.current)*3/2, 1<<16))
	}
	l.current = append(l.current, e)
	l.count++
}

func (l *entries) all(yield func(*entry) bool) {
	for _, chunk := range append(l.full, l.current) {
		for i := range chunk {
			if !yield(&chunk[i]) {
				return
			}
		}
	}
}
