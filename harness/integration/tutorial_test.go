//go:build integration

package integration

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

var (
	fencedBlock   = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	printedNumber = regexp.MustCompile(`\d+(,\d{3})*(\.\d+)?`)
)

// TestTutorial follows the page from top to bottom. A block of text is part of the output of the block before it.
func TestTutorial(t *testing.T) {
	testenv.NeedLocalRuntime(t) // for psql
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "tutorial.md"))
	if err != nil {
		t.Fatal(err)
	}
	r := newTutorialReader(t)
	var output string
	var kinds []string
	for _, block := range fencedBlock.FindAllStringSubmatch(string(page), -1) {
		kind, text := block[1], block[2]
		kinds = append(kinds, kind)
		switch kind {
		case "sh":
			output = r.shell(text, r.env)
		case "yaml":
			r.write("shop.yaml", strings.Replace(text, "network: shop", "network: "+r.network, 1))
		case "cypher":
			output = r.cypher(text)
		case "crontab":
			r.cron(text)
		case "text":
			for shown := range strings.Lines(text) {
				if !slices.ContainsFunc(strings.Split(output, "\n"), func(line string) bool { return endsAsShown(line, shown) }) {
					t.Errorf("the page shows\n%sbut the output is\n%s", shown, output)
				}
			}
		default:
			t.Errorf("cannot follow a block of %s", kind)
		}
	}
	if slices.Sort(kinds); len(slices.Compact(kinds)) != 5 {
		t.Error("the page has lost its commands, config file, query, crontab or output")
	}
}

// endsAsShown wants the same words, and numbers within 5%, since another processor may round an edge the other way.
// It passes over the start of the line, where the log has the time.
func endsAsShown(line, shown string) bool {
	words := func(text string) string {
		return strings.Join(strings.Fields(printedNumber.ReplaceAllString(text, "#")), " ")
	}
	value := func(number string) float64 {
		x, _ := strconv.ParseFloat(strings.ReplaceAll(number, ",", ""), 64)
		return x
	}
	got, want := printedNumber.FindAllString(line, -1), printedNumber.FindAllString(shown, -1)
	return strings.HasSuffix(words(line), words(shown)) && len(got) >= len(want) &&
		slices.EqualFunc(got[len(got)-len(want):], want, func(a, b string) bool { return math.Abs(value(a)-value(b)) <= 0.05*value(b) })
}

// tutorialReader has a working folder, a schema and a network name of its own.
type tutorialReader struct {
	*scene
	dir string
}

func newTutorialReader(t *testing.T) tutorialReader {
	r := tutorialReader{newScene(t), t.TempDir()}
	if err := os.Symlink(testenv.Binary(t), filepath.Join(r.dir, "graphlearn")); err != nil {
		t.Fatal(err)
	}
	r.env = append(r.env, "PATH="+r.dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return r
}

func (r tutorialReader) write(name, text string) {
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600); err != nil {
		r.t.Fatal(err)
	}
}

func (r tutorialReader) shell(script string, env []string) string {
	cmd := exec.CommandContext(r.t.Context(), "bash", "-ec", script)
	cmd.Dir, cmd.Env = r.dir, env
	output, err := cmd.CombinedOutput()
	var exit *exec.ExitError
	if err != nil && !errors.As(err, &exit) {
		r.t.Fatal(err)
	}
	want := 0
	if strings.HasPrefix(script, "graphlearn check") {
		want = 2 // The page says that it fails.
	}
	if got := cmd.ProcessState.ExitCode(); got != want {
		r.t.Fatalf("%s\nexit %d, want %d\n%s", script, got, want, output)
	}
	return string(output)
}

// cypher prints the answer as the prompt does.
func (r tutorialReader) cypher(query string) string {
	var columns []string
	for _, alias := range regexp.MustCompile(` AS (\w+)`).FindAllStringSubmatch(query, -1) {
		columns = append(columns, alias[1])
	}
	answer := strings.Join(columns, " ")
	for _, row := range r.neo.Cypher(r.t, strings.ReplaceAll(query, "'shop'", "'"+r.network+"'"), nil) {
		answer += "\n"
		for _, column := range columns {
			answer += strings.ReplaceAll(fmt.Sprint(row[column]), " ", ", ") + " "
		}
	}
	return answer
}

// cron runs the crontab's job with the crontab's variables alone, on the test's servers.
func (r tutorialReader) cron(crontab string) {
	r.write("database-url", r.pg.URL)
	r.write("neo4j-password", r.neo.Password)
	crontab = strings.NewReplacer("/etc/graphlearn", r.dir, "/usr/local/bin", r.dir).Replace(crontab)
	lines := strings.Split(strings.TrimSpace(crontab), "\n")
	variables, job := lines[:len(lines)-1], strings.SplitN(lines[len(lines)-1], " ", 6)[5]
	before := r.publishedRun()
	// Of two values for one variable, the later counts.
	if mail := r.shell(job, append(variables, "NEO4J_URI="+r.neo.URI)); mail != "" {
		r.t.Errorf("cron would mail:\n%s", mail)
	}
	if after := r.publishedRun(); after != before {
		r.t.Errorf("unchanged tables were published again, as run %v", after)
	}
}
