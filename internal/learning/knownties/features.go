package knownties

import (
	"math"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// What the model sees of a pair. Each is the same from either end, and on a scale where a coefficient near 1 is large.
const (
	intercept = iota

	// From the known ties alone.
	anyCommonNeighbour
	commonNeighbours
	pathsOfThree
	degrees
	lesserDegree

	// From the actions alone.
	surprise
	surpriseAmongTheBest
	plainOverWeighed
	weighedLogOdds
	alike
	alikeInCommon
	typicalSurprise
	centrality

	// From both.
	likeTheirNeighbours
	likeTheirAverageNeighbour
	neighboursAlike
	likesTied
	degreesOfLikes

	featureCount
	graphFeatures = surprise
)

type features [featureCount]float64

// view is the actions together with some known ties.
type view struct {
	*actions
	ties  []schema.Edge
	known *sparse.Matrix
	// likesDegree is, for each player, the sum of the known degrees of those it is like, by their weights.
	likesDegree []float64
	// damping is 1 over the root of each player's known degree: a path through a hub says little.
	damping []float64
}

func newView(a *actions, ties []schema.Edge) *view {
	v := &view{actions: a, ties: ties, known: sparse.FromEdges(a.n, ties, a.threads), likesDegree: make([]float64, a.n), damping: make([]float64, a.n)}
	counts := make([]float64, a.n)
	for i := range counts {
		counts[i] = float64(degree(v.known, i))
		v.damping[i] = 1 / math.Sqrt(max(1, counts[i]))
	}
	a.alike.Mul(v.likesDegree, counts, 1)
	return v
}

// walks sums the walks of two steps from one player to another, by the kinds of their steps.
type walks struct{ tieTie, tieLike, likeTie, likeLike float32 }

// walker describes the pairs of one player at a time. It is one thread's memory.
type walker struct {
	*view
	// from is that player, and hidden the other end of a known tie to do without, or -1.
	from, hidden int
	to           []walks
	// reached lists the players within two steps.
	reached []int32
	seen    []bool
}

func (v *view) newWalker() *walker {
	return &walker{view: v, from: -1, to: make([]walks, v.n), seen: make([]bool, v.n)}
}

// mostSteps is the degree above which a player is not walked through, as that costs its square and says next to nothing.
const mostSteps = 500

func (w *walker) start(from, hidden int) {
	for _, j := range w.reached {
		w.to[j], w.seen[j] = walks{}, false
	}
	w.from, w.hidden, w.reached = from, hidden, w.reached[:0]
	neighbours, _ := w.known.Row(from)
	for _, middle := range neighbours {
		if int(middle) != hidden {
			w.step(w.known, middle, func(to *walks, _ float64) { to.tieTie += float32(w.damping[middle]) })
			w.step(w.alike, middle, func(to *walks, like float64) { to.tieLike += float32(like) })
		}
	}
	likes, weights := w.alike.Row(from)
	for at, middle := range likes {
		w.reach(middle)
		w.step(w.known, middle, func(to *walks, _ float64) { to.likeTie += float32(weights[at]) })
		w.step(w.alike, middle, func(to *walks, like float64) { to.likeLike += float32(weights[at] * like) })
	}
}

func (w *walker) step(m *sparse.Matrix, middle int32, add func(to *walks, weight float64)) {
	if ends, weights := m.Row(int(middle)); len(ends) <= mostSteps {
		for at, end := range ends {
			if int(end) != w.from {
				add(w.reach(end), weights[at])
			}
		}
	}
}

func (w *walker) reach(j int32) *walks {
	if !w.seen[j] {
		w.seen[j], w.reached = true, append(w.reached, j)
	}
	return &w.to[j]
}

// promise is a quick guess at how likely a reached player is to be tied. It only decides which pairs get a closer look.
func (w *walker) promise(j int) float64 {
	to := w.to[j]
	like, _ := entry(w.alike, w.from, j)
	return 4*like + float64(2*to.tieTie+to.tieLike+to.likeTie+to.likeLike/2)
}

// describe gives the features of the walker's player with j. A known tie must be hidden, so that it looks as an unknown one does.
func (w *walker) describe(j int) (x features) {
	i, to := w.from, w.to[j]
	like, _ := entry(w.alike, i, j)
	own := 0.0
	if j == w.hidden {
		own = 1
	}
	mine, theirs := float64(degree(w.known, i))-own, float64(degree(w.known, j))-own
	var paths, neighbours, likes float64
	if ends, _ := w.known.Row(j); len(ends) <= 4*mostSteps {
		for _, end := range ends {
			paths, neighbours = paths+float64(w.to[end].tieTie)*w.damping[end], neighbours+float64(w.to[end].tieLike)
		}
	}
	if ends, weights := w.alike.Row(j); len(ends) <= 4*mostSteps {
		for at, end := range ends {
			likes += float64(w.to[end].likeTie) * weights[at]
		}
	}
	if ends, _ := w.known.Row(j); like > 0 && len(ends) <= mostSteps {
		// A walk that passes through j on its way is no path, just as one that returns to i is none.
		for _, end := range ends {
			if back, _ := entry(w.alike, j, int(end)); int(end) != i {
				likes = max(0, likes-like*back)
			}
		}
	}

	x[intercept] = 1
	if to.tieTie > 0 {
		x[anyCommonNeighbour], x[commonNeighbours] = 1, math.Log1p(2*float64(to.tieTie))
	}
	x[pathsOfThree] = math.Log1p(4 * paths)
	x[degrees], x[lesserDegree] = math.Log((1+mine)*(1+theirs)), math.Log1p(min(mine, theirs))

	if x[surprise] = w.weighedScale.surprise(i, j); w.plainScale != nil {
		x[plainOverWeighed] = w.plainScale.surprise(i, j) - x[surprise]
	}
	// The bend is where a pair is among its players' best ten or so.
	x[surpriseAmongTheBest] = max(0, x[surprise]-math.Log(float64(w.n)/10))
	if odds, ok := entry(w.listed, i, j); ok {
		x[weighedLogOdds] = (odds + surest) / 2
	}
	x[alike], x[alikeInCommon] = 2*like, math.Log1p(4*float64(to.likeLike))
	x[typicalSurprise] = w.typical[i] + w.typical[j]
	x[centrality] = math.Log((1 + w.centrality[i]) * (1 + w.centrality[j]))

	x[likeTheirNeighbours] = math.Log1p(4 * float64(to.likeTie+to.tieLike))
	x[likeTheirAverageNeighbour] = math.Sqrt(4 * (float64(to.likeTie)/max(1, theirs) + float64(to.tieLike)/max(1, mine)))
	x[neighboursAlike] = math.Log1p(4 * neighbours / math.Sqrt(max(1, mine*theirs)))
	x[likesTied] = math.Log1p(4 * likes)
	x[degreesOfLikes] = math.Log((1 + (w.likesDegree[i]-own*like)/(1+w.centrality[i])) * (1 + (w.likesDegree[j]-own*like)/(1+w.centrality[j])))
	return x
}
