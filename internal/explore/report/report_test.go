package report

import (
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/internal/explore/verdict"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// band ties each of n players to the next reach, more strongly the later they come.
// The first player is the key one.
func band(n, k, reach int) *schema.Network {
	network := &schema.Network{Benefits: make([]float64, n*k)}
	key := schema.Measure{Name: schema.KeyPlayer}
	for i := range n {
		network.Players.Text = append(network.Players.Text, fmt.Sprint("p", i))
		key.Values = append(key.Values, float64(n-i))
		for j := i + 1; j < min(n, i+reach+1); j++ {
			network.Edges = append(network.Edges, schema.Edge{Source: i, Target: j, Weight: float64(len(network.Edges) + 1)})
		}
	}
	for game := range k {
		network.Games.Text = append(network.Games.Text, fmt.Sprint("g", game))
	}
	for c := range network.Benefits {
		network.Benefits[c] = float64(c)
	}
	network.PlayerMeasures = []schema.Measure{key}
	return network
}

func written(t *testing.T, network *schema.Network, run schema.Run) (html string, held data, shown Shown) {
	t.Helper()
	var page strings.Builder
	shown, err := Write(&page, network, &run)
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(page.String(), `<script id="data" type="application/json">`)
	text, _, _ := strings.Cut(rest, "</script>")
	if err := json.Unmarshal([]byte(text), &held); err != nil {
		t.Fatal(err)
	}
	return page.String(), held, shown
}

func TestALargeNetworkIsCutToItsStrongestPart(t *testing.T) {
	const n, k = 7000, 120
	network := band(n, k, 25)
	html, held, shown := written(t, network, schema.Run{})
	if want := (Shown{maxPlayers, maxEdges, 100}); shown != want || len(held.IDs) != want.Players || len(held.Weights) != want.Edges {
		t.Fatalf("shown %+v, with %d ids and %d weights", shown, len(held.IDs), len(held.Weights))
	}
	for rank, weight := range held.Weights {
		want := network.Edges[len(network.Edges)-1-rank]
		if float64(weight) != want.Weight || held.IDs[held.Sources[rank]] != network.Players.Text[want.Source] || held.IDs[held.Targets[rank]] != network.Players.Text[want.Target] {
			t.Fatalf("tie %d is not the network's", rank)
		}
	}
	if held.IDs[0] != "p0" || held.Degrees[0] != 25 {
		t.Errorf("the key player, whose ties are the weakest, is missing: %s with %d ties", held.IDs[0], held.Degrees[0])
	}
	if last := held.Benefits[maxPlayers-1]; held.Games[0] != "g20" || last[0] != n*k-100 || len(last) != 100 {
		t.Errorf("the games start at %s, and the last player's benefits are %v", held.Games[0], last)
	}
	for _, want := range []string{"5,000 of 7,000 players and 100,000 of 174,675 ties", "last 100 of 120 games"} {
		if !strings.Contains(html, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
}

func TestTheRunInPlainWords(t *testing.T) {
	for want, fit := range map[string]schema.Fit{
		"complements":                     {Beta: 0.5},
		"substitutes":                     {Beta: -0.5},
		"finished in 1 iteration,":        {Converged: true, Iterations: 1, Gap: 1e-9},
		"higher --max-iterations":         {},
		"the game is stable":              {SpectralRadius: 0.99},
		"the game is unstable":            {SpectralRadius: 1},
		"About 42% of the ties":           {Signal: 9, BeyondChance: 0.42},
		"every tie may be chance":         {Signal: 1},
		"by held-out games":               {Choice: "by held-out games"},
		learner.Homophilous.Description(): {Learner: "homophilous"},
	} {
		if html, _, _ := written(t, band(3, 1, 1), schema.Run{Fit: fit}); !strings.Contains(html, template.HTMLEscapeString(want)) {
			t.Errorf("%+v: the page does not say %q", fit, want)
		}
	}
}

func TestOddValuesSurvive(t *testing.T) {
	network := band(3, 1, 1)
	network.Players = schema.IDs{Text: []string{"1", "2", "637790870791443682"}, Integer: true}
	network.EdgeMeasures = []schema.Measure{{Name: schema.QValue, Values: []float64{math.NaN(), 0.25}}}
	network.Properties = []schema.Property{{Name: "Name", Values: []any{"Ada", nil, int64(637790870791443683)}}}
	html, held, _ := written(t, network, schema.Run{})
	if !slices.Equal(held.IDs, network.Players.Text) || !slices.Equal(held.Properties[0].Values, []string{"Ada", "", "637790870791443683"}) ||
		!strings.Contains(html, `"values":[0.25,null]`) || !strings.Contains(html, "Ada (1)") {
		t.Errorf("the page holds %+v", held)
	}
}

func TestThePageStandsAlone(t *testing.T) {
	html, _, _ := written(t, band(3, 1, 1), schema.Run{})
	if link := regexp.MustCompile(`<(link|img|iframe)\b|<script[^>]* src=|@import`).FindString(html); link != "" {
		t.Errorf("the page loads something: %s", link)
	}
	if !strings.Contains(html, "==== force-graph (MIT) ====") {
		t.Error("the library's licence is missing")
	}
	if !Recognise(strings.NewReader(html)) || Recognise(strings.NewReader("<!DOCTYPE html><title>Mine</title>")) {
		t.Error("a report is not told from another page")
	}
}

func TestThePageOpensWithTheVerdictAndStatesItsDoubt(t *testing.T) {
	network := band(4, 1, 1)
	network.Edges[0].Weight = -5
	network.EdgeMeasures = []schema.Measure{{Name: schema.Probability, Values: []float64{0.61, 0.999, 1}}, {Name: schema.Known, Values: []float64{0, 0, 1}}}
	run := schema.Run{Players: 4, Games: 1, Edges: 3, Fit: schema.Fit{Signal: 9, Beta: 0.4}, Assessment: schema.Assessment{
		ExpectedPrecision: new(0.87), ExpectedRecall: new(0.43), BetaStandardError: new(0.021),
		Treatments: []schema.Treatment{{Name: "normal-scores", Description: "the amounts were skewed", Nonlinear: true}},
		Candidates: []schema.Candidate{{Name: "plain", Score: 0.25, Chosen: true}},
		HiddenTies: &schema.HiddenTies{Ties: 40, Combined: 0.55, ActionsAlone: 0.39, GraphAlone: 0.12},
	}}
	html, held, _ := written(t, network, run)
	opening, rest, _ := strings.Cut(html, "<main")
	for _, want := range verdict.Of(&run).Lines() {
		if !strings.Contains(opening, template.HTMLEscapeString(want)) {
			t.Errorf("the page does not open with %q", want)
		}
	}
	for _, want := range []string{">87%<", ">43%<", ">known<", "40 known ties were hidden", "alone reached 0.39", "standard error is 0.021", "0.25 for plain, which was chosen", "a rough guide", "across a negative one less"} {
		if !strings.Contains(rest, want) {
			t.Errorf("the page does not say %q", want)
		}
	}
	if found := regexp.MustCompile(`(?s)id="found-ties".*?</section>`).FindString(rest); !regexp.MustCompile(`(?s)&gt;99%.*61%`).MatchString(found) || strings.Contains(found, ">known<") {
		t.Errorf("the missing ties are %s", found)
	}
	if !slices.Equal(held.Weights, []number{-5, 3, 2}) || held.Doubtful {
		t.Errorf("the page holds %+v", held)
	}
	run.Signal = 1
	if html, held, _ = written(t, network, run); !held.Doubtful || !strings.Contains(html, `class="notice doubtful"`) {
		t.Error("noise is not marked")
	}
}

func TestALogNamesOnlyTheGamesThatItShows(t *testing.T) {
	network := band(3, 1000, 1)
	network.Benefits, network.TopGames = nil, [][]int32{{7}, {900, 7}}
	network.EventBenefits = &schema.Cells{Starts: []int{0, 2, 4, 4}, Games: []int32{3, 7, 7, 900}, Values: []float64{1, 2, 4, 3}}
	_, held, _ := written(t, network, schema.Run{})
	if got := fmt.Sprint(held.Games, held.Played, held.Benefits, held.TopGames); got != "[g7 g3 g900] [[0 1] [0 2] []] [[2 1] [4 3] []] [[2 0] [0]]" {
		t.Errorf("the page holds %s", got)
	}
}
