package solver

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/schema"
)

// harness/bench/possible_ties.py writes the reference.
func TestPossibleTiesMatchCVXOPT(t *testing.T) {
	var reference struct {
		N, K  int
		A     []float64
		Pairs [][2]int
		Cases []struct {
			Problem   Problem
			Objective float64
			Weights   []float64
		}
	}
	text, err := os.ReadFile("testdata/possible_ties.json")
	if err := errors.Join(err, json.Unmarshal(text, &reference)); err != nil || len(reference.Cases) != 5 {
		t.Fatalf("read %d cases: %v", len(reference.Cases), err)
	}
	var possible []schema.Edge
	for _, pair := range reference.Pairs {
		possible = append(possible, schema.Edge{Source: pair[0], Target: pair[1], Weight: -7}) // the weight is to be ignored
	}
	impossible := schema.Edge{Source: 0, Target: reference.N - 1, Weight: 3}
	reversed := schema.Edge{Source: possible[2].Target, Target: possible[2].Source, Weight: 1}
	for _, c := range reference.Cases {
		problem := c.Problem
		problem.N, problem.K, problem.A = reference.N, reference.K, reference.A
		for _, start := range [][]schema.Edge{nil, {impossible}, {impossible, reversed}} {
			got, err := Solve(t.Context(), problem, Options{Tolerance: 1e-12, MaxIterations: 5000, MaxEdges: 100, Possible: possible, Start: start})
			if err != nil {
				t.Fatal(err)
			}
			if !got.Converged || got.Scans != 0 || !(math.Abs(got.Objective/c.Objective-1) < 1e-9) {
				t.Errorf("%+v: got %+v, want the objective %v", c.Problem, got.Status, c.Objective)
			}
			misses := slices.Clone(c.Weights)
			for _, e := range got.Network {
				place, ok := slices.BinarySearchFunc(possible, e, schema.Edge.Compare)
				if !ok {
					t.Fatalf("%+v: %v is not a possible tie", c.Problem, e)
				}
				misses[place] -= e.Weight
			}
			if worst := max(slices.Max(misses), -slices.Min(misses)); !(worst < 1e-5) {
				t.Errorf("%+v: a weight is off by %g", c.Problem, worst)
			}
		}
	}
}

// The players fill several of the scan's blocks, so some pairs are owned by their later player.
func TestPossibleTiesThatIncludeTheOptimumLeaveIt(t *testing.T) {
	const n, k = 300, 10
	random, a := rand.New(rand.NewPCG(2, 2)), make([]float64, n*k)
	for c := range a {
		a[c] = random.NormFloat64()
	}
	problem, options := Problem{N: n, K: k, A: a, Beta: 0.5, Theta1: 1, Theta2: 1}, Options{Tolerance: 1e-10, MaxIterations: 5000, MaxEdges: n * n}
	free, err := Solve(t.Context(), problem, options)
	if err != nil {
		t.Fatal(err)
	}
	options.Possible = slices.Clone(free.Network)
	for i := range n / 2 {
		options.Possible = append(options.Possible, schema.Edge{Source: i, Target: n - 1 - i})
	}
	slices.SortFunc(options.Possible, schema.Edge.Compare)
	options.Possible = slices.CompactFunc(options.Possible, func(a, b schema.Edge) bool { return a.Compare(b) == 0 })
	if got, err := Solve(t.Context(), problem, options); err != nil || !got.Converged || !(math.Abs(got.Objective/free.Objective-1) < 1e-9) {
		t.Errorf("got %+v and the error %v, want the objective %v", got, err, free.Objective)
	}
	options.Possible = []schema.Edge{}
	if _, err := Solve(t.Context(), problem, options); !errors.Is(err, schema.ErrInvalid) {
		t.Errorf("with no possible tie: got the error %v", err)
	}
}
