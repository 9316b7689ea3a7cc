package knownties

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// example is a pair that stands for so many like it.
type example struct {
	source, target int
	x              features
	pairs          float64
}

// eachTask joins what visit returns for each of so many tasks, in their order.
func eachTask[T any](ctx context.Context, v *view, tasks int, visit func(w *walker, task int, found []T) []T) ([]T, error) {
	const grain = 32
	walkers, parts := make([]*walker, v.threads.Count()), make([][]T, (tasks+grain-1)/grain)
	v.threads.For(tasks, grain, func(worker, lo, hi int) {
		if walkers[worker] == nil {
			walkers[worker] = v.newWalker()
		}
		for task := lo; task < hi && ctx.Err() == nil; task++ {
			parts[lo/grain] = visit(walkers[worker], task, parts[lo/grain])
		}
	})
	return slices.Concat(parts...), ctx.Err()
}

// describeTies describes the ties, or an even sample of them. Any that the view knows is hidden while it is described.
func (v *view) describeTies(ctx context.Context, ties []schema.Edge) ([]example, error) {
	const most = 5000
	count := min(most, len(ties))
	return eachTask(ctx, v, count, func(w *walker, task int, found []example) []example {
		tie, hidden := ties[task*len(ties)/count], -1
		if _, ok := entry(v.known, tie.Source, tie.Target); ok {
			hidden = tie.Target
		}
		w.start(tie.Source, hidden)
		return append(found, example{tie.Source, tie.Target, w.describe(tie.Target), float64(len(ties)) / float64(count)})
	})
}

// describeOthers samples the pairs that could be tied and are not known to be. Nearly all are plainly
// strangers, so it takes more of those that look like ties, and has each stand for fewer.
func (v *view) describeOthers(ctx context.Context, seed uint64) ([]example, error) {
	const mostPlayers, wanted = 2500, 30_000
	players := rand.New(rand.NewPCG(seed, 0)).Perm(v.n)[:min(v.n, mostPlayers)]
	// A pair can be drawn from either end.
	draws, scale := wanted/float64(len(players)), float64(v.n)/float64(len(players))/2
	return eachTask(ctx, v, len(players), func(w *walker, task int, found []example) []example {
		i, random := players[task], rand.New(rand.NewPCG(seed, uint64(task)+1))
		take := func(j int, pairs float64) {
			if _, known := entry(v.known, i, j); !known && j != i {
				found = append(found, example{min(i, j), max(i, j), w.describe(j), scale * pairs})
			}
		}
		w.start(i, -1)
		near, total := w.partners(), 0.0
		promises := make([]float64, len(near))
		for at, j := range near {
			promises[at] = math.Pow(w.promise(int(j)), 2)
			total += promises[at]
		}
		for at, j := range near {
			if chance := min(1, draws*(0.5*promises[at]/max(total, 1e-9)+0.3/float64(len(near)))); random.Float64() < chance {
				take(int(j), 1/chance)
			}
		}
		if v.possible == nil {
			// Even steps from a random start give every player the same chance.
			step := max(1, int(float64(v.n)/(0.2*draws)))
			for j := random.IntN(step); j < v.n; j += step {
				if !w.seen[j] {
					take(j, float64(step))
				}
			}
		}
		return found
	})
}

// partners lists the players with whom the walker's may be tied, or without a restriction those within two steps.
func (w *walker) partners() []int32 {
	if w.possible == nil {
		return w.reached
	}
	partners, _ := w.possible.Row(w.from)
	return partners
}
