package analysis

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/schema"
)

func measure(t *testing.T, network *schema.Network, actions []float64, options Options) (map[string][]float64, []string) {
	t.Helper()
	measures, warnings, err := Measures(t.Context(), network, actions, options)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string][]float64{}
	for _, m := range measures {
		byName[m.Name] = m.Values
	}
	return byName, warnings
}

func TestMeasuresMatchRemovingEachPlayer(t *testing.T) {
	const n, k = 14, 3
	for seed, radius := range []float64{0.6, -0.6, 0.99, -0.99, 0} {
		network := randomGame(uint64(seed), n, k, 4, radius)
		actions, inverse, payoffs := denseActions(t, network), denseInverse(t, network), densePayoffs(t, network)
		got, warnings := measure(t, network, actions.RawMatrix().Data, Options{})
		if len(got) != 4 || len(warnings) != 0 {
			t.Fatalf("radius %v: %d measures, warnings %q", radius, len(got), warnings)
		}
		for i := range n {
			fall := (mat.Sum(actions) - mat.Sum(denseActions(t, without(network, i)))) / k
			wantClose(t, "keyPlayer", got[schema.KeyPlayer][i], fall, 1e-9)
			wantClose(t, "katzBonacich", got[schema.KatzBonacich][i], mat.Sum(inverse.RowView(i)), 1e-9)
			wantClose(t, "payoff", got[schema.Payoff][i], payoffs[i], 1e-12)
		}
	}
}

func TestTheStatedErrorOfTheDiagonalIsHonest(t *testing.T) {
	for _, radius := range []float64{0.6, -0.9, 0.99} {
		network := randomGame(1, 400, 1, 8, radius)
		g, _ := newGame(network, 0)
		estimate, stated, err := estimateDiagonal(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		inverse := denseInverse(t, network)
		var withinThree, squaredMisses, squaredStated float64
		for i := range estimate {
			miss := math.Abs(estimate[i]/inverse.At(i, i) - 1)
			if miss <= 3*stated[i]+1e-6 {
				withinThree++
			}
			squaredMisses += miss * miss
			squaredStated += stated[i] * stated[i]
		}
		if ratio := math.Sqrt(squaredMisses / squaredStated); withinThree < 0.97*400 || ratio < 0.4 || ratio > 1.5 {
			t.Errorf("radius %v: %v of 400 within three standard errors; true over stated error %.2f", radius, withinThree, ratio)
		}
	}
}

func TestLargeGamesStateTheErrorAndIgnoreThreads(t *testing.T) {
	network := randomGame(2, 2500, 2, 10, 0.995)
	for _, clusters := range []int{0, 3} {
		one, _ := measure(t, network, network.Benefits, Options{Threads: 1, Clusters: clusters})
		many, _ := measure(t, network, network.Benefits, Options{Threads: 5, Clusters: clusters})
		if !reflect.DeepEqual(one, many) {
			t.Errorf("%d clusters: the measures depend on the threads", clusters)
		}
		if len(one[schema.KeyPlayerError]) != 2500 {
			t.Error("no error is stated")
		}
	}
}

func TestTheTopKeyPlayersOfALargeGameAreExact(t *testing.T) {
	const n = exactDiagonalUpTo + 1
	network := randomGame(4, n, 1, 30, -0.9)
	got, _ := measure(t, network, constant(n, 1), Options{})
	g, _ := newGame(network, 0)
	want, err := exactDiagonal(g)
	if err != nil {
		t.Fatal(err)
	}
	for i, centrality := range got[schema.KatzBonacich] {
		want[i] = centrality / want[i]
	}
	for _, i := range ascending(want)[n-10:] {
		wantClose(t, "a top keyPlayer", got[schema.KeyPlayer][i], want[i], 1e-8)
		wantClose(t, "its error", got[schema.KeyPlayerError][i], 0, 0)
	}
}

func TestALargeErrorEarnsAWarning(t *testing.T) {
	var couples []schema.Edge
	for i := 0; i < 1200; i += 2 {
		couples = append(couples, schema.Edge{Source: i, Target: i + 1, Weight: 1})
	}
	network := gameOf(rand.New(rand.NewPCG(1, 1)), 1200, 1, 0.95, couples)
	if _, warnings := measure(t, network, network.Benefits, Options{}); len(warnings) != 1 || !strings.Contains(warnings[0], "standard error") {
		t.Errorf("warnings %q", warnings)
	}
}

func TestAnUnstableGameGetsNothingThatNeedsTheInverse(t *testing.T) {
	for _, radius := range []float64{1, -1, 2.6, -1.2} {
		network := randomGame(3, 10, 2, 4, radius)
		got, warnings := measure(t, network, network.Benefits, Options{})
		if len(got) != 2 || got[schema.Community] == nil || got[schema.Payoff] == nil ||
			len(warnings) != 1 || !strings.Contains(warnings[0], "spectral radius") {
			t.Errorf("radius %v: measures %v, warnings %q", radius, got, warnings)
		}
	}
}

func TestCommunitiesAreNumberedBySize(t *testing.T) {
	edges := []schema.Edge{{Source: 1, Target: 2, Weight: 1}, {Source: 3, Target: 4, Weight: 1}, {Source: 3, Target: 5, Weight: 1}, {Source: 4, Target: 5, Weight: 1}}
	network := gameOf(rand.New(rand.NewPCG(1, 1)), 7, 1, 0.1, edges)
	for _, clusters := range []int{0, 2} {
		got, _ := measure(t, network, network.Benefits, Options{Clusters: clusters})
		if want := []float64{2, 1, 1, 0, 0, 0, 3}; !slices.Equal(got[schema.Community], want) {
			t.Errorf("%d clusters: got %v, want %v", clusters, got[schema.Community], want)
		}
	}
}

func TestPlayersWithoutAnyTies(t *testing.T) {
	for _, n := range []int{1, 5, 1200} {
		for _, clusters := range []int{0, 1} {
			network := gameOf(rand.New(rand.NewPCG(1, 1)), n, 1, 0.5, nil)
			got, _ := measure(t, network, network.Benefits, Options{Clusters: clusters})
			for i := range n {
				wantClose(t, "community", got[schema.Community][i], float64(i), 0)
				wantClose(t, "keyPlayer", got[schema.KeyPlayer][i], network.Benefits[i], 1e-12)
			}
		}
	}
}

func TestMeasuresRefuseBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*schema.Network, *Options){
		"--clusters is 11":   func(_ *schema.Network, o *Options) { o.Clusters = 11 },
		"--clusters is -1":   func(_ *schema.Network, o *Options) { o.Clusters = -1 },
		"has weight -Inf":    func(n *schema.Network, _ *Options) { n.Edges[0].Weight = math.Inf(-1) },
		"distinct, sorted":   func(n *schema.Network, _ *Options) { n.Edges[1] = n.Edges[0] },
		`"p00001" in game`:   func(n *schema.Network, _ *Options) { n.Benefits[2] = math.NaN() },
		"there are 3 action": func(n *schema.Network, _ *Options) { n.Benefits = n.Benefits[:3] },
	} {
		network, options := randomGame(1, 10, 2, 4, 0.5), Options{}
		spoil(network, &options)
		_, _, err := Measures(t.Context(), network, network.Benefits, options)
		if !errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMeasuresStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	network := randomGame(1, 30, 2, 4, 0.5)
	if _, _, err := Measures(ctx, network, network.Benefits, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
