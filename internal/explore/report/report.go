// Package report writes a learned network as one HTML file that works offline.
//
// Users' text reaches the page through html/template or, in the script, as
// textContent. The page's content security policy allows only its own two
// scripts, and no request of any kind.
package report

import (
	"crypto/sha256"
	_ "embed" // the page's parts
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/graphlearn/graphlearn/internal/explore/verdict"
	"github.com/graphlearn/graphlearn/schema"
)

var (
	//go:embed assets/page.html
	pageHTML string
	//go:embed assets/page.css
	pageCSS string
	//go:embed assets/drawing.js
	drawingJS string
	//go:embed assets/page.js
	pageJS string
	//go:embed forcegraph/force-graph.min.js
	libraryJS string
	//go:embed forcegraph/LICENSES.txt
	licences string
)

// Shown says how much of a network its report holds.
type Shown struct{ Players, Edges, Games int }

// page is what the template shows.
type page struct {
	Title, Subtitle string
	Totals          []fact
	Verdict         verdict.Verdict
	// Cuts say what was left out for size.
	Cuts       []string
	Warnings   []string
	TieLists   []tieList
	TopPlayers ranking
	Facts      []fact
	Data       data

	Policy          string
	Style           template.CSS
	Library, Script template.JS
	Licences        string
}

// Write writes the report of a network and the run that learned it.
func Write(w io.Writer, network *schema.Network, run *schema.Run) (Shown, error) {
	part := strongestPart(network)
	// A browser hashes a script after turning CRLF, as a Windows checkout has, into LF.
	library, script := strings.ReplaceAll(libraryJS, "\r\n", "\n"), strings.ReplaceAll(drawingJS+pageJS, "\r\n", "\n")
	p := page{
		Title:      title(run),
		Subtitle:   subtitle(network, run),
		Totals:     totals(network, run),
		Verdict:    verdict.Of(run),
		Cuts:       cuts(network, part),
		Warnings:   run.Warnings,
		TieLists:   tieLists(network, part),
		TopPlayers: topPlayers(network, part),
		Facts:      facts(network, run),
		Data:       newData(network, part),
		Policy:     fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; script-src %s %s", hashOf(library), hashOf(script)),
		Style:      template.CSS(pageCSS),
		Library:    template.JS(library),
		Script:     template.JS(script),
		Licences:   licences,
	}
	p.Data.Doubtful = p.Verdict.Doubtful
	layout, err := template.New("page").Parse(pageHTML)
	if err != nil {
		return Shown{}, err
	}
	return Shown{len(part.players), len(part.edges), part.games}, layout.Execute(w, p)
}

func hashOf(script string) string {
	sum := sha256.Sum256([]byte(script))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Recognise reports whether a file begins as a report does.
func Recognise(file io.Reader) bool {
	head, _ := io.ReadAll(io.LimitReader(file, 256))
	return strings.Contains(string(head), `<meta name="generator" content="graphlearn">`)
}
