package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/evaluate"
	"github.com/graphlearn/graphlearn/schema"
)

func (all trials) values(measure func(trial) float64) []float64 {
	values := make([]float64, len(all))
	for i, t := range all {
		values[i] = measure(t)
	}
	return values
}

func (all trials) mean(measure func(trial) float64) float64 {
	return stat.Mean(all.values(measure), nil)
}

func (all trials) share(holds func(trial) bool) float64 {
	return all.mean(func(t trial) float64 { return indicator(holds(t)) })
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (all trials) f1AndBeta() string {
	return fmt.Sprintf("%.2f (%.2f)", all.mean(f1), all.mean(betaRatio))
}

// publishedHeader names the cells of [trials.published].
var publishedHeader = []string{"precision (expected)", "recall (expected)", "F1", "beta"}

func (all trials) published() []string {
	return []string{
		fmt.Sprintf("%.2f (%.2f)", all.mean(precision), all.mean(expectedPrecision)),
		fmt.Sprintf("%.2f (%.2f)", all.mean(recall), all.mean(expectedRecall)),
		rough(all.mean(f1)), rough(all.mean(betaRatio)),
	}
}

// rank measures a score on the pairs that the game's table leaves open.
func (g game) rank(score func(i, j int) float64) evaluate.Ranking {
	return must(evaluate.RankOpen(context.Background(), g.table, g.truth.Edges, nil, score))
}

// isReal also asks for the right sign, unless the truth is a real network, which has no beta.
func (t trial) isReal(edge schema.Edge) bool {
	at, found := slices.BinarySearchFunc(t.truth.Edges, edge, schema.Edge.Compare)
	return found && t.truth.Beta*t.truth.Edges[at].Weight*t.Network.Beta*edge.Weight >= 0
}

func realEdges(t trial) (count float64) {
	for _, edge := range t.Network.Edges {
		count += indicator(t.isReal(edge))
	}
	return count
}

func (t trial) edgeMeasure(name string) []float64 {
	return t.Network.EdgeMeasures[slices.IndexFunc(t.Network.EdgeMeasures, func(m schema.Measure) bool { return m.Name == name })].Values
}

func auc(t trial) float64               { return t.rank(t.Score).AUC }
func averagePrecision(t trial) float64  { return t.rank(t.Score).AveragePrecision }
func rSquared(t trial) float64          { return must(evaluate.RSquared(t.truth.Benefits, t.Network.Benefits)) }
func edges(t trial) float64             { return float64(len(t.Network.Edges)) }
func precision(t trial) float64         { return realEdges(t) / max(1, edges(t)) }
func falseShare(t trial) float64        { return (edges(t) - realEdges(t)) / max(1, edges(t)) }
func recall(t trial) float64            { return realEdges(t) / float64(len(t.truth.Edges)) }
func f1(t trial) float64                { return 2 * realEdges(t) / (edges(t) + float64(len(t.truth.Edges))) }
func betaRatio(t trial) float64         { return t.Fit.Beta / t.truth.Beta }
func expectedPrecision(t trial) float64 { return *t.Assessment.ExpectedPrecision }
func expectedRecall(t trial) float64    { return *t.Assessment.ExpectedRecall }

func warns(words string) func(trial) bool {
	return func(t trial) bool { return strings.Contains(strings.Join(t.Warnings, "\n"), words) }
}
