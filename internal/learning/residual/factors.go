package residual

import (
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// common is the state of the factors and the known shocks. Each is shrunk until
// the residuals follow it no more than unrelated ones would. To remove it whole
// would leave its players negatively correlated, as if they were substitutes.
type common struct {
	leading *factor.Leading[float32]
	// admitted is how many of the leading components may be factors.
	admitted int
	// doubtful says that further components stood out before the network was fitted.
	doubtful bool
	// gains has the multiplier of each of those, 1 where it is none, and shockGains that of each known shock.
	gains, shockGains []float64
}

// Shrinking a strong factor changes the players' scales, and those change the factor. They settle in so many rounds.
const scaleRounds = 3

// admitPlainFactors starts with the components that are plainly no network's. A network has leading components
// too, and would lose its edges to them, so the others wait until it has been fitted.
func (f *Fit) admitPlainFactors() {
	if f.MostFactors == 0 {
		return
	}
	leading, count := factor.Find(f.r, f.N, f.Freedom, f.Threads)
	plain := leading.Plain(count, f.N, f.Freedom)
	f.common.doubtful = count > plain
	f.admit(leading, plain, true)
}

// admitOtherFactors adds the components that still stand out from the residuals of a fitted network, and reports whether there were any.
func (f *Fit) admitOtherFactors() bool {
	before := f.Factors()
	if !f.common.doubtful || before >= f.MostFactors {
		return false
	}
	f.common.doubtful = false
	leading, count := factor.Find(f.r, f.N, f.Freedom, f.Threads)
	if count = min(count, leading.Above(factor.NoiseCeiling(f.N, f.Freedom))); count == 0 {
		return false
	}
	if f.common.leading != nil {
		leading.Series = slices.Concat(f.common.leading.Series[:f.common.admitted*f.k], leading.Series)
		leading.Strengths = make([]float64, len(leading.Series)/f.k)
	}
	f.admit(leading, f.common.admitted+count, false)
	return f.Factors() > before
}

func (f *Fit) admit(leading *factor.Leading[float32], count int, plain bool) {
	if count = min(count, f.MostFactors, factor.Most(f.N, f.Freedom)); count == 0 {
		return
	}
	leading.Resize(min(count+factor.Spare, f.k))
	f.common.leading, f.common.admitted = leading, count
	if plain {
		// The noise is still far below 1, as the factors take up most of each row.
		f.shrinkFactors(0)
	}
	for range scaleRounds {
		f.refresh()
	}
}

// shrinkFactors takes only what the network leaves unexplained, so a strong network wins its leading
// components back as it is found. One that falls below the ceiling is dropped for good.
func (f *Fit) shrinkFactors(ceiling float64) {
	c := &f.common
	c.admitted = min(c.admitted, c.leading.Above(ceiling))
	c.gains = slices.Repeat([]float64{1}, c.admitted)
	loadings := c.leading.Loadings(f.r, c.admitted)
	for component, strength := range c.leading.Strengths[:c.admitted] {
		fourths := 0.0
		for i := range f.N {
			share := loadings[i*c.admitted+component] * loadings[i*c.admitted+component] / strength
			fourths += share * share
		}
		// A component that only a handful of players follow is left to the network, which explains it with a few edges.
		// 1/fourths is the participation ratio: the effective number of those players.
		if fewest := min(6, float64(f.N)/5); 1/fourths >= fewest {
			c.gains[component] = min(1, math.Sqrt((1+f.keptStrength)/strength))
		}
	}
	if c.admitted == 0 {
		c.leading = nil
		return
	}
	c.leading.Scale(f.x, c.gains)
	c.leading.Scale(f.r, c.gains)
	f.eachPlayer(f.measurePlayer)
	c.leading.Resize(min(c.admitted+factor.Spare, f.k))
}

// Factors is the number of common factors that are taken out.
func (f *Fit) Factors() (count int) {
	for _, gain := range f.common.gains {
		if gain < 1 {
			count++
		}
	}
	return count
}
