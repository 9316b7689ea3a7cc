package learner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/dense"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/schema"
)

// correlation is the paper's simplest baseline.
func correlation() method {
	return method{
		name:        Correlation,
		description: "A baseline: ties the players whose actions move together, directly or not.",
		beta:        betaBorrowed,
		solve:       solveCorrelation,
	}
}

// Correlations are rounded to this, so that equal ones tie whatever the table's units.
const correlationStep = 1.0 / (1 << 30)

// solveCorrelation keeps the most correlated pairs, and all that tie with the
// last of them, weighted by their correlation. For substitutes it negates it.
func solveCorrelation(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
	unit := make([]float64, len(data.a))
	for r := range data.n {
		row := unit[r*data.k:][:data.k]
		copy(row, data.row(r))
		floats.AddConst(-floats.Sum(row)/float64(data.k), row)
		if length := norm(row); length > 1e-13*norm(data.row(r)) {
			floats.Scale(1/length, row)
		} else {
			clear(row)
		}
	}
	unit = dense.Narrow(unit, data.n, settings.threads())
	form := &scan.Form{N: data.n, K: len(unit) / data.n, Terms: []scan.Term{{Scale: settings.sign(), Left: unit, Right: unit}}}
	round := func(r float64) float64 { return math.Round(r/correlationStep) * correlationStep }

	degree := cmp.Or(settings.Degree, min(10, float64(data.n)/4))
	wanted := max(1, int(math.Round(degree*float64(data.n)/2)))
	scanner, query := scan.Scanner{Threads: settings.threads()}, scan.Query{Floor: correlationStep, Limit: 8 + 2*int(degree)}
	found := &learned{data: data, score: func(i, j int) float64 { return round(form.At(i, j)) }, fit: schema.Fit{Converged: true}}
	// A scan returns each player's best few, so it is repeated, wider, while it cuts some player short.
	for cutShort := true; cutShort && len(found.edges) <= settings.MaxEdges; query.Limit *= 8 {
		best, err := scanner.Scan(ctx, form, query)
		if err != nil {
			return nil, err
		}
		if len(best.Scores) >= wanted {
			last := slices.Sorted(slices.Values(best.Scores))[len(best.Scores)-wanted]
			query.Floor = max(query.Floor, round(last)-correlationStep/2)
		}
		found.edges, cutShort = found.edges[:0], false
		for i := range data.n {
			for e, j := range best.Of(i) {
				if r := best.Scores[best.Starts[i]+e]; r > query.Floor {
					found.edges = append(found.edges, schema.Edge{Source: min(i, int(j)), Target: max(i, int(j)), Weight: round(r)})
				}
			}
			cutShort = cutShort || best.Ceilings[i] > query.Floor
		}
		found.fit.Iterations++
	}
	slices.SortFunc(found.edges, schema.Edge.Compare)
	toVolume(found.edges, data.n)
	return found, nil
}
