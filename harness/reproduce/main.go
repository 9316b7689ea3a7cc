// Reproduce reruns the experiments of docs/accuracy.md, redraws its figures, and
// rewrites its tables in place. All of it is seeded.
//
//	go run -C harness ./reproduce [experiment ...]
//
// The name "default" stands for all that measure the default learner. Those on real tables need $GRAPHLEARN_DATA.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

type experiment struct {
	name string
	run  func(*study)
	// real experiments need $GRAPHLEARN_DATA, and those of the paper leave out the default learner.
	real, ofPaper bool
}

var experiments = []experiment{
	{name: "games", run: (*study).gamesNeeded},
	{name: "large", run: (*study).large},
	{name: "peers", run: (*study).peers},
	{name: "untuned", run: (*study).untuned},
	{name: "departures", run: (*study).departures},
	{name: "signs", run: (*study).signs},
	{name: "gaps", run: (*study).gaps},
	{name: "noise", run: (*study).noise},
	{name: "flicker", run: (*study).flicker},
	{name: "doubt", run: (*study).doubt},
	{name: "simulated-logs", run: (*study).simulatedLogs},
	{name: "possible-ties", run: (*study).possibleTies},
	{name: "tables", run: (*study).realTables, real: true},
	{name: "logs", run: (*study).realLogs, real: true},
	{name: "known-ties", run: (*study).knownTies, real: true},
	{name: "paper", run: (*study).paper, ofPaper: true},
	{name: "paper-tables", run: (*study).paperOnRealTables, real: true, ofPaper: true},
	{name: "cantons", run: (*study).cantons, real: true, ofPaper: true},
}

func (e experiment) answersTo(name string) bool {
	return name == e.name || name == "default" && !e.ofPaper
}

// study is what the experiments share.
type study struct {
	ctx        context.Context
	docs, data string
	seed       uint64
}

func main() {
	log.SetFlags(0)
	s, asked := &study{ctx: context.Background(), docs: filepath.Join("..", "docs"), data: os.Getenv("GRAPHLEARN_DATA")}, os.Args[1:]
	for _, name := range asked {
		if !slices.ContainsFunc(experiments, func(e experiment) bool { return e.answersTo(name) }) {
			log.Fatalf("there is no experiment %q: harness/reproduce/main.go lists them", name)
		}
	}
	for _, e := range experiments {
		switch {
		case len(asked) > 0 && !slices.ContainsFunc(asked, e.answersTo):
		case e.real && s.data == "":
			log.Printf("%s: skipped, as GRAPHLEARN_DATA is not set; its tables and figures stay as they are", e.name)
		default:
			start, used := time.Now(), processorTime()
			if s.seed = freshSeed; e.ofPaper || e.name == "peers" {
				s.seed = fixedSeed
			}
			e.run(s)
			log.Printf("%s: done in %s (processor time %s)", e.name, time.Since(start).Round(time.Second), (processorTime() - used).Round(time.Second))
		}
	}
}

// check ends the program on an error: a half-run experiment has nothing to report.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// target logs a goal of the page that is not met. The table is written all the same.
func target(met bool, format string, values ...any) {
	if !met {
		log.Printf("  target missed: "+format, values...)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// table is a Markdown table. Its first row is the header.
type table [][]string

func newTable(header ...string) *table { return &table{header} }

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// addMeans ends the table with the means of some columns, of which the first has the given position.
func (t *table) addMeans(first int, columns [][]float64) {
	row := make([]string, len((*t)[0]))
	row[0] = "**mean**"
	for at, column := range columns {
		row[first+at] = "**" + fixed(stat.Mean(column, nil)) + "**"
	}
	t.add(row...)
}

func size(players, games int) string { return fmt.Sprintf("%d x %d", players, games) }

func fixed(value float64) string { return fmt.Sprintf("%.3f", value) }

func rough(value float64) string { return fmt.Sprintf("%.2f", value) }

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// publish puts a table between the page's comments <!-- name --> and <!-- end -->.
func (s *study) publish(name string, t *table) {
	var text strings.Builder
	for r, row := range *t {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if r == 0 {
			fmt.Fprintf(&text, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
	path, opening, closing := filepath.Join(s.docs, "accuracy.md"), "<!-- "+name+" -->\n", "<!-- end -->"
	before, rest, opened := strings.Cut(string(must(os.ReadFile(path))), opening)
	_, after, closed := strings.Cut(rest, closing)
	if !opened || !closed {
		log.Fatalf("%s has no place for the table %q", path, name)
	}
	check(os.WriteFile(path, []byte(before+opening+"\n"+text.String()+"\n"+closing+after), 0o666))
}
