package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/schema"
)

// baseline is a simple way to score pairs, written without any of the learners' code.
type baseline struct {
	name  string
	score func(i, j int) float64
}

func baselinesOf(table *schema.Table) []baseline {
	if table.Events != nil {
		return logBaselines(table)
	}
	return tableBaselines(table)
}

func tableBaselines(table *schema.Table) []baseline {
	filled := *table
	filled.Actions = slices.Clone(table.Actions)
	fillWithMeans([]game{{table: &filled}})
	n, k := table.Players.Len(), table.Games.Len()
	for i := range n {
		row := filled.Row(i)
		mean, deviation := stat.PopMeanStdDev(row, nil)
		floats.AddConst(-mean, row)
		floats.Scale(1/max(deviation, 1e-12), row)
	}
	var correlation, inverse mat.SymDense
	correlation.SymOuterK(1/float64(k), mat.NewDense(n, k, filled.Actions))
	// The ridge is 1. Only pairs of different players are scored, so it can stay in the matrix.
	for i := range n {
		correlation.SetSym(i, i, correlation.At(i, i)+1)
	}
	var factor mat.Cholesky
	factor.Factorize(&correlation) // a correlation matrix plus I is positive definite
	check(factor.InverseTo(&inverse))
	return []baseline{
		{"correlation", correlation.At},
		{"ridge", func(i, j int) float64 { return -inverse.At(i, j) / math.Sqrt(inverse.At(i, i)*inverse.At(j, j)) }},
	}
}

// member is a player in a group, such as those who acted in one game, with an amount.
type member struct {
	player int
	amount float64
}

// overlap scores a pair by the sum of a term over the groups that hold both.
func overlap(n int, groups [][]member, term func(size float64, a, b member) float64) func(i, j int) float64 {
	sums := make([]float64, n*n)
	for _, group := range groups {
		for at, a := range group {
			for _, b := range group[:at] {
				sums[min(a.player, b.player)*n+max(a.player, b.player)] += term(float64(len(group)), a, b)
			}
		}
	}
	return func(i, j int) float64 { return sums[i*n+j] }
}

func logBaselines(table *schema.Table) []baseline {
	n, crowds := table.Players.Len(), make([][]member, table.Games.Len())
	for i := range n {
		games, amounts := table.Events.Row(i)
		norm := floats.Norm(amounts, 2)
		for at, game := range games {
			crowds[game] = append(crowds[game], member{i, amounts[at] / norm})
		}
	}
	return []baseline{
		{"Adamic-Adar", overlap(n, crowds, func(size float64, _, _ member) float64 { return 1 / math.Log1p(size) })},
		{"resource allocation", overlap(n, crowds, func(size float64, _, _ member) float64 { return 1 / size })},
		{"cosine", overlap(n, crowds, func(_ float64, a, b member) float64 { return a.amount * b.amount })},
	}
}

// graphBaselines see the known ties alone.
func graphBaselines(table *schema.Table) []baseline {
	n := table.Players.Len()
	neighbours := make([][]member, n)
	for _, tie := range table.KnownTies {
		neighbours[tie.Source] = append(neighbours[tie.Source], member{player: tie.Target})
		neighbours[tie.Target] = append(neighbours[tie.Target], member{player: tie.Source})
	}
	return []baseline{
		{"common neighbours", overlap(n, neighbours, func(size float64, _, _ member) float64 { return 1 / math.Log(2+size) })},
		{"degrees", func(i, j int) float64 { return float64((1 + len(neighbours[i])) * (1 + len(neighbours[j]))) }},
	}
}

// precisionsOf returns each baseline's average precision on a game.
func precisionsOf(g game, baselines []baseline) (precisions []float64) {
	for _, b := range baselines {
		precisions = append(precisions, g.rank(b.score).AveragePrecision)
	}
	return precisions
}
