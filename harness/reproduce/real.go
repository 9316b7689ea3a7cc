package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/schema"
)

var asTable, asLog = schema.Shape{Missing: schema.MissingModel}, schema.Shape{Layout: schema.LayoutEvents}

// read returns a file under the data folder, with the truth that lies beside it.
func (s *study) read(name string, shape schema.Shape) game {
	path := filepath.Join(s.data, name)
	table := must(file.Source{Path: path, Shape: shape}.Read(s.ctx))
	edges, _, err := file.ReadTruth(filepath.Join(filepath.Dir(path), "truth.csv"), table.Players)
	check(err)
	slices.SortFunc(edges, schema.Edge.Compare)
	return game{table, &schema.Network{Edges: edges}}
}

func (s *study) readFolder(name string, shape schema.Shape) game {
	return s.read(filepath.Join(name, "actions.csv"), shape)
}

func (s *study) realTables() {
	s.besideBaselines("tables", asTable, 0.8, 1.1, `us-state-income swiss-cantons swiss-municipalities india-villages/01
		chickenpox flu-districts traffic bus-stops proteins danube pupils senate un-votes`)
}

func (s *study) realLogs() {
	s.besideBaselines("logs", asLog, 0.85, 1, "lastfm filmtrust epinions douban")
}

// besideBaselines takes the targets for the default's average precision over the best baseline's: on each folder, and in the geometric mean.
func (s *study) besideBaselines(name string, shape schema.Shape, least, leastMean float64, folders string) {
	var games []game
	for _, folder := range strings.Fields(folders) {
		games = append(games, s.readFolder(folder, shape))
	}
	var t *table
	var ratios []float64
	for which, trial := range s.byDefault(games) {
		folder, baselines := strings.Fields(folders)[which], baselinesOf(trial.table)
		if t == nil {
			header := []string{"data", "players x games", "default"}
			for _, b := range baselines {
				header = append(header, b.name)
			}
			t = newTable(append(header, "ratio", "edges", "F1")...)
		}
		ours, theirs := averagePrecision(trial), precisionsOf(trial.game, baselines)
		ratio := ours / slices.Max(theirs)
		target(ratio >= least, "%s: %g of the best baseline: %.2f", folder, least, ratio)
		row := []string{folder, size(trial.table.Players.Len(), trial.table.Games.Len()), significant(ours)}
		for _, value := range theirs {
			row = append(row, significant(value))
		}
		t.add(append(row, rough(ratio), fmt.Sprint(edges(trial)), rough(f1(trial)))...)
		ratios = append(ratios, ratio)
	}
	mean, last := stat.GeometricMean(ratios, nil), make([]string, len((*t)[0]))
	target(mean >= leastMean, "%g of the best baseline in the geometric mean: %.3f", leastMean, mean)
	last[0], last[len(last)-3] = "**geometric mean**", "**"+rough(mean)+"**"
	t.add(last...)
	s.publish(name, t)
}

func significant(value float64) string { return fmt.Sprintf("%#.3g", value) }
