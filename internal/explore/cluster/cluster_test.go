package cluster

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/community"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// planted puts player i in group i % groups, with about inside ties within it and outside beyond.
func planted(n, groups int, inside, outside float64) *sparse.Matrix {
	random := rand.New(rand.NewPCG(uint64(n), 3))
	var edges []schema.Edge
	for i := range n {
		for j := i + 1; j < n; j++ {
			odds := outside / float64(n)
			if i%groups == j%groups {
				odds = inside * float64(groups) / float64(n)
			}
			if random.Float64() < odds {
				edges = append(edges, schema.Edge{Source: i, Target: j, Weight: 0.5 + random.Float64()})
			}
		}
	}
	return sparse.FromEdges(n, edges, 0)
}

func wantPlanted(t *testing.T, method string, labels []int, groups int) {
	t.Helper()
	compact(labels)
	for i, label := range labels {
		if label != i%groups {
			t.Fatalf("%s, %d players: player %d is in group %d, want %d", method, len(labels), i, label, i%groups)
		}
	}
}

func modularity(g *sparse.Matrix, labels []int) float64 {
	groups := make([][]graph.Node, len(labels))
	for i, label := range labels {
		groups[label] = append(groups[label], simple.Node(i))
	}
	return community.Q(orderedGraph{g}, groups, 1)
}

func TestPlantedGroupsAreFound(t *testing.T) {
	for _, n := range []int{100, 1500} {
		g := planted(n, 5, 16, 1)
		labels, err := Louvain(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		wantPlanted(t, "Louvain", labels, 5)
		labels, warnings, err := Spectral(t.Context(), g, 5)
		if err != nil || len(warnings) > 0 {
			t.Fatal(err, warnings)
		}
		wantPlanted(t, "spectral", labels, 5)
	}
}

func TestLinearLouvainIsAsGoodAsGonums(t *testing.T) {
	for _, g := range []*sparse.Matrix{planted(400, 20, 4, 3), planted(500, 1, 6, 0), planted(600, 4, 3, 1)} {
		labels, err := linearLouvain(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		if ours, theirs := modularity(g, labels), modularity(g, gonumLouvain(g)); ours < theirs-0.015 {
			t.Errorf("%d players: modularity %.4f against gonum's %.4f", g.Size(), ours, theirs)
		}
	}
}

func TestLouvainRepeatsItselfWhereMovesTie(t *testing.T) {
	var ring []schema.Edge
	for i := range 60 {
		for j := i + 1; j < min(60, i+4); j++ {
			ring = append(ring, schema.Edge{Source: i, Target: j, Weight: 0.1 * float64(j-i)})
		}
	}
	g := sparse.FromEdges(60, ring, 0)
	first := gonumLouvain(g)
	for range 30 {
		if !slices.Equal(gonumLouvain(g), first) {
			t.Fatal("two runs differ")
		}
	}
}

func TestUnconnectedParts(t *testing.T) {
	g := planted(900, 3, 14, 0)
	labels, warnings, err := Spectral(t.Context(), g, 3)
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	wantPlanted(t, "spectral", labels, 3)

	_, warnings, err = Spectral(t.Context(), planted(900, 30, 14, 0), 3)
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "30 unconnected parts") {
		t.Errorf("got %v, %q", err, warnings)
	}
}

func TestLeadingVectorsMatchADenseDecomposition(t *testing.T) {
	const k = 4
	walk, _, _ := normalised(planted(300, 1, 9, 0))
	n := walk.Size()
	dense := mat.NewSymDense(n, nil)
	for i := range n {
		neighbours, weights := walk.Row(i)
		for e, j := range neighbours {
			dense.SetSym(i, int(j), weights[e])
		}
	}
	var eigen mat.EigenSym
	var want mat.Dense
	eigen.Factorize(dense, true)
	eigen.VectorsTo(&want)
	vectors, settled, err := leadingVectors(t.Context(), walk, k)
	if err != nil || !settled {
		t.Fatal(err, settled)
	}
	for c := range k {
		if cosine := mat.Dot(mat.NewDense(n, k, vectors).ColView(c), want.ColView(n-k+c)); math.Abs(math.Abs(cosine)-1) > 1e-5 {
			t.Errorf("vector %d has cosine %v to the true one", c, cosine)
		}
	}
}

// Here ties are as dense between the groups as within them, so only their signs show the groups.
func TestGroupsOfComplementsAreFoundAmongSubstitutes(t *testing.T) {
	for _, size := range [][2]int{{60, 2}, {90, 3}, {600, 4}} {
		groups := size[1]
		g := planted(size[0], 1, 16*float64(groups), 0)
		for i := range g.Size() {
			neighbours, weights := g.Row(i)
			for e, j := range neighbours {
				if i%groups != int(j)%groups {
					weights[e] *= -1
				}
			}
		}
		labels, err := Louvain(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		wantPlanted(t, "Louvain", labels, groups)
		if labels, _, err = Spectral(t.Context(), g, groups); err != nil {
			t.Fatal(err)
		}
		wantPlanted(t, "spectral", labels, groups)
	}
}

// signedModularity is the definition, times the total strength.
func signedModularity(g *sparse.Matrix, labels []int) (q float64) {
	for _, sign := range []float64{1, -1} {
		var inside, total float64
		ofGroup := make([]float64, len(labels))
		for i, label := range labels {
			neighbours, weights := g.Row(i)
			for e, j := range neighbours {
				w := max(0, sign*weights[e])
				if total, ofGroup[label] = total+w, ofGroup[label]+w; labels[j] == label {
					inside += w
				}
			}
		}
		q += sign * (inside - floats.Dot(ofGroup, ofGroup)/total)
	}
	return q
}

func TestSignedLouvainNearsTheBestOfAllPartitions(t *testing.T) {
	const n, trials = 8, 20
	random := rand.New(rand.NewPCG(1, 4))
	var reached, possible float64
	for range trials {
		edges := []schema.Edge{{Source: 0, Target: 1, Weight: 1}, {Source: 0, Target: 2, Weight: -1}}
		for i := 1; i < n; i++ {
			for j := i + 1; j < n; j++ {
				if random.Float64() < 0.5 {
					edges = append(edges, schema.Edge{Source: i, Target: j, Weight: 0.3 + random.NormFloat64()})
				}
			}
		}
		g, labels := sparse.FromEdges(n, edges, 0), make([]int, n)
		var best func(i, used int) float64
		best = func(i, used int) (q float64) {
			if i == n {
				return signedModularity(g, labels)
			}
			for labels[i] = 0; labels[i] <= used; labels[i]++ {
				q = max(q, best(i+1, max(used, labels[i]+1)))
			}
			return q
		}
		found, _ := Louvain(t.Context(), g)
		reached, possible = reached+signedModularity(g, found), possible+best(0, 0)
	}
	if share := reached / possible; share < 0.95 || share > 1+1e-12 {
		t.Errorf("Louvain reaches %.3f of the best signed modularity", share)
	}
	t.Log(reached / possible)
}
