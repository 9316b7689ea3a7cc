//go:build integration

package integration

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/internal/testkit/datasets"
	"github.com/graphlearn/graphlearn/schema"
)

func usIncomeFile() string {
	return filepath.Join(testenv.Root(), "data", "us-state-income", "actions.csv")
}

// learnIntoFolder runs graphlearn learn on a file, and returns the result folder.
func learnIntoFolder(t *testing.T, path string, flags ...string) string {
	t.Helper()
	dir := t.TempDir()
	testenv.MustRun(t, nil, append([]string{"learn", "--file", path, "--out", dir}, flags...)...)
	return dir
}

func mustReadResult(t *testing.T, dir string) (*schema.Network, *schema.Run) {
	t.Helper()
	network, run, err := file.ReadResult(dir)
	if err != nil {
		t.Fatal(err)
	}
	return network, run
}

func playerMeasuresByName(network *schema.Network) map[string][]float64 {
	measures := map[string][]float64{}
	for _, m := range network.PlayerMeasures {
		measures[m.Name] = m.Values
	}
	return measures
}

// predicted is the JSON of whatif and target.
type predicted struct {
	Before, After   struct{ TotalAction, TotalPayoff, Gini, SpectralRadius float64 }
	Gain, EqualGain float64
	Rows            []map[string]any
}

func predictJSON(t *testing.T, env []string, args ...string) (p predicted) {
	t.Helper()
	if err := json.Unmarshal([]byte(testenv.MustRun(t, env, append(args, "--json")...).Stdout), &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestThePapersSwissClusters(t *testing.T) {
	power := func(exponent float64) string { return strconv.FormatFloat(math.Exp2(exponent), 'g', -1, 64) }
	network, _ := mustReadResult(t, learnIntoFolder(t, datasets.Path(t, "swiss-cantons", "shares_2008_2012.csv"),
		"--learner", "independent", "--normalize", "none", "--beta", "0.6", "--theta1", power(-6.2), "--theta2", power(-1.65), "--clusters", "3"))
	clusters := map[float64]string{}
	for i, number := range playerMeasuresByName(network)[schema.Community] {
		clusters[number] = strings.TrimSpace(clusters[number] + " " + network.Players.Text[i])
	}
	// CVXOPT's network, clustered by scikit-learn, also puts BS with the French-speaking cantons.
	for _, want := range []string{"AI NW OW SZ UR", "BS FR GE JU NE VD VS"} {
		if len(clusters) != 3 || !slices.Contains([]string{clusters[0], clusters[1], clusters[2]}, want) {
			t.Errorf("no cluster is %s: %v", want, clusters)
		}
	}
}

func TestWhatifWithNoChangeGivesBackTheActions(t *testing.T) {
	table, err := file.Source{Path: usIncomeFile()}.Read(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	players, games := table.Players.Index(), table.Games.Index()
	for _, theta2 := range []float64{1e-6, 0.25} {
		dir := learnIntoFolder(t, usIncomeFile(), "--learner", "independent", "--theta2", strconv.FormatFloat(theta2, 'g', -1, 64))
		rows, err := csv.NewReader(strings.NewReader(testenv.MustRun(t, nil, "whatif", "--result", dir, "--by-game", "--format", "csv").Stdout)).ReadAll()
		if err != nil || len(rows) != 1+len(table.Actions) {
			t.Fatal(len(rows), err)
		}
		for _, row := range rows[1:] {
			// The penalty shrinks the benefits, and so the actions, by 1 + theta2.
			want := table.Row(players[row[0]])[games[row[1]]] / (1 + theta2)
			if got, _ := strconv.ParseFloat(row[3], 64); math.Abs(got-want) > 1e-9 {
				t.Fatalf("theta2 %v: got %v, want %v", theta2, row, want)
			}
		}
	}
}

func TestWhatifBearsOutTheMeasuresAndTheTargets(t *testing.T) {
	dir := learnIntoFolder(t, usIncomeFile(), "--learner", "independent", "--theta2", "1e-9")
	network, _ := mustReadResult(t, dir)
	measures, iowa := playerMeasuresByName(network), network.Players.Index()["Iowa"]
	whatif := func(flags ...string) predicted {
		return predictJSON(t, nil, append([]string{"whatif", "--result", dir}, flags...)...)
	}
	wantEqual := func(what string, got, want float64) {
		if !(math.Abs(got-want) <= 1e-7*math.Abs(want)) {
			t.Errorf("%s: whatif gives %v, want %v", what, got, want)
		}
	}
	left := whatif("--remove-player", "Iowa")
	wantEqual("keyPlayer", left.Before.TotalAction-left.After.TotalAction, measures[schema.KeyPlayer][iowa])
	raised := whatif("--add-benefit", "Iowa=1")
	wantEqual("katzBonacich", raised.After.TotalAction-raised.Before.TotalAction, measures[schema.KatzBonacich][iowa])

	spending := predictJSON(t, nil, "target", "--result", dir, "--budget", "10")
	var changes []string
	for _, row := range spending.Rows {
		changes = append(changes, "--add-benefit", row["player"].(string)+"="+strconv.FormatFloat(row["benefitChange"].(float64), 'g', -1, 64))
	}
	spent := whatif(changes...)
	wantEqual("the budget's gain", spent.After.TotalPayoff-spent.Before.TotalPayoff, spending.Gain)

	matching := predictJSON(t, nil, "target", "--result", dir, "--goal", "equality", "--ties", "3")
	var ties []string
	for _, row := range matching.Rows {
		ties = append(ties, "--add-tie", row["source"].(string)+","+row["target"].(string))
	}
	wantEqual("the new ties' Gini", whatif(ties...).After.Gini, matching.After.Gini)
	if spending.Gain <= spending.EqualGain || len(matching.Rows) != 3 || matching.After.Gini >= matching.Before.Gini {
		t.Errorf("the targets gain nothing: %+v, %+v", spending, matching)
	}
}

func TestAFolderAStoredRunAndNeo4jGiveTheSameAnswers(t *testing.T) {
	graph, store, dir := testenv.NewNeo4j(t), testenv.NewDatabase(t), t.TempDir()
	name, env := graph.Network(t), graph.Env()
	testenv.MustRun(t, env, "migrate", "--store", store.URL)
	testenv.MustRun(t, env, "sync", "--file", usIncomeFile(), "--network", name, "--store", store.URL, "--out", dir)
	_, run := mustReadResult(t, dir)
	answers := func(source ...string) (all []any) {
		for _, question := range [][]string{
			{"whatif", "--remove-player", "Ohio", "--add-benefit", "Iowa=1", "--game", "1973"},
			{"target", "--budget", "10"},
			{"target", "--goal", "equality", "--ties", "2"},
		} {
			all = append(all, predictJSON(t, env, append(question, source...)...))
		}
		page := filepath.Join(t.TempDir(), "report.html")
		testenv.MustRun(t, env, append([]string{"report", "--html", page}, source...)...)
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		return append(all, string(text))
	}
	want := answers("--result", dir)
	for kind, source := range map[string][]string{
		"a stored run":        {"--store", store.URL, "--run", run.ID},
		"the last stored run": {"--store", store.URL, "--network", name},
		"Neo4j":               {"--network", name},
	} {
		for at, got := range answers(source...) {
			if !reflect.DeepEqual(got, want[at]) {
				t.Errorf("answer %d from %s differs from the folder's", at, kind)
			}
		}
	}
	for _, source := range [][]string{{"--network", name + "-absent"}, {"--store", store.URL, "--network", name + "-absent"}} {
		if got := testenv.Run(t, env, append([]string{"whatif"}, source...)...); got.Exit != 2 || !strings.Contains(got.Stderr, "-absent") {
			t.Errorf("an absent network gives %+v", got)
		}
	}
}

func TestSimulateWritesLogsAndPricesToPostgres(t *testing.T) {
	db := testenv.NewSchema(t)
	for _, flags := range [][]string{{"--layout", "events"}, {"--departures", "counts,price"}} {
		dir := t.TempDir()
		testenv.MustRun(t, []string{db.Env()}, append([]string{"simulate", "--table", "games", "--force", "--out", dir}, flags...)...)
		text, err := os.ReadFile(filepath.Join(dir, "actions.csv"))
		if err != nil {
			t.Fatal(err)
		}
		header, rows, _ := strings.Cut(strings.TrimSpace(string(text)), "\n")
		var same bool
		err = db.Conn.QueryRow(t.Context(), fmt.Sprintf(`SELECT array_agg(ARRAY[%s]::float8[] ORDER BY player, game) = $1::text::float8[] FROM games`, header),
			"{{"+strings.ReplaceAll(rows, "\n", "},{")+"}}").Scan(&same)
		if err != nil || !same {
			t.Errorf("%v: the table differs from the file (%v)", flags, err)
		}
	}
}

func TestEvaluateReadsTheTruthFromEitherServer(t *testing.T) {
	db, graph, dir := testenv.NewSchema(t), testenv.NewNeo4j(t), t.TempDir()
	env, label := append(graph.Env(), db.Env()), graph.Label(t)
	testenv.MustRun(t, env, "simulate", "--table", "games", "--out", dir)
	path := filepath.Join(dir, "truth.csv")
	truth, _, err := file.ReadTruth(path, schema.IDs{Text: strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20")})
	if err != nil {
		t.Fatal(err)
	}
	db.Exec(t, "CREATE TABLE friends (source int, target int)")
	for _, e := range truth {
		db.Exec(t, "INSERT INTO friends VALUES ($1, $2)", e.Target+1, e.Source+1)
		graph.Cypher(t, fmt.Sprintf("MERGE (a:`%[1]s` {id: $a}) MERGE (b:`%[1]s` {id: $b}) CREATE (a)-[:KNOWS]->(b)", label), map[string]any{"a": e.Source + 1, "b": e.Target + 1})
	}
	evaluate := func(flags ...string) string {
		return testenv.MustRun(t, env, append([]string{"evaluate", "--table", "games", "--learner", "correlation", "--json", "--truth"}, flags...)...).Stdout
	}
	want := evaluate(path)
	for _, flags := range [][]string{{"table:friends"}, {"relationship:KNOWS", "--node-label", label, "--node-key", "id"}} {
		if got := evaluate(flags...); got != want {
			t.Errorf("%v gives %s, and the file %s", flags, got, want)
		}
	}
}

func TestALogIsPredictedAlikeFromEachPlace(t *testing.T) {
	db, graph, sim, dir := testenv.NewDatabase(t), testenv.NewNeo4j(t), t.TempDir(), t.TempDir()
	env, name := graph.Env(), graph.Network(t)
	testenv.MustRun(t, nil, "simulate", "--layout", "events", "--players", "200", "--games", "2000", "--degree", "4", "--out", sim)
	testenv.MustRun(t, nil, "migrate", "--store", db.URL)
	testenv.MustRun(t, env, "sync", "--file", filepath.Join(sim, "actions.csv"), "--layout", "events", "--network", name, "--out", dir, "--store", db.URL)
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }
	for _, question := range [][]string{{"whatif", "--add-benefit", "7=0.1"}, {"target", "--budget", "1"}, {"whatif", "--remove-player", "7"}} {
		ask := func(from ...string) predicted { return predictJSON(t, env, slices.Concat(question, from)...) }
		want, stored, published := ask("--result", dir), ask("--store", db.URL, "--network", name), ask("--network", name)
		if !reflect.DeepEqual(stored, want) || !near(published.After.TotalAction, want.After.TotalAction) || published.Rows[0]["player"] != want.Rows[0]["player"] {
			t.Errorf("%v: %+v from the folder, %+v from the store, %+v from the graph", question, want.After, stored.After, published.After)
		}
		if unknown := question[1] == "--remove-player"; unknown != (published.Rows[1]["payoffAfter"] == nil) || !unknown && !near(published.After.TotalPayoff, want.After.TotalPayoff) {
			t.Errorf("%v: the graph gives the payoffs %+v, and the folder %+v", question, published.After, want.After)
		}
	}
	for _, question := range [][]string{{"whatif", "--game", "1"}, {"target", "--goal", "equality", "--ties", "1"}} {
		if got := testenv.Run(t, env, append(question, "--network", name)...); !strings.Contains(got.Stderr, "give --result DIR") {
			t.Errorf("%v: %s", question, got.Stderr)
		}
		testenv.MustRun(t, nil, append(question, "--result", dir)...)
	}
	testenv.MustRun(t, env, "report", "--network", name, "--html", filepath.Join(dir, "report.html"))
}
