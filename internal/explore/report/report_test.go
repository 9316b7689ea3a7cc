package report

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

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
		"complements":              {Beta: 0.5},
		"substitutes":              {Beta: -0.5},
		"finished in 1 iteration,": {Converged: true, Iterations: 1},
		"higher --max-iterations":  {},
		"the game is stable":       {SpectralRadius: 0.99},
		"the game is unstable":     {SpectralRadius: 1},
		"About 42% of the ties":    {Signal: 9, BeyondChance: 0.42},
		"every tie may be chance":  {Signal: 1},
		"by held-out games":        {Choice: "by held-out games"},
		"similar benefits":         {Learner: "homophilous"},
	} {
		if html, _, _ := written(t, band(3, 1, 1), schema.Run{Fit: fit}); !strings.Contains(html, want) {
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
