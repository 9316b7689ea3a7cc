// Reproduce reruns the experiments of docs/accuracy.md, redraws its figures, and
// rewrites its tables in place. All of it is seeded.
//
//	go run -C harness ./reproduce [experiment ...]
//
// The experiments on real tables need $GRAPHLEARN_DATA.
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
)

type experiment struct {
	name string
	run  func(*study)
	real bool
}

var experiments = []experiment{
	{name: "paper", run: (*study).paper},
	{name: "sign", run: (*study).sign},
	{name: "noise", run: (*study).noise},
	{name: "fdr", run: (*study).falseDiscoveries},
	{name: "stability", run: (*study).stability},
	{name: "gaps", run: (*study).gaps},
	{name: "games", run: (*study).gamesNeeded},
	{name: "untuned", run: (*study).untunedOnRealTables, real: true},
	{name: "real", run: (*study).paperOnRealTables, real: true},
	{name: "cantons", run: (*study).cantons, real: true},
}

// study is what the experiments share.
type study struct {
	ctx        context.Context
	docs, data string
}

func main() {
	log.SetFlags(0)
	s, asked := &study{ctx: context.Background(), docs: filepath.Join("..", "docs"), data: os.Getenv("GRAPHLEARN_DATA")}, os.Args[1:]
	for _, name := range asked {
		if !slices.ContainsFunc(experiments, func(e experiment) bool { return e.name == name }) {
			log.Fatalf("there is no experiment %q: harness/reproduce/main.go lists them", name)
		}
	}
	for _, e := range experiments {
		switch {
		case len(asked) > 0 && !slices.Contains(asked, e.name):
		case e.real && s.data == "":
			log.Printf("%s: skipped, as GRAPHLEARN_DATA is not set; its tables and figures stay as they are", e.name)
		default:
			start := time.Now()
			e.run(s)
			log.Printf("%s: done in %s", e.name, time.Since(start).Round(time.Second))
		}
	}
}

// check ends the program on an error: a half-run experiment has nothing to report.
func check(err error) {
	if err != nil {
		log.Fatal(err)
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

func fixed(value float64) string { return fmt.Sprintf("%.3f", value) }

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
