package residual

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// player is what a visit to a pair needs of each of the two, as of the last refresh.
type player struct {
	// scale turns the player's row of the table into its row of X.
	scale float64
	// length is that of its residuals, which scale keeps near 1.
	length float64
	// response is how fast the correlation with a partner's residuals falls as their weight
	// rises, on this player's account. At the truth it is the diagonal entry of (I - W)⁻¹.
	response float64
	// doubt is the sum of the posterior variances of its pairs' true z-scores.
	doubt float64
	// reach is its entry of the vector by which keepStable bounds the radius.
	reach float64
}

func (f *Fit) begin() {
	f.x, f.r = make([]float32, len(f.Rows)), make([]float32, len(f.Rows))
	f.players = slices.Repeat([]player{{scale: 1, response: 1, reach: 1}}, f.N)
	f.common = common{shockGains: slices.Repeat([]float64{1}, len(f.Shocks))}
	f.refresh()
	for round := 0; round < scaleRounds && len(f.Shocks) > 0; round++ {
		f.refresh()
	}
	f.admitPlainFactors()
}

// refresh rescales the players, and works out X and R afresh.
func (f *Fit) refresh() {
	w := sparse.FromEdges(f.N, f.weights(), f.Threads)
	if f.players[0].length > 0 {
		f.rescale(w)
	}
	f.eachPlayer(func(i int32) { kernel.Convert(f.row(f.x, i), f.players[i].scale, f.given(i)) })
	for s, shock := range f.Shocks {
		shock.Scale(f.x, f.k, f.common.shockGains[s])
	}
	f.eachPlayer(func(i int32) {
		r := f.row(f.r, i)
		copy(r, f.row(f.x, i))
		neighbours, weights := w.Row(int(i))
		for e, j := range neighbours {
			kernel.AddScaled32(r, -weights[e], f.row(f.x, j))
		}
		f.measurePlayer(i)
	})
	if f.common.leading != nil {
		f.common.leading.Step(f.r)
		f.shrinkFactors(factor.NoiseCeiling(f.N, f.Freedom))
	}
	for s, shock := range f.Shocks {
		if length := floats.Norm(shock.Series(f.r, f.k), 2); length > 0 {
			f.common.shockGains[s] = min(1, f.common.shockGains[s]/length)
		}
	}
}

func (f *Fit) measurePlayer(i int32) {
	p, r := &f.players[i], f.row(f.r, i)
	squares := max(1e-30, kernel.Dot32(r, r))
	p.length, p.response = math.Sqrt(squares), max(1, kernel.Dot32(f.row(f.x, i), r)/squares)
}

// meanSquare is the mean squared length of the players' residuals.
func (f *Fit) meanSquare() (mean float64) {
	for _, p := range f.players {
		mean += p.length * p.length / float64(f.N)
	}
	return mean
}

// rescale moves each player's scale to where the likelihood is highest, given W and the others'.
// That maximises log s - ‖R‖²/2, which is concave, so no scale can run away.
func (f *Fit) rescale(w *sparse.Matrix) {
	// A copy of another player has no residuals, and would be scaled without end.
	const mostScale = 1e3
	logUnits, squares := make([]float64, f.N), f.meanSquare()
	f.Threads.For(f.N, 1+1<<14/f.k, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			x := f.row(f.x, int32(i))
			neighbours, weights := w.Row(i)
			passedOn := 0.0
			for e, j := range neighbours {
				passedOn += weights[e] * kernel.Dot32(x, f.row(f.r, j))
			}
			// With all scales changed together so that the residuals have a mean square of 1, the
			// factor t for this one solves own t² + cross t = 1.
			own := max(1e-30, kernel.Dot32(x, x)*(1+floats.Dot(weights, weights))/squares)
			cross := (kernel.Dot32(x, f.row(f.r, int32(i)))-passedOn)/squares - own
			t := (math.Sqrt(cross*cross+4*own) - cross) / (2 * own)
			logUnits[i] = -math.Log(f.players[i].scale * max(t, 1/mostScale) / math.Sqrt(squares))
		}
	})
	if f.Units != nil {
		f.poolUnits(logUnits)
	}
	for i, logUnit := range logUnits {
		f.players[i].scale = min(mostScale, math.Exp(-logUnit))
	}
}

// poolUnits pulls the players' units together as far as noise accounts for their
// differences, after James and Stein. With few games, noisy units would bias the weights down.
func (f *Fit) poolUnits(logUnits []float64) {
	given := make([]float64, f.N)
	for i, unit := range f.Units {
		given[i] = math.Log(unit)
	}
	floats.Add(logUnits, given)
	mean, variance := stat.MeanVariance(logUnits, nil)
	own := max(0, 1-1/(2*f.Freedom*max(variance, 1e-300)))
	for i := range logUnits {
		logUnits[i] = mean + own*(logUnits[i]-mean) - given[i]
	}
}

// weights lists the entries of W that are not 0. The list lasts until the next call.
func (f *Fit) weights() []schema.Edge {
	f.edges = f.edges[:0]
	for e := range f.pairs {
		if p := &f.pairs[e]; p.weight != 0 {
			f.edges = append(f.edges, schema.Edge{Source: int(p.i), Target: int(p.j), Weight: p.weight})
		}
	}
	return f.edges
}

// StableRadius bounds the spectral radius of W. Past 1 more weight makes residuals correlate more, not less, and a fit would run away.
const StableRadius = 0.98

// keepStable shrinks the weights around the players who would make W unstable. For
// any positive v, the radius is at most the largest entry of |W|v / v (Collatz and Wielandt).
func (f *Fit) keepStable() (shrunk bool) {
	const steps = 12
	edges, strengths := f.weights(), make([]float64, f.N)
	for e, edge := range edges {
		edges[e].Weight = math.Abs(edge.Weight)
		strengths[edge.Source] += edges[e].Weight
		strengths[edge.Target] += edges[e].Weight
	}
	if floats.Max(strengths) <= StableRadius {
		return false
	}
	g := sparse.FromEdges(f.N, edges, f.Threads)
	v, image := make([]float64, f.N), make([]float64, f.N)
	for i, p := range f.players {
		v[i] = p.reach
	}
	// v tends to a multiple of (I - |W| / StableRadius)⁻¹ 1, which passes the bound wherever W is stable.
	g.Mul(image, v, 1)
	for step := 0; step < steps && !provesStable(image, v); step++ {
		for i := range v {
			v[i] = min(1e6, 1+image[i]/StableRadius)
		}
		g.Mul(image, v, 1)
	}
	for i := range v {
		f.players[i].reach, image[i] = v[i], max(1, image[i]/(StableRadius*v[i]))
	}
	for e := range f.pairs {
		p := &f.pairs[e]
		p.weight /= max(image[p.i], image[p.j])
	}
	return floats.Max(image) > 1
}

func provesStable(image, v []float64) bool {
	for i := range v {
		if image[i] > StableRadius*v[i] {
			return false
		}
	}
	return true
}
