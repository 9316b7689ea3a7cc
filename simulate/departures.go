package simulate

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Departures is a set of ways in which a table departs from the model. Combine them with |.
type Departures uint

// The departures, in the order in which they are applied. Below, s is the root mean square of
// the equilibrium actions. Each is sized to mislead a learner that does not allow for it.
const (
	// Memory makes each player's benefits an autoregression with coefficient 0.9, of the same variance.
	Memory Departures = 1 << iota
	// CommonShocks adds three shocks to each game. A player's response to each has deviation s.
	CommonShocks
	// RegionalShocks puts each player in one of five regions, each with a shock of deviation s in each game.
	RegionalShocks
	// Trend gives each player a straight line, whose rise over the whole table has deviation 3s.
	Trend
	// Cycle gives each player a wave of seven games, with amplitude s and a phase of its own.
	Cycle
	// KnownCause takes twice a price from each action. The prices follow another network, and
	// are the table's control "price".
	KnownCause
	// Lognormal turns an action a into exp(1.5 a), once the actions have a mean square of 1.
	Lognormal
	// Counts draws Poisson counts with the mean 20 exp(a), times a lognormal depth for each game.
	Counts
	// GameUnits multiplies each game by a lognormal unit.
	GameUnits
	// WildGame multiplies one game by 100.
	WildGame
	// MissingCode puts a code in 0.5% of the cells: the first of 99, 999 and so on that is above every action.
	MissingCode
)

// departureNames are in the order of the constants.
var departureNames = []string{"memory", "shocks", "regions", "trend", "cycle", "price", "lognormal", "counts", "units", "wild-game", "missing-code"}

// String lists the set's names, with commas between them.
func (d Departures) String() string {
	var names []string
	for bit, name := range departureNames {
		if d&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// MarshalText gives what String does.
func (d Departures) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a list such as "shocks,counts".
func (d *Departures) UnmarshalText(text []byte) error {
	*d = 0
	for _, name := range strings.Fields(strings.ReplaceAll(string(text), ",", " ")) {
		bit := slices.Index(departureNames, strings.ToLower(name))
		if bit < 0 {
			return fault.Invalid("unknown departure %q: use any of %s", name, ^Departures(0))
		}
		*d |= 1 << bit
	}
	return nil
}

// remember turns each row of k independent draws into a stationary autoregression.
func remember(benefits []float64, k int) {
	const memory = 0.9
	fresh := math.Sqrt(1 - memory*memory)
	for row := range slices.Chunk(benefits, k) {
		for game := 1; game < k; game++ {
			row[game] = memory*row[game-1] + fresh*row[game]
		}
	}
}

// streamOf is the random stream of a departure, or nil if it was not asked for.
func (s Settings) streamOf(d Departures) *rand.Rand {
	if s.Departures&d == 0 {
		return nil
	}
	return s.stream(firstDepartureStream + uint64(bits.TrailingZeros(uint(d))))
}

// depart changes a table of the game's equilibrium actions.
func (s Settings) depart(ctx context.Context, table *schema.Table, game sparse.System) error {
	if s.Departures == 0 {
		return nil
	}
	s.addHiddenCauses(table)
	if random := s.streamOf(KnownCause); random != nil {
		if err := addPrice(ctx, table, game, random); err != nil {
			return err
		}
	}
	s.skew(table.Actions)
	s.misrecord(table.Actions)
	return nil
}

func rootMeanSquare(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }

func (s Settings) addHiddenCauses(table *schema.Table) {
	const shocks, regions, rise, period = 3, 5, 3, 7
	n, k, size := s.Players, s.Games, rootMeanSquare(table.Actions)
	if random := s.streamOf(CommonShocks); random != nil {
		for range shocks {
			shock := normals(random, k)
			for i := range n {
				floats.AddScaled(table.Row(i), size*random.NormFloat64(), shock)
			}
		}
	}
	if random := s.streamOf(RegionalShocks); random != nil {
		shock := normals(random, regions*k)
		for i := range n {
			floats.AddScaled(table.Row(i), size, shock[random.IntN(regions)*k:][:k])
		}
	}
	if random := s.streamOf(Trend); random != nil {
		for row := range slices.Chunk(table.Actions, k) {
			slope := rise * size * random.NormFloat64() / float64(k)
			for game := range row {
				row[game] += slope * float64(game)
			}
		}
	}
	if random := s.streamOf(Cycle); random != nil {
		for row := range slices.Chunk(table.Actions, k) {
			phase := random.Float64()
			for game := range row {
				row[game] += size * math.Sin(2*math.Pi*(float64(game)/period+phase))
			}
		}
	}
}

// addPrice plays the game again and deals its rows to other players, so that a
// learner that ignores the price finds the wrong network.
func addPrice(ctx context.Context, table *schema.Table, game sparse.System, random *rand.Rand) error {
	n, k := table.Players.Len(), table.Games.Len()
	played := make([]float64, n*k)
	if err := game.Solve(ctx, played, normals(random, n*k), k, 1e-9); err != nil {
		return fmt.Errorf("drawing the prices: %w", err)
	}
	prices := make([]float64, 0, n*k)
	for _, i := range random.Perm(n) {
		prices = append(prices, played[i*k:][:k]...)
	}
	floats.AddScaled(table.Actions, -2, prices)
	table.Controls = []schema.Control{{Name: "price", VariesBy: schema.ByCell, Values: prices}}
	return nil
}

// skew makes the actions amounts or counts.
func (s Settings) skew(actions []float64) {
	const lognormalSpread, typicalCount, depthSpread = 1.5, 20, 0.7
	if s.Departures&(Lognormal|Counts) == 0 {
		return
	}
	spread := 1 / rootMeanSquare(actions)
	if s.Departures&Lognormal != 0 {
		spread *= lognormalSpread
	}
	for c, a := range actions {
		actions[c] = math.Exp(spread * a)
	}
	if random := s.streamOf(Counts); random != nil {
		depths := normals(random, s.Games)
		for c, a := range actions {
			actions[c] = distuv.Poisson{Lambda: typicalCount * a * math.Exp(depthSpread*depths[c%s.Games]), Src: random}.Rand()
		}
	}
}

// misrecord adds the faults of whoever wrote the actions down.
func (s Settings) misrecord(actions []float64) {
	const wildUnit, codedShare = 100, 0.005
	k := s.Games
	if random := s.streamOf(GameUnits); random != nil {
		units := make([]float64, k)
		for game := range units {
			units[game] = math.Exp(random.NormFloat64())
		}
		for row := range slices.Chunk(actions, k) {
			floats.Mul(row, units)
		}
	}
	if random := s.streamOf(WildGame); random != nil {
		for c := random.IntN(k); c < len(actions); c += k {
			actions[c] *= wildUnit
		}
	}
	if random := s.streamOf(MissingCode); random != nil {
		code := 99.0
		for largest := floats.Max(actions); code <= largest; {
			code = 10*code + 9
		}
		for c := range actions {
			if random.Float64() < codedShare {
				actions[c] = code
			}
		}
	}
}
