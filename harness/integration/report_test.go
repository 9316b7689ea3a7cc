//go:build integration

package integration

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// wantPlayerShown checks the side panel against the network.
func wantPlayerShown(tab browserTab, network *schema.Network, i int) {
	t := tab.t
	t.Helper()
	if got := tab.text("#panel h2"); !strings.Contains(got, network.Players.Text[i]) {
		t.Fatalf("the panel shows %q, want %q", got, network.Players.Text[i])
	}
	var weights []float64
	for _, e := range network.Edges {
		if e.Source == i || e.Target == i {
			weights = append(weights, e.Weight)
		}
	}
	slices.Sort(weights)
	slices.Reverse(weights)
	tab.click("#benefits summary")
	tab.await(`document.querySelector("#benefits table")`)
	k := network.Games.Len()
	for selector, want := range map[string][]float64{"#ties td.weight": weights, "#benefits td.number": network.Benefits[i*k : (i+1)*k]} {
		if got := tab.texts(selector); !slices.EqualFunc(got, want, func(text string, value float64) bool {
			shown, err := strconv.ParseFloat(text, 64)
			return err == nil && math.Abs(shown-value) <= 1e-3*math.Abs(value)
		}) {
			t.Errorf("%s holds %v, want %v", selector, got, want)
		}
	}
}

// useReport does what a reader would: slides, zooms, clicks a dot and searches.
func useReport(tab browserTab, network *schema.Network, name string) {
	t := tab.t
	t.Helper()
	tab.screenshot(name)
	zoom := pageValue[float64](tab, `drawing.graph.zoom()`)
	tab.press("#slider", kb.Home)
	all := tab.ink()
	if pageValue[int](tab, `drawing.shown`) != len(network.Edges) {
		t.Errorf("the slider at its least shows %q", tab.text("#shown"))
	}
	tab.screenshot(name + "-all-ties")
	tab.press("#slider", kb.End)
	if one := tab.ink(); one == 0 || one >= all || !strings.Contains(tab.text("#shown"), ": 1 of") {
		t.Errorf("the slider at its most shows %q, and the ink goes from %d to %d", tab.text("#shown"), all, one)
	}
	tab.press("#slider", strings.Repeat(kb.PageDown, 4))

	tab.click("#zoom-in")
	tab.await(`drawing.graph.zoom() > 1.5 * %v`, zoom)
	tab.click("#fit")
	tab.await(`Math.abs(drawing.graph.zoom() / %v - 1) < 0.001`, zoom)
	outermost := pageValue[int](tab, `players.reduce((a, b) => (b.x < a.x ? b : a)).index`)
	tab.clickPlayer(outermost)
	wantPlayerShown(tab, network, outermost)

	sought := network.Players.Len() / 4
	tab.press("#search", network.Players.Text[sought]+kb.Enter)
	tab.screenshot(name + "-player")
	wantPlayerShown(tab, network, sought)
	tab.press("#search", kb.Escape)
	if got := tab.text("#panel h2"); got != "Communities" {
		t.Errorf("after Escape the panel shows %q", got)
	}
}

func TestReportOfUSIncome(t *testing.T) {
	dir := learnIntoFolder(t, usIncomeFile(), "--network", "us-income")
	network, _ := mustReadResult(t, dir)
	tab, measures := openReport(t, dir), playerMeasuresByName(network)
	tab.screenshotDownTo("readme", "main")
	useReport(tab, network, "us-income")

	key := slices.Index(measures[schema.KeyPlayer], slices.Max(measures[schema.KeyPlayer]))
	tab.click("#top-players .player")
	wantPlayerShown(tab, network, key)
	strongest := slices.MaxFunc(network.Edges, func(a, b schema.Edge) int { return int(math.Copysign(1, a.Weight-b.Weight)) })
	if got := tab.texts("#top-ties .player"); len(got) != 20 || got[0] != network.Players.Text[strongest.Source] || got[1] != network.Players.Text[strongest.Target] {
		t.Errorf("the top ties are %v", got)
	}
	communities := int(slices.Max(measures[schema.Community])) + 1
	if got := pageValue[int](tab, `new Set(players.map((p) => p.colour)).size`); got != communities {
		t.Errorf("%d colours for %d communities", got, communities)
	}
	for selector, want := range map[string]string{"#run": "the game is stable", "footer": "Permission is hereby granted", "h1": "us-income"} {
		if !strings.Contains(tab.text(selector), want) {
			t.Errorf("%s does not say %q", selector, want)
		}
	}
	pageValue[bool](tab, `scrollTo(0, 1e4), true`)
	tab.screenshot("us-income-below")
	tab.do(chromedp.EmulateViewport(400, 860))
	pageValue[bool](tab, `scrollTo(0, 0), true`)
	tab.await(`document.documentElement.scrollWidth <= 400`)
	tab.screenshot("us-income-narrow")
}

func TestReportStaysUsableAt2281Players(t *testing.T) {
	use := func(t *testing.T, path, name string) {
		dir := learnIntoFolder(t, path, "--learner", "independent")
		network, _ := mustReadResult(t, dir)
		tab := openReport(t, dir)
		if cuts := tab.text("#cuts"); cuts != "" || pageValue[int](tab, `players.length`) != 2281 {
			t.Errorf("not all is shown: %s", cuts)
		}
		useReport(tab, network, name)
	}
	t.Run("simulated", func(t *testing.T) {
		table, _, err := simulate.Play(t.Context(), simulate.Settings{Players: 2281, Games: 38})
		path := filepath.Join(t.TempDir(), "actions.csv")
		if err == nil {
			err = file.WriteTable(path, table, "action")
		}
		if err != nil {
			t.Fatal(err)
		}
		use(t, path, "simulated")
	})
	t.Run("Swiss", func(t *testing.T) { use(t, datasets.Path(t, "swiss-municipalities", "actions.csv"), "swiss") })
}

// folderOf writes a result folder for a network. Unless it is a log's, its benefits are zero.
func folderOf(t *testing.T, network *schema.Network, run *schema.Run) string {
	t.Helper()
	if network.EventBenefits == nil {
		network.Benefits = make([]float64, network.Players.Len()*network.Games.Len())
	}
	dir := t.TempDir()
	if err := file.WriteResult(dir, network, run, file.ResultOptions{}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestReportKeepsHostileTextAsText(t *testing.T) {
	hostile := []string{
		`</script><script>alert(1)</script>`, `<img src=x onerror=alert(2)>`, `"><svg onload=alert(3)>`, `<!--<script>`, `' onclick='alert(4)`,
		"`${alert(5)}`", `{{.Licences}}`, `__proto__`, `constructor`, `&lt;b&gt;`, "line\nbreak\u2028", "\u202eright to left", `\u0060`, "👩‍🔬 Zürich",
		"637790870791443682", `=1+1`, strings.Repeat("long", 500),
	}
	slices.Sort(hostile)
	network := &schema.Network{
		Players: schema.IDs{Text: hostile}, Games: schema.IDs{Text: hostile},
		PlayerMeasures: []schema.Measure{{Name: schema.Strength, Values: slices.Repeat([]float64{1}, len(hostile))}},
		Properties:     []schema.Property{{Name: `<img src=y>`}},
		EdgeMeasures:   []schema.Measure{{Name: schema.Stability, Values: slices.Repeat([]float64{0.5}, len(hostile)-1)}},
	}
	for i, id := range hostile {
		network.Properties[0].Values = append(network.Properties[0].Values, id)
		if i > 0 {
			network.Edges = append(network.Edges, schema.Edge{Source: i - 1, Target: i, Weight: float64(i)})
		}
	}
	const name = `</title></h1><script>alert(6)</script>`
	tab := openReport(t, folderOf(t, network, &schema.Run{Network: name, ID: name, Warnings: hostile[:5], Fit: schema.Fit{Learner: name, SpectralRadius: 2}}))
	for i, id := range hostile {
		tab.clickPlayer(i)
		if got := tab.text("#panel h2"); got != id || tab.text("#measures tr:first-child") != `<img src=y>`+id {
			t.Errorf("the panel shows %q, want %q", got, id)
		}
	}
	wantPlayerShown(tab, network, len(hostile)-1)
	if got := tab.text("#ties"); !strings.Contains(got, "weightstability") || !strings.HasSuffix(got, "0.5") {
		t.Errorf("the ties lack their stability: %q", got)
	}
	tab.screenshot("hostile-player")
	tab.press("#search", "<img")
	tab.screenshot("hostile")
	if got := tab.texts("#matches .player"); !slices.Equal(got, []string{`<img src=x onerror=alert(2)>`}) {
		t.Errorf("the search finds %q", got)
	}
	if tab.text("h1") != name || !slices.Equal(tab.texts("#warnings li"), hostile[:5]) || len(tab.texts("script")) != 3 ||
		len(tab.texts("img, [onload], [onclick], [onerror]")) > 0 || len(tab.texts("#run .worrying")) != 3 {
		t.Errorf("the page is not as it should be: %q, %q", tab.text("h1"), tab.texts("#warnings li"))
	}
}

func TestReportOfAHugeNetworkAndOfOneWithoutTies(t *testing.T) {
	const n = 6000
	network := &schema.Network{Games: schema.IDs{Text: []string{"g"}}}
	for i := range n {
		network.Players.Text = append(network.Players.Text, fmt.Sprintf("p%04d", i))
		if i%20 > 0 {
			network.Edges = append(network.Edges, schema.Edge{Source: i - 1, Target: i, Weight: float64(i)})
		}
	}
	tab := openReport(t, folderOf(t, network, &schema.Run{}))
	tab.screenshot("huge")
	if got := tab.text("#cuts"); !strings.Contains(got, "strongest part: 5,000 of 6,000 players") || pageValue[string](tab, `players[0].id`) != "p1000" {
		t.Errorf("the page says %q", got)
	}

	network.Players.Text, network.Edges = network.Players.Text[:1], nil
	tab = openReport(t, folderOf(t, network, &schema.Run{}))
	tab.clickPlayer(0)
	wantPlayerShown(tab, network, 0)
	if got := tab.text("#shown"); got != "no ties" {
		t.Errorf("the slider says %q", got)
	}
}

func TestReportOfALogWithKnownAndNegativeTies(t *testing.T) {
	_, network, err := simulate.Play(t.Context(), simulate.Settings{Events: true, Players: 80, Games: 300, Degree: 4})
	if err != nil {
		t.Fatal(err)
	}
	network.EdgeMeasures = []schema.Measure{{Name: schema.Probability}, {Name: schema.SharedGames}, {Name: schema.Known}}
	for at := range network.Edges {
		network.Edges[at].Weight = (0.1 + float64(at%7)/20) * float64(1-2*min(1, at%5/4))
		network.TopGames = append(network.TopGames, []int32{11, 3})
		for m, value := range []float64{1 - float64(at%3)/7, 5, float64(1 - min(1, at%3))} {
			network.EdgeMeasures[m].Values = append(network.EdgeMeasures[m].Values, value)
		}
	}
	if network.PlayerMeasures, _, err = analysis.Measures(t.Context(), network, nil, analysis.Options{Events: network.EventBenefits}); err != nil {
		t.Fatal(err)
	}
	run := &schema.Run{Events: 2000, KnownTies: 54, Fit: schema.Fit{Learner: "auto", Signal: 30, Converged: true, SpectralRadius: 0.4}, Assessment: schema.Assessment{
		ExpectedPrecision: new(0.86), ExpectedRecall: new(0.7), HiddenTies: &schema.HiddenTies{Ties: 54, Combined: 0.8, ActionsAlone: 0.7, GraphAlone: 0.1},
	}}
	tab := openReport(t, folderOf(t, network, run))
	tab.screenshot("log")
	for selector, want := range map[string]string{"#verdict h2": "about 84 of the new ones (79%) are real", "#legend": "known tiefound tiesubstitutes", "#found-ties": "86%", "#totals": "known ties54"} {
		if got := tab.text(selector); !strings.Contains(got, want) {
			t.Errorf("%s says %q, want %q", selector, got, want)
		}
	}
	tab.clickPlayer(0)
	tab.screenshot("log-player")
	if got := tab.texts("#ties .why"); !slices.Contains(got, "A known tie. 5 shared games, above all 12, 4") {
		t.Errorf("the reasons for the ties are %q", got)
	}
	if games, _ := network.EventBenefits.Row(0); len(tab.texts("#benefits tr")) != len(games) {
		t.Errorf("the benefits are %q", tab.texts("#benefits tr"))
	}
	pageValue[bool](tab, `scrollTo(0, 1e4), true`)
	tab.screenshot("log-below")

	run.Signal = 0.4
	tab = openReport(t, folderOf(t, network, run))
	tab.screenshot("noise")
	if pageValue[int](tab, `new Set(players.map((p) => p.colour)).size`) != 1 || len(tab.texts(".community")) > 0 || !strings.Contains(tab.text("#verdict.doubtful"), "noise") {
		t.Error("noise is drawn as communities")
	}
}
