package simulate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/schema"
)

func TestEachDepartureDoesWhatItSays(t *testing.T) {
	const n, k = 60, 280
	with := func(d Departures) *schema.Table {
		table, _ := play(t, Settings{Players: n, Games: k, Departures: d, Seed: 3})
		return table
	}
	clean := with(0).Actions
	added := func(d Departures) []float64 { return floats.SubTo(make([]float64, n*k), with(d).Actions, clean) }
	ratios := func(d Departures) []float64 { return floats.DivTo(make([]float64, n*k), with(d).Actions, clean) }
	rank := func(cells []float64) int {
		var svd mat.SVD
		svd.Factorize(mat.NewDense(n, k, cells), mat.SVDNone)
		return svd.Rank(1e-9)
	}
	for d, want := range map[Departures]int{CommonShocks: 3, RegionalShocks: 5, Trend: 1, Cycle: 2, CommonShocks | Trend | Cycle: 6} {
		if got := rank(added(d)); got != want {
			t.Errorf("%s adds a matrix of rank %d, want %d", d, got, want)
		}
	}
	if wave := added(Cycle); !floats.EqualApprox(wave[:k-7], wave[7:k], 1e-9) {
		t.Error("the cycle does not repeat after seven games")
	}
	if a := with(Memory).Actions; math.Abs(stat.Correlation(a[1:], a[:len(a)-1], nil)-0.9) > 0.03 {
		t.Error("the memory is not 0.9")
	}
	if priced := with(KnownCause); !floats.EqualApprox(floats.AddScaledTo(make([]float64, n*k), priced.Actions, 2, priced.Controls[0].Values), clean, 1e-9) {
		t.Error("the price does not explain the change")
	}
	if units := ratios(GameUnits); rank(units) != 1 || floats.Max(units)/floats.Min(units) < 20 {
		t.Error("the games do not each have their own unit")
	}
	if got := floats.Sum(ratios(WildGame)); math.Abs(got-n*(k+99)) > 1e-6 {
		t.Errorf("the wild game's units sum to %g", got)
	}
	logs := with(Lognormal).Actions
	for c, a := range logs {
		logs[c] = math.Log(a)
	}
	if stat.Correlation(logs, clean, nil) < 1-1e-9 || math.Abs(rootMeanSquare(logs)-1.5) > 1e-9 {
		t.Error("the amounts are not lognormal")
	}
	counts := with(Counts | MissingCode).Actions
	code := floats.Max(counts)
	if coded := floats.Count(func(a float64) bool { return a == code }, counts); code != 9999 || coded < 50 || coded > 120 {
		t.Errorf("%d cells have the code %g", coded, code)
	}
	if slices.ContainsFunc(counts, func(a float64) bool { return a < 0 || a != math.Round(a) }) {
		t.Error("a count is not a whole number")
	}
}

func TestDeparturesAreReadByName(t *testing.T) {
	var d Departures
	if err := d.UnmarshalText([]byte("Counts, shocks,missing-code")); err != nil || d != Counts|CommonShocks|MissingCode {
		t.Errorf("got %s, %v", d, err)
	}
	if d.UnmarshalText([]byte("shock")) == nil {
		t.Error("an unknown name passed")
	}
}

func TestALogFollowsPopularityAndNeighbours(t *testing.T) {
	const n = 4000
	table, truth := play(t, Settings{Events: true, Players: n, Games: 20_000, Degree: 4})
	own, all := floats.Sum(truth.EventBenefits.Values), floats.Sum(table.Events.Values)
	if math.Abs(own/n-20) > 0.3 || math.Abs((all-own)/own-4*0.15) > 0.02 || math.Abs(truth.Beta-(all-own)/all) > 0.01 {
		t.Errorf("%g own draws and %g in all, with beta %g", own, all, truth.Beta)
	}
	drawn := make([]float64, table.Games.Len())
	for at, game := range table.Events.Games {
		drawn[game] += truth.EventBenefits.Values[at]
	}
	// The sum of 1/(r + 20) is 0.681 over the first 20 games, and 6.884 over all.
	if share := floats.Sum(drawn[:20]) / own; math.Abs(share-0.681/6.884) > 0.005 || floats.Min(drawn) == 0 {
		t.Errorf("the first 20 games have a share %g of the draws, and the rarest has %g", share, floats.Min(drawn))
	}
	shared := func(i, j int) (count float64) {
		mine, _ := table.Events.Row(i)
		theirs, _ := table.Events.Row(j)
		for _, game := range mine {
			if _, found := slices.BinarySearch(theirs, game); found {
				count++
			}
		}
		return count / float64(len(truth.Edges))
	}
	var neighbours, strangers float64
	for _, e := range truth.Edges {
		neighbours, strangers = neighbours+shared(e.Source, e.Target), strangers+shared(e.Source, (e.Target+n/2)%n)
	}
	if math.Abs(neighbours-strangers-6) > 0.6 {
		t.Errorf("neighbours share %g games and strangers %g, want 6 more", neighbours, strangers)
	}
}
