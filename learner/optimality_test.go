package learner_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// tableOf numbers n players and fills their rows from actions.
func tableOf(n int, actions []float64) *schema.Table {
	numbered := func(count int) (ids schema.IDs) {
		for i := range count {
			ids.Text = append(ids.Text, strconv.Itoa(i))
		}
		return ids
	}
	return &schema.Table{Players: numbered(n), Games: numbered(len(actions) / n), Actions: actions}
}

// chainTable has each player follow the one before, some so closely as to be identical.
func chainTable(random *rand.Rand, n, k int, mean float64) *schema.Table {
	actions := make([]float64, n*k)
	for c := range actions {
		switch i := c / k; {
		case i%17 == 16:
			actions[c] = actions[c-k]
		case i > 0:
			actions[c] = mean + 0.5*(actions[c-k]-mean) + random.NormFloat64()
		default:
			actions[c] = mean + random.NormFloat64()
		}
	}
	return tableOf(n, actions)
}

func mustLearn(t *testing.T, table *schema.Table, settings learner.Settings) *learner.Result {
	t.Helper()
	result, err := learner.Learn(t.Context(), table, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// audit is a result of --normalize none, worked out again from the paper's
// formulas with dense matrices and none of the solver's code.
type audit struct {
	objective, radius float64
	// gap is the relative gap of the tangent problem in G, solved by sorting.
	gap      float64
	benefits []float64
}

func auditOf(t *testing.T, table *schema.Table, result *learner.Result) audit {
	t.Helper()
	n, fit := table.Players.Len(), result.Fit
	g := feasibleMatrix(t, n, result.Network.Edges)
	a := mat.NewDense(n, table.Games.Len(), table.Actions)
	penalty, system := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil) // theta2 I or theta2 L, and I plus that
	if fit.Learner == "homophilous" {
		penalty.Scale(-fit.Theta2, g)
	}
	for i := range n {
		if fit.Learner == "homophilous" {
			penalty.Set(i, i, -floats.Sum(penalty.RawRowView(i)))
		} else {
			penalty.Set(i, i, fit.Theta2)
		}
		system.Set(i, i, 1)
	}
	system.Add(system, penalty)
	var r, b, e, ea, bb mat.Dense
	r.Mul(g, a)
	r.Scale(-fit.Beta, &r)
	r.Add(&r, a)
	if err := b.Solve(system, &r); err != nil {
		t.Fatal(err)
	}
	e.Mul(penalty, &b) // equals R - B
	ea.Mul(&e, a.T())
	bb.Mul(&b, b.T())

	out := audit{benefits: b.RawMatrix().Data}
	errors := e.RawMatrix().Data
	out.objective = floats.Dot(errors, errors) + fit.Theta1*math.Pow(mat.Norm(g, 2), 2) + floats.Dot(out.benefits, errors)
	var w, slopes []float64
	for i := range n {
		for j := range i {
			slope := -2 * fit.Beta * (ea.At(i, j) + ea.At(j, i))
			if fit.Learner == "homophilous" {
				slope += fit.Theta2 * (bb.At(i, i) + bb.At(j, j) - 2*bb.At(i, j))
			}
			w, slopes = append(w, g.At(i, j)), append(slopes, slope)
		}
	}
	out.gap = tangentGap(w, slopes, fit.Theta1, float64(n)/2) / out.objective
	var eigen mat.EigenSym
	eigen.Factorize(g, false)
	out.radius = math.Abs(fit.Beta) * floats.Max(eigen.Values(nil))
	return out
}

func feasibleMatrix(t *testing.T, n int, edges []schema.Edge) *mat.SymDense {
	t.Helper()
	g, last := mat.NewSymDense(n, nil), -1
	for _, e := range edges {
		if e.Source >= e.Target || e.Source*n+e.Target <= last || !(e.Weight > 0) {
			t.Fatalf("edge %+v is out of order or has no weight", e)
		}
		g.SetSym(e.Source, e.Target, e.Weight)
		last = e.Source*n + e.Target
	}
	if sum := mat.Sum(g); math.Abs(sum/float64(n)-1) > 1e-12 {
		t.Fatalf("G sums to %g, want %d", sum, n)
	}
	return g
}

// tangentGap is how far slopes·w + 2 theta1 w·w is above its least value on the simplex.
func tangentGap(w, slopes []float64, theta1, volume float64) (gap float64) {
	floats.AddConst(-floats.Min(slopes), slopes)
	if theta1 == 0 {
		return floats.Dot(w, slopes)
	}
	var level, sum float64
	for count, slope := range slices.Sorted(slices.Values(slopes)) {
		if count > 0 && slope >= level {
			break
		}
		sum += slope
		level = (4*theta1*volume + sum) / float64(count+1)
	}
	for e, slope := range slopes {
		u := max(0, level-slope) / (4 * theta1)
		gap += (w[e] - u) * (slope - level + 2*theta1*(w[e]+u))
	}
	return gap
}

func checkAudit(t *testing.T, table *schema.Table, result *learner.Result) {
	t.Helper()
	got, fit := auditOf(t, table, result), result.Fit
	if math.Abs(fit.Objective/got.objective-1) > 1e-9 {
		t.Errorf("the objective is %.12g, reported as %.12g", got.objective, fit.Objective)
	}
	if min(got.gap, 1) > fit.Gap*(1+1e-6)+1e-11 {
		t.Errorf("the gap is %g, certified as at most %g", got.gap, fit.Gap)
	}
	if !floats.EqualApprox(result.Network.Benefits, got.benefits, 1e-9) {
		t.Error("the benefits are not the closed form")
	}
	if math.Abs(fit.SpectralRadius-got.radius) > 1e-8 {
		t.Errorf("the spectral radius is %g, reported as %g", got.radius, fit.SpectralRadius)
	}
}

func TestSolutionsAreFeasibleAndOptimal(t *testing.T) {
	for seed := range uint64(80) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
		n, k := int(pick(2, 3, 9, 30, 30, 110, 200)), int(pick(1, 2, 5, 24, 24, 70))
		settings := learner.Settings{
			Learner: learner.Independent, Normalize: learner.None, Tolerance: 1e-8,
			Beta: new(pick(-0.8, -0.3, 0.1, 0.5, 1.5)), Theta1: new(pick(0.02, 0.5, 5, 1000)), Theta2: new(pick(0.001, 0.1, 3)),
		}
		if seed%2 == 1 {
			settings.Learner, *settings.Theta1 = learner.Homophilous, max(0.5, *settings.Theta1)
		}
		if seed%10 == 0 {
			*settings.Theta1, k = 0, max(k, 24)
		}
		table := chainTable(random, n, k, pick(0, 0, 2))
		name := fmt.Sprintf("%s,%dx%d,%g,%g,%g", settings.Learner, n, k, *settings.Beta, *settings.Theta1, *settings.Theta2)
		t.Run(name, func(t *testing.T) {
			result := mustLearn(t, table, settings)
			if !result.Fit.Converged || result.Fit.Gap > settings.Tolerance {
				t.Errorf("did not converge: %+v", result.Fit)
			}
			checkAudit(t, table, result)

			// The certificate must hold far from the optimum too.
			settings.MaxIterations = 1 + random.IntN(4)
			checkAudit(t, table, mustLearn(t, table, settings))
		})
	}
}

var paperLearners = []learner.Method{learner.Independent, learner.Homophilous}

func TestThreadsDoNotChangeABit(t *testing.T) {
	// Large enough that every loop is split between threads.
	table := chainTable(rand.New(rand.NewPCG(1, 1)), 1300, 30, 0)
	for _, method := range paperLearners {
		settings := learner.Settings{Learner: method, Beta: new(0.3), Tolerance: 1e-5, Threads: 1}
		one := mustLearn(t, table, settings)
		for _, settings.Threads = range []int{2, 7} {
			if many := mustLearn(t, table, settings); !reflect.DeepEqual(one.Fit, many.Fit) || !reflect.DeepEqual(one.Network, many.Network) {
				t.Errorf("%s: %d threads give another result than one", method, settings.Threads)
			}
		}
	}
}

func TestRenumberingPlayersKeepsTheNetwork(t *testing.T) {
	const n, k = 210, 20
	random := rand.New(rand.NewPCG(2, 2))
	table, order := chainTable(random, n, k, 0), random.Perm(n)
	var shuffled []float64
	for _, i := range order {
		shuffled = append(shuffled, table.Row(i)...)
	}
	settings := learner.Settings{Learner: learner.Independent, Tolerance: 1e-14}
	g := feasibleMatrix(t, n, mustLearn(t, table, settings).Network.Edges)
	for _, e := range mustLearn(t, tableOf(n, shuffled), settings).Network.Edges {
		if want := g.At(order[e.Source], order[e.Target]); math.Abs(e.Weight-want) > 1e-6 {
			t.Fatalf("edge %+v had the weight %g", e, want)
		}
	}
}

func TestScoresExtendTheWeights(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(3, 3)), 60, 25, 0)
	for _, method := range paperLearners {
		result := mustLearn(t, table, learner.Settings{Learner: method, Tolerance: 1e-13})
		g, first := feasibleMatrix(t, 60, result.Network.Edges), result.Network.Edges[0]
		level := result.Score(first.Source, first.Target) - first.Weight
		for i := range 60 {
			for j := range i {
				if want := max(0, result.Score(i, j)-level); math.Abs(g.At(i, j)-want) > 1e-5 {
					t.Fatalf("%s: pair %d,%d has the weight %g, but by its score %g", method, i, j, g.At(i, j), want)
				}
			}
		}
	}
}

func TestWarmStartSavesIterations(t *testing.T) {
	table := chainTable(rand.New(rand.NewPCG(4, 4)), 250, 20, 1)
	settings := learner.Settings{Learner: learner.Independent, Normalize: learner.None}
	settings.Start = mustLearn(t, tableOf(248, table.Actions[:248*20]), settings).Network
	grown := mustLearn(t, table, settings)
	checkAudit(t, table, grown)
	settings.Start = grown.Network
	if again := mustLearn(t, table, settings); !grown.Fit.Converged || !again.Fit.Converged || again.Fit.Iterations > 2 {
		t.Errorf("from a smaller network: %+v\nfrom its own: %+v", grown.Fit, again.Fit)
	}
}
