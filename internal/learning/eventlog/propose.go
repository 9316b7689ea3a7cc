package eventlog

import (
	"context"
	"math"
	"slices"
)

// pairKey holds the smaller player above the larger, so keys sort as edges do.
type pairKey uint64

func keyOf(i, j int) pairKey { return pairKey(min(i, j))<<32 | pairKey(max(i, j)) }

func (k pairKey) players() (i, j int) { return int(k >> 32), int(uint32(k)) }

// search finds the pairs worth weighing. It ranks each player's partners by a
// sparse product, and keeps those of the best few whose evidence could make a tie.
type search struct {
	*eventLog
	// largestCrowd is that of the most popular game searched.
	largestCrowd int32
	// searched is the share of the cells that lie in those games.
	searched float64
	// A partner's likeness is the sum of worth over the shared games, times the partner's discount.
	worth, discount []float32
	partners        int
	// bar is the likeness that it took to be among each player's partners.
	bar           []float32
	leastEvidence float64
}

func newSearch(l *eventLog) *search {
	s := &search{eventLog: l, worth: make([]float32, l.k), discount: make([]float32, l.n), bar: make([]float32, l.n)}
	s.limitCrowds()
	for g, crowd := range l.crowd {
		if crowd > 0 && crowd <= s.largestCrowd {
			s.worth[g] = float32(math.Log(float64(l.n+1) / float64(crowd)))
		}
	}
	for i, size := range l.size {
		// As in a cosine. The mean keeps a player with one game from leading every list.
		s.discount[i] = float32(1 / math.Sqrt(float64(size)+l.meanSize()))
	}
	// A tie that neither player ranks so high is rare. A small log can afford to look further.
	const fewestPartners, mostPartners, affordablePairs = 32, 128, 200_000
	s.partners = max(fewestPartners, min(mostPartners, affordablePairs/l.n))
	// Were each player to have 10 ties, less evidence would leave a pair a chance under 2%.
	s.leastEvidence = math.Log(0.02 * float64(l.n) / 10)
	return s
}

// limitCrowds leaves out the most popular games, as a game costs the square of its
// crowd and says the less the larger that is. It searches what takes about a second,
// and beyond that the rarest 40% of the cells, as far as time stays linear in them.
func (s *search) limitCrowds() {
	const freeSteps, enough, mostStepsPerCell = 1e8, 0.4, 1000
	steps, cells := 0.0, 0
	crowds := slices.Sorted(slices.Values(s.crowd))
	for _, crowd := range crowds {
		steps += float64(crowd) * float64(crowd)
		if crowd > s.largestCrowd && steps > freeSteps && (float64(cells) >= enough*float64(s.cells) || steps > freeSteps+mostStepsPerCell*float64(s.cells)) {
			break
		}
		s.largestCrowd, cells = crowd, cells+int(crowd)
	}
	s.searched = float64(cells) / float64(max(1, s.cells))
}

// searcher is one thread's memory.
type searcher struct {
	sums    []float32
	touched []int32
	order   []uint64
	best    shortlist
	// place is, for each game, one more than its place among the present player's, or 0.
	place []int32
	sharing
}

func (s *search) propose(ctx context.Context) ([]pairKey, error) {
	starts, members := transpose(s.n, s.k, s.games, func(g int32) bool { return s.worth[g] > 0 })
	searchers, largestDiscount := make([]*searcher, s.threads.Count()), slices.Max(s.discount)
	return collectPairs(ctx, s.eventLog, func(worker, i int, found []pairKey) []pairKey {
		if searchers[worker] == nil {
			searchers[worker] = &searcher{sums: make([]float32, s.n), touched: make([]int32, s.n+1), place: make([]int32, s.k)}
		}
		w, count := searchers[worker], 0
		sums, touched := w.sums, w.touched
		// With the rarest games first, the best partners come early and few others get on the shortlist.
		w.order = w.order[:0]
		for _, g := range s.games(i) {
			if s.worth[g] > 0 {
				w.order = append(w.order, uint64(s.crowd[g])<<32|uint64(g))
			}
		}
		slices.Sort(w.order)
		for _, entry := range w.order {
			g := uint32(entry)
			worth := s.worth[g]
			for _, j := range members[starts[g]:starts[g+1]] {
				touched[count] = j
				count += oneIf(math.Float32bits(sums[j]) == 0)
				sums[j] += worth
			}
		}
		sums[i] = 0
		w.best.reset(s.partners)
		for _, j := range touched[:count] {
			if sums[j]*largestDiscount > w.best.bar {
				w.best.offer(j, sums[j]*s.discount[j])
			}
			sums[j] = 0
		}
		w.best.trim()
		s.bar[i] = w.best.bar
		return s.screen(w, i, found)
	})
}

// screen adds the pairs of player i and its best partners that have enough evidence on all games.
func (s *search) screen(w *searcher, i int, found []pairKey) []pairKey {
	for at, g := range s.games(i) {
		w.place[g] = int32(at) + 1
	}
	// Where the evidence needed is high, a run of failures means that the rest will fail too.
	patience := s.partners / 4
	for _, entry := range slices.Backward(w.best.entries) {
		j := int(uint32(entry))
		w.start(s.eventLog, i, j)
		for at, g := range s.games(j) {
			if place := w.place[g]; place > 0 {
				w.add(s.eventLog, s.Starts[i]+int(place)-1, s.Starts[j]+at)
			}
		}
		if w.weigh(vagueTakeUp).evidence > s.leastEvidence {
			found = append(found, keyOf(i, j))
			patience = s.partners / 4
		} else if patience--; patience == 0 {
			s.bar[i] = likenessOf(entry)
			break
		}
	}
	for _, g := range s.games(i) {
		w.place[g] = 0
	}
	return found
}

// collectPairs sorts the distinct pairs that find appends for each player.
func collectPairs(ctx context.Context, l *eventLog, find func(worker, i int, found []pairKey) []pairKey) ([]pairKey, error) {
	found := make([][]pairKey, l.threads.Count())
	l.threads.For(l.n, playersPerTask, func(worker, lo, hi int) {
		mine := found[worker]
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			mine = find(worker, i, mine)
		}
		found[worker] = mine
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	keys := slices.Concat(found...)
	slices.Sort(keys)
	return slices.Compact(keys), nil
}

// shortlist keeps the players with the highest likeness. It lets twice as many in before it sorts.
type shortlist struct {
	// entries have the likeness's bits above the player, so they sort as integers.
	entries []uint64
	length  int
	// bar is the likeness to beat, and 0 until the list is full.
	bar float32
}

func likenessOf(entry uint64) float32 { return math.Float32frombits(uint32(entry >> 32)) }

func (s *shortlist) reset(length int) { s.entries, s.length, s.bar = s.entries[:0], length, 0 }

func (s *shortlist) offer(player int32, likeness float32) {
	if likeness > s.bar {
		if s.entries = append(s.entries, uint64(math.Float32bits(likeness))<<32|uint64(player)); len(s.entries) == 2*s.length {
			s.trim()
		}
	}
}

func (s *shortlist) trim() {
	slices.Sort(s.entries)
	if extra := len(s.entries) - s.length; extra > 0 {
		s.entries = append(s.entries[:0], s.entries[extra:]...)
		s.bar = likenessOf(s.entries[0])
	}
}
