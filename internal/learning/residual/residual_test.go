package residual

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/simulate"
)

func fitted(t *testing.T, games simulate.Settings) (*Fit, []float64) {
	t.Helper()
	table, _, err := simulate.Play(t.Context(), games)
	if err != nil {
		t.Fatal(err)
	}
	for row := range slices.Chunk(table.Actions, games.Games) {
		floats.AddConst(-stat.Mean(row, nil), row)
		factor.Orthonormalize(row, nil)
	}
	k := float64(games.Games)
	f := New(Table{Rows: table.Actions, N: games.Players, Games: k, Freedom: k - 1}, Options{MostFactors: 8})
	if err := f.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	return f, table.Actions
}

// game is (I - W) times the players' scales.
func (f *Fit) game() *mat.Dense {
	m := mat.NewDense(f.N, f.N, nil)
	for i, p := range f.players {
		m.Set(i, i, p.scale)
	}
	for _, e := range f.weights() {
		m.Set(e.Source, e.Target, -e.Weight*f.players[e.Target].scale)
		m.Set(e.Target, e.Source, -e.Weight*f.players[e.Source].scale)
	}
	return m
}

func TestResidualsFollowTheWeights(t *testing.T) {
	f, rows := fitted(t, simulate.Settings{Players: 600, Games: 500})
	var want mat.Dense
	want.Mul(f.game(), mat.NewDense(f.N, f.k, rows))
	// The residuals are float32s of about 0.04.
	if got := kernel.AsFloat64(make([]float64, len(f.r)), f.r); len(f.schedule.rounds) < 3 || !floats.EqualApprox(got, want.RawMatrix().Data, 1e-6) {
		t.Errorf("after passes of %d rounds the residuals are not (I - W) X", len(f.schedule.rounds))
	}
}

func TestARoundSharesNoPlayer(t *testing.T) {
	const players = 97
	var pairs []pair
	for _, p := range samplePairs(players, players*players) {
		i, j := p.players()
		pairs = append(pairs, pair{i: i, j: j})
	}
	visits := 0
	for _, round := range newSchedule(pairs, players, 1<<15).rounds {
		meetingOf := map[int32]int{}
		for meeting, places := range round {
			for _, e := range places {
				visits++
				for _, player := range []int32{pairs[e].i, pairs[e].j} {
					if other, met := meetingOf[player]; met && other != meeting {
						t.Fatalf("player %d is in two meetings of one round", player)
					}
					meetingOf[player] = meeting
				}
			}
		}
	}
	if visits != len(pairs) {
		t.Errorf("%d visits to %d pairs", visits, len(pairs))
	}
}

func TestPredictMatchesDenseAlgebra(t *testing.T) {
	const n = 40
	for _, departures := range []simulate.Departures{0, simulate.CommonShocks} {
		f, _ := fitted(t, simulate.Settings{Players: n, Games: 300, Departures: departures})
		if (f.Factors() > 0) != (departures != 0) {
			t.Fatalf("%v: %d factors", departures, f.Factors())
		}
		f.refresh()
		// The whitening that the fit stands for: the game, and then the shrinking of each factor's direction.
		whitening := f.game()
		for c, gain := range f.common.gains {
			direction := mat.NewDense(n, len(f.common.gains), f.common.leading.Loadings(f.r, len(f.common.gains))).ColView(c)
			var along mat.VecDense
			along.MulVec(whitening.T(), direction)
			whitening.RankOne(whitening, gain-1, direction, &along)
		}
		random, game := rand.New(rand.NewPCG(1, 2)), mat.NewVecDense(n, nil)
		for i := range n {
			game.SetVec(i, random.NormFloat64())
		}
		var white mat.VecDense
		white.MulVec(whitening, game)
		logDeterminant, _ := mat.LogDet(whitening)
		if got, want := f.Predict(game.RawVector().Data)[0], logDeterminant-n*math.Log(white.Norm(2)/game.Norm(2)); math.Abs(got-want) > 1e-6 {
			t.Errorf("%v: got %g, want %g", departures, got, want)
		}
	}
}
