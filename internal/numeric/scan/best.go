package scan

type candidate struct {
	score float64
	other int32
}

// best keeps one player's highest-scoring partners. Once full it is a heap with the lowest on top.
type best struct {
	items []candidate
	limit int
}

func (b *best) full() bool { return len(b.items) == b.limit }

func (b *best) lowest() float64 { return b.items[0].score }

func (b *best) offer(c candidate) {
	switch {
	case !b.full():
		b.items = append(b.items, c)
		if b.full() {
			for i := b.limit/2 - 1; i >= 0; i-- {
				b.sink(i, b.items[i])
			}
		}
	case c.score > b.lowest():
		b.sink(0, c)
	}
}

// sink puts c at position i or below it.
func (b *best) sink(i int, c candidate) {
	items := b.items
	for child := 2*i + 1; child < len(items); child = 2*i + 1 {
		if child+1 < len(items) && items[child+1].score < items[child].score {
			child++
		}
		if c.score <= items[child].score {
			break
		}
		items[i], i = items[child], child
	}
	items[i] = c
}
