//go:build bench && unix

package bench

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/internal/learning/solver"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/scan"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

const (
	usualGames = 50
	// accuracy is the relative error in the objective that we must certify and a peer must reach.
	accuracy = 1e-6
)

var (
	onDefaults = learner.Settings{Learner: learner.Independent}
	toAccuracy = learner.Settings{Learner: learner.Independent, Tolerance: accuracy}
)

// race reports how many times faster we are than the fastest of the peers.
func race(b *testing.B, table *schema.Table, rounds int, peers ...string) {
	ours, _ := timeLearn(b, table, toAccuracy, rounds)
	exact, optimum := timeLearn(b, table, onDefaults, rounds)
	fit, theirs := optimum.Fit, math.Inf(1)
	shrink := fit.Theta2 / (1 + fit.Theta2)
	for _, peer := range peers {
		theirs = min(theirs, timePeer(b, peer, table, fmt.Sprint("--limit=", peerLimit), fmt.Sprint("--beta=", fit.Beta),
			fmt.Sprint("--ridge=", fit.Theta1/shrink), fmt.Sprint("--goal=", fit.Objective/shrink*(1+accuracy))))
	}
	ratio := "times-faster"
	if math.IsInf(theirs, 1) {
		theirs, ratio = peerLimit, "times-faster-at-least"
	}
	b.ReportMetric(1000*ours, "ours-ms")
	b.ReportMetric(1000*exact, "ours-on-defaults-ms")
	b.ReportMetric(theirs, "peer-s")
	b.ReportMetric(theirs/ours, ratio)
}

func BenchmarkAgainstCVXOPT(b *testing.B) {
	race(b, smallWorld(b, 100, usualGames, simulate.Independent), 101, "cvxopt")
}

func BenchmarkAgainstOSQPAndClarabel(b *testing.B) {
	// The small size shows that the peers do solve the problem, where the large one outlasts their limit.
	for _, n := range []int{60, 300} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			race(b, smallWorld(b, n, usualGames, simulate.Independent), 31, "osqp", "clarabel")
		})
	}
}

func BenchmarkAgainstDenseGradient(b *testing.B) {
	table, err := file.Source{Path: datasets.Path(b, "swiss-municipalities", "actions.csv")}.Read(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	race(b, table, 9, "gradient")
}

// BenchmarkScan times a whole scan: packing, products, and confirming the pairs above the floor.
func BenchmarkScan(b *testing.B) {
	b.Run("independent-50000x50", func(b *testing.B) {
		const n = 50_000
		table := smallWorld(b, n, usualGames, simulate.Independent)
		problem := solver.Problem{N: n, K: usualGames, A: standardized(table), Beta: 0.5, Theta1: usualGames / 8.0, Theta2: 1}
		solution, err := solver.Solve(b.Context(), problem, solver.Options{Tolerance: 1e-3, MaxIterations: 1000, MaxEdges: 1e8})
		if err != nil {
			b.Fatal(err)
		}
		timeScan(b, table, solution.Scores, scan.Query{Floor: solution.Level, Limit: 100}, solution.Edges/2)
	})
	// The default learner scans for correlations beyond those that chance gives a player with a few strangers.
	const strangers = 6
	for _, size := range append(defaultSizes(), tableSize{100_000, usualGames}) {
		b.Run("default-"+size.String(), func(b *testing.B) {
			table := smallWorld(b, size.players, size.games, simulate.Independent)
			a, n, k := standardized(table), float64(size.players), float64(size.games)
			form := &scan.Form{N: size.players, K: size.games, Terms: []scan.Term{{Scale: 1 / k, Left: a, Right: a}}}
			floor := math.Tanh(math.Sqrt2 * math.Erfcinv(2*strangers/n) / math.Sqrt(k-3))
			timeScan(b, table, form, scan.Query{Floor: floor, Limit: 96}, size.players*strangers/4)
		})
	}
}

// timeScan compares rates: a sweep's products have length 2K, and a scan's have K for each term.
func timeScan(b *testing.B, table *schema.Table, form *scan.Form, query scan.Query, leastFound int) {
	var scanner scan.Scanner
	ours := medianSeconds(5, func() {
		found, err := scanner.Scan(b.Context(), form, query)
		if err != nil || len(found.Others) < leastFound {
			b.Fatalf("the scan lost pairs: %v", err)
		}
	})
	n, terms := float64(form.N), float64(len(form.Terms))
	b.Logf("our kernel: %s, in %v", kernel.Name(), scanner.Precision())
	b.ReportMetric(ours, "ours-s")
	b.ReportMetric(n*(n-1)*terms*float64(form.K)/ours/1e9, "ours-Gop/s")
	b.ReportMetric(100*timePeer(b, "sweep", table)*terms/2/ours, "%-of-OpenBLAS-rate")
}

type tableSize struct{ players, games int }

func (s tableSize) String() string { return fmt.Sprintf("%dx%d", s.players, s.games) }

// defaultSizes have games enough for the default learner to find the network.
func defaultSizes() []tableSize { return []tableSize{{20_000, 800}, {4000, 1600}} }

// BenchmarkDefault times the default's learn stage, with its treatment, refit and probabilities.
func BenchmarkDefault(b *testing.B) {
	for _, size := range defaultSizes() {
		b.Run(size.String(), func(b *testing.B) {
			table := smallWorld(b, size.players, size.games, simulate.Independent)
			ours, result := timeLearn(b, table, learner.Settings{}, 3)
			if edges := len(result.Network.Edges); edges < size.players {
				b.Fatalf("found only %d edges", edges)
			}
			b.ReportMetric(ours, "ours-s")
			b.ReportMetric(float64(len(result.Network.Edges)), "edges")
			reportSweeps(b, table, ours)
		})
	}
}

func reportSweeps(b *testing.B, table *schema.Table, seconds float64) {
	b.Logf("our kernel: %s", kernel.Name())
	b.ReportMetric(seconds/timePeer(b, "sweep", table), "OpenBLAS-sweeps")
}

// learnAtSize reports the time and the peak memory of one Learn, the table included.
func learnAtSize(b *testing.B, table *schema.Table) (seconds float64) {
	var result *learner.Result
	peak := peakBytes(b, func() { seconds, result = timeLearn(b, table, toAccuracy, 1) })
	edges := len(result.Network.Edges)
	b.ReportMetric(seconds, "ours-s")
	b.ReportMetric(float64(edges), "edges")
	b.ReportMetric(peak/1e6, "peak-MB")
	b.ReportMetric(peak/float64(len(table.Actions)+edges), "bytes/(NK+edges)")
	return seconds
}

func BenchmarkSize(b *testing.B) {
	for _, n := range []int{10_000, 30_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			table := smallWorld(b, n, usualGames, simulate.Independent)
			if ours := learnAtSize(b, table); n == 100_000 {
				reportSweeps(b, table, ours)
			}
		})
	}
}

func BenchmarkMillion(b *testing.B) {
	if os.Getenv("BENCH_MILLION") == "" {
		b.Skip("make bench-million runs this one")
	}
	table := smallWorld(b, 1_000_000, usualGames, simulate.Independent)
	before := processorSeconds()
	learnAtSize(b, table)
	b.ReportMetric(processorSeconds()-before, "processor-s")
}

// BenchmarkMillionWithPossibleTies sets the default on 10 million possible ties beside the same table without them.
func BenchmarkMillionWithPossibleTies(b *testing.B) {
	if os.Getenv("BENCH_MILLION") == "" {
		b.Skip("make bench-million runs this one")
	}
	table, truth, err := simulate.Play(b.Context(), simulate.Settings{Players: 1_000_000, Games: usualGames, Degree: 20})
	if err != nil {
		b.Fatal(err)
	}
	without, _ := timeLearn(b, table, learner.Settings{}, 1)
	table.PossibleTies = truth.Edges
	with, result := timeLearn(b, table, learner.Settings{}, 1)
	b.ReportMetric(without, "without-s")
	b.ReportMetric(with, "with-s")
	b.ReportMetric(with/without, "share-of-the-time")
	b.ReportMetric(result.Fit.Beta/truth.Beta, "beta/truth")
}

func BenchmarkHomophilous(b *testing.B) {
	for _, benefits := range []simulate.Benefits{simulate.Independent, simulate.Homophilous} {
		b.Run(string(benefits)+"-benefits", func(b *testing.B) {
			table := smallWorld(b, 20_000, usualGames, benefits)
			independent, _ := timeLearn(b, table, onDefaults, 3)
			homophilous, result := timeLearn(b, table, learner.Settings{Learner: learner.Homophilous}, 1)
			b.Logf("our kernel: %s", kernel.Name())
			b.ReportMetric(independent, "independent-s")
			b.ReportMetric(homophilous, "homophilous-s")
			b.ReportMetric(float64(result.Fit.Iterations), "iterations")
			b.ReportMetric(float64(len(result.Network.Edges)), "edges")
			b.ReportMetric(homophilous/independent, "times-as-long")
		})
	}
}

// BenchmarkAuto times the default beside independent, on few games.
func BenchmarkAuto(b *testing.B) {
	for _, size := range []struct{ players, rounds int }{{200, 9}, {100_000, 1}} {
		b.Run(fmt.Sprint(size.players), func(b *testing.B) {
			table := smallWorld(b, size.players, usualGames, simulate.Independent)
			independent, _ := timeLearn(b, table, onDefaults, size.rounds)
			auto, _ := timeLearn(b, table, learner.Settings{}, size.rounds)
			b.ReportMetric(independent, "independent-s")
			b.ReportMetric(auto, "auto-s")
			b.ReportMetric(auto/independent, "times-as-long")
		})
	}
}

func BenchmarkManyGames(b *testing.B) {
	table := smallWorld(b, 500, 50_000, simulate.Independent)
	ours, result := timeLearn(b, table, onDefaults, 3)
	b.ReportMetric(ours, "ours-s")
	b.ReportMetric(float64(len(result.Network.Edges)), "edges")
	problem := solver.Problem{N: 500, K: 50_000, A: standardized(table), Beta: 0.5, Theta1: result.Fit.Theta1, Theta2: result.Fit.Theta2}
	solving := medianSeconds(3, func() {
		if _, err := solver.Solve(b.Context(), problem, solver.Options{Tolerance: 1e-9, MaxIterations: 1000, MaxEdges: 1e8}); err != nil {
			b.Fatal(err)
		}
	})
	gram := timePeer(b, "gram", table)
	b.ReportMetric(ours/gram, "Gram-matrices-in-all")
	b.ReportMetric(solving/gram, "Gram-matrices-to-solve")
}
