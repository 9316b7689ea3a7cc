package file

import (
	"bufio"
	"cmp"
	"encoding/json"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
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
	// Threads limits the cores used. It does not change the files.
	Threads int
}

func (o ResultOptions) files(events bool) []string {
	return slices.DeleteFunc(slices.Clone(resultFiles), func(name string) bool {
		return name == scoresFile && o.Score == nil || name == graphMLFile && !o.GraphML || name == gamesFile && !events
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

// WriteResult writes edges.csv, benefits.csv, players.csv and run.json in dir, and
// for an event log games.csv.
//
// They replace all the files of an earlier run, or on any failure none. Other
// files are left alone, and one that is in the way is an error.
func WriteResult(dir string, network *schema.Network, run *schema.Run, options ResultOptions) error {
	doc, err := describe(network, run, options)
	if err != nil {
		return err
	}
	players := fields(network.Players.Text)
	writers := map[string]func(rowWriter) error{
		edgesFile:    func(w rowWriter) error { return w.edges(players, network) },
		benefitsFile: func(w rowWriter) error { return w.long(players, benefitsOf(network), "benefit") },
		playersFile:  func(w rowWriter) error { return w.players(players, network) },
		gamesFile:    func(w rowWriter) error { return w.games(network.Games.Text) },
		scoresFile:   func(w rowWriter) error { return w.scores(players, options.Score) },
		graphMLFile:  func(w rowWriter) error { return writeGraphML(w.Writer, network, doc.Folder.PlayerProperties) },
		runFile: func(w rowWriter) error {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			encoder.SetEscapeHTML(false)
			return encoder.Encode(doc)
		},
	}
	var outputs []output
	for _, name := range doc.Folder.Files {
		outputs = append(outputs, output{name, func(w *bufio.Writer) error {
			return writers[name](rowWriter{w, parallel.Threads(options.Threads)})
		}})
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
	events := network.EventBenefits != nil
	if !events && len(network.Benefits) != n*network.Games.Len() ||
		slices.ContainsFunc(network.PlayerMeasures, lacks(n)) || slices.ContainsFunc(network.EdgeMeasures, lacks(len(network.Edges))) ||
		slices.ContainsFunc(network.Properties, func(p schema.Property) bool { return len(p.Values) != n }) {
		return nil, fault.Invalid("the network's benefits, measures and properties must have a value for each of its cells, edges or players")
	}
	if err := cmp.Or(checkEdges(network.Edges, n), checkTopGames(network)); err != nil {
		return nil, err
	}

	doc := &runDocument{*run, &manifest{
		Files: options.files(events), PlayerIDs: idType(network.Players), GameIDs: idType(network.Games), PlayerProperties: []propertyColumn{},
	}}
	if events {
		doc.Folder.BenefitRows = new(len(network.EventBenefits.Values))
	}
	doc.FormatVersion, doc.Beta = network.FormatVersion(), network.Beta
	doc.Players, doc.Games, doc.Edges = n, network.Games.Len(), len(network.Edges)
	if doc.Warnings == nil {
		doc.Warnings = []string{}
	}
	for _, property := range network.Properties {
		if slices.ContainsFunc(network.PlayerMeasures, func(m schema.Measure) bool { return m.Name == property.Name }) {
			return nil, fault.Invalid("the property %s has the name of a measure: rename its column", phrase.Quote(property.Name))
		}
		t, err := propertyType(property)
		if err != nil {
			return nil, err
		}
		doc.Folder.PlayerProperties = append(doc.Folder.PlayerProperties, propertyColumn{property.Name, t})
	}
	return doc, nil
}

func benefitsOf(network *schema.Network) *schema.Table {
	return &schema.Table{Players: network.Players, Games: network.Games, Actions: network.Benefits, Events: network.EventBenefits}
}

func checkTopGames(network *schema.Network) error {
	stray := func(games []int32) bool {
		return slices.ContainsFunc(games, func(game int32) bool { return game < 0 || int(game) >= network.Games.Len() })
	}
	if lists := network.TopGames; lists != nil && len(lists) != len(network.Edges) || slices.ContainsFunc(lists, stray) {
		return fault.Invalid("the network's top games must have a list for each edge, of positions among its games")
	}
	return nil
}

func checkEdges(edges []schema.Edge, players int) error {
	for _, e := range edges {
		if min(e.Source, e.Target) < 0 || max(e.Source, e.Target) >= players {
			return fault.Invalid("an edge joins the positions %d and %d, and there are %d players", e.Source, e.Target, players)
		}
	}
	return nil
}

// WriteTable writes a table's actions as a long CSV file, with the columns player, game,
// valueColumn and any controls. A gap is an empty cell, and an event log has rows for
// its events alone. The file is replaced whole or not at all.
func WriteTable(path string, table *schema.Table, valueColumn string) error {
	return replaceFile(path, func(w *bufio.Writer) error {
		return rowWriter{Writer: w}.long(fields(table.Players.Text), table, valueColumn)
	})
}
