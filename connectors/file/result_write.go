package file

import (
	"bufio"
	"encoding/json"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
	"github.com/graphlearn/graphlearn/schema"
)

// maxScorePlayers keeps scores.csv to 50 million rows, about 1.6 GB.
const maxScorePlayers = 10_000

// ResultOptions add files to a result folder.
type ResultOptions struct {
	// Score, if set, gives scores.csv, with a row for every pair i < j. See [CheckScores].
	Score func(i, j int) float64
	// GraphML gives network.graphml, which Gephi opens.
	GraphML bool
}

func (o ResultOptions) files() []string {
	return slices.DeleteFunc(slices.Clone(resultFiles), func(name string) bool {
		return name == scoresFile && o.Score == nil || name == graphMLFile && !o.GraphML
	})
}

// CheckScores refuses scores.csv for too many players. Call it before a long solve.
func CheckScores(players int) error {
	if players > maxScorePlayers {
		return fault.Invalid("--scores writes every pair, which is %d rows for %d players, and the limit is %d players: leave it out; edges.csv has the pairs of highest score",
			int64(players)*int64(players-1)/2, players, maxScorePlayers)
	}
	return nil
}

// WriteResult writes edges.csv, benefits.csv, players.csv and run.json in dir.
//
// They replace all the files of an earlier run, or on any failure none. Other
// files are left alone, and one that is in the way is an error.
func WriteResult(dir string, network *schema.Network, run *schema.Run, options ResultOptions) error {
	doc, err := describe(network, run, options)
	if err != nil {
		return err
	}
	players := fields(network.Players.Text)
	writers := map[string]func(*bufio.Writer) error{
		edgesFile: func(w *bufio.Writer) error { return writeEdges(w, players, network.Edges, network.EdgeMeasures) },
		benefitsFile: func(w *bufio.Writer) error {
			return writeLong(w, players, fields(network.Games.Text), network.Benefits, "benefit")
		},
		playersFile: func(w *bufio.Writer) error { return writePlayers(w, players, network) },
		scoresFile:  func(w *bufio.Writer) error { return writeScores(w, players, options.Score) },
		graphMLFile: func(w *bufio.Writer) error { return writeGraphML(w, network, doc.Folder.PlayerProperties) },
		runFile: func(w *bufio.Writer) error {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			encoder.SetEscapeHTML(false)
			return encoder.Encode(doc)
		},
	}
	var outputs []output
	for _, name := range doc.Folder.Files {
		outputs = append(outputs, output{name, writers[name]})
	}
	return replaceFiles(dir, outputs)
}

// describe checks that the network hangs together, and makes its run.json.
func describe(network *schema.Network, run *schema.Run, options ResultOptions) (*runDocument, error) {
	if network == nil || run == nil {
		return nil, fault.Invalid("a result needs both a network and a run")
	}
	n := network.Players.Len()
	if options.Score != nil {
		if err := CheckScores(n); err != nil {
			return nil, err
		}
	}
	lacks := func(want int) func(schema.Measure) bool {
		return func(m schema.Measure) bool { return len(m.Values) != want }
	}
	if len(network.Benefits) != n*network.Games.Len() ||
		slices.ContainsFunc(network.PlayerMeasures, lacks(n)) || slices.ContainsFunc(network.EdgeMeasures, lacks(len(network.Edges))) ||
		slices.ContainsFunc(network.Properties, func(p schema.Property) bool { return len(p.Values) != n }) {
		return nil, fault.Invalid("the network's benefits, measures and properties must have a value for each of its cells, edges or players")
	}
	if err := checkEdges(network.Edges, n); err != nil {
		return nil, err
	}

	doc := &runDocument{*run, &manifest{options.files(), idType(network.Players), idType(network.Games), []propertyColumn{}}}
	doc.FormatVersion, doc.Beta = schema.FormatVersion, network.Beta
	doc.Players, doc.Games, doc.Edges = n, network.Games.Len(), len(network.Edges)
	if doc.Warnings == nil {
		doc.Warnings = []string{}
	}
	for _, property := range network.Properties {
		if slices.ContainsFunc(network.PlayerMeasures, func(m schema.Measure) bool { return m.Name == property.Name }) {
			return nil, fault.Invalid("the property %s has the name of a measure: rename its column", tabulate.Quote(property.Name))
		}
		t, err := propertyType(property)
		if err != nil {
			return nil, err
		}
		doc.Folder.PlayerProperties = append(doc.Folder.PlayerProperties, propertyColumn{property.Name, t})
	}
	return doc, nil
}

func checkEdges(edges []schema.Edge, players int) error {
	for _, e := range edges {
		if min(e.Source, e.Target) < 0 || max(e.Source, e.Target) >= players {
			return fault.Invalid("an edge joins the positions %d and %d, and there are %d players", e.Source, e.Target, players)
		}
	}
	return nil
}

// fields makes each id a CSV field once, however many rows it is in.
func fields(ids []string) []string {
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = csvtext.Field(id)
	}
	return quoted
}

func writeHeader(w *bufio.Writer, first string, measures []schema.Measure, properties []schema.Property) {
	row := append(w.AvailableBuffer(), first...)
	for _, m := range measures {
		row = append(append(row, ','), csvtext.Field(m.Name)...)
	}
	for _, p := range properties {
		row = append(append(row, ','), csvtext.Field(p.Name)...)
	}
	_ = endRow(w, row) // the next write repeats an error
}

func startRow(w *bufio.Writer, a, b string, value float64) []byte {
	row := append(append(w.AvailableBuffer(), a...), ',')
	return appendNumber(append(append(row, b...), ','), value)
}

func appendMeasures(row []byte, measures []schema.Measure, at int) []byte {
	for _, m := range measures {
		row = appendNumber(append(row, ','), m.Values[at])
	}
	return row
}

func endRow(w *bufio.Writer, row []byte) error {
	_, err := w.Write(append(row, '\n'))
	return err
}

func writeEdges(w *bufio.Writer, players []string, edges []schema.Edge, measures []schema.Measure) error {
	writeHeader(w, "source,target,weight", measures, nil)
	for i, e := range edges {
		if err := endRow(w, appendMeasures(startRow(w, players[e.Source], players[e.Target], e.Weight), measures, i)); err != nil {
			return err
		}
	}
	return nil
}

func writeLong(w *bufio.Writer, players, games []string, values []float64, column string) error {
	writeHeader(w, "player,game,"+csvtext.Field(column), nil, nil)
	for cell, value := range values {
		if err := endRow(w, startRow(w, players[cell/len(games)], games[cell%len(games)], value)); err != nil {
			return err
		}
	}
	return nil
}

func writePlayers(w *bufio.Writer, players []string, network *schema.Network) error {
	writeHeader(w, "player", network.PlayerMeasures, network.Properties)
	for i, player := range players {
		row := appendMeasures(append(w.AvailableBuffer(), player...), network.PlayerMeasures, i)
		for _, p := range network.Properties {
			row = appendValue(append(row, ','), p.Values[i], csvtext.Field)
		}
		if err := endRow(w, row); err != nil {
			return err
		}
	}
	return nil
}

func writeScores(w *bufio.Writer, players []string, score func(i, j int) float64) error {
	writeHeader(w, "source,target,score", nil, nil)
	for i := range players {
		for j := i + 1; j < len(players); j++ {
			if err := endRow(w, startRow(w, players[i], players[j], score(i, j))); err != nil {
				return err
			}
		}
	}
	return nil
}

// WriteTable writes a table's actions as a long CSV file, with the columns
// player, game and valueColumn. A gap is an empty cell. The file is replaced
// whole or not at all.
func WriteTable(path string, table *schema.Table, valueColumn string) error {
	if len(table.Actions) != table.Players.Len()*table.Games.Len() {
		return fault.Invalid("the table must have an action for each player and game")
	}
	return replaceFile(path, func(w *bufio.Writer) error {
		return writeLong(w, fields(table.Players.Text), fields(table.Games.Text), table.Actions, valueColumn)
	})
}
