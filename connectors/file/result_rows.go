package file

import (
	"bufio"
	"sync"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/longform"
	"github.com/graphlearn/graphlearn/schema"
)

// rowWriter writes a CSV file's rows in order, and formats them on several cores.
type rowWriter struct {
	*bufio.Writer
	threads parallel.Threads
}

// rows writes what format appends for each range of the rows from 0 up to count. One batch
// of ranges goes to the disk while the next is formatted.
func (w rowWriter) rows(count int, format func(dst []byte, lo, hi int) []byte) (err error) {
	const rowsPerRange, rangesPerThread = 4096, 4 // a few hundred kB a range, which stays in cache
	ranges := rangesPerThread * w.threads.Count()
	formatted, written := make([][]byte, ranges), make([][]byte, ranges)
	var writing sync.WaitGroup
	for start := 0; start < count; start += ranges * rowsPerRange {
		size := min(ranges*rowsPerRange, count-start)
		w.threads.For(size, rowsPerRange, func(_, lo, hi int) {
			at := lo / rowsPerRange
			formatted[at] = format(formatted[at][:0], start+lo, start+hi)
		})
		if writing.Wait(); err != nil {
			return err
		}
		formatted, written = written, formatted
		batch := written[:(size+rowsPerRange-1)/rowsPerRange]
		writing.Go(func() {
			err = crash.Guard(func() (err error) {
				for _, text := range batch {
					_, err = w.Write(text) // a later write repeats an error
				}
				return err
			})
		})
	}
	writing.Wait()
	return err
}

// eachRow is rows for a format that appends one row, without its line end.
func (w rowWriter) eachRow(count int, format func(dst []byte, row int) []byte) error {
	return w.rows(count, func(dst []byte, lo, hi int) []byte {
		for row := lo; row < hi; row++ {
			dst = append(format(dst, row), '\n')
		}
		return dst
	})
}

func (w rowWriter) header(names ...string) {
	var row []byte
	for _, name := range names {
		row = append(append(row, csvtext.Field(name)...), ',')
	}
	row[len(row)-1] = '\n'
	_, _ = w.Write(row) // the next write repeats an error
}

// fields makes each id a CSV field once, however many rows it is in.
func fields(ids []string) []string {
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = csvtext.Field(id)
	}
	return quoted
}

func appendTriple(dst []byte, a, b string, value float64) []byte {
	dst = append(append(dst, a...), ',')
	return appendNumber(append(append(dst, b...), ','), value)
}

func withMeasureNames(names []string, measures []schema.Measure) []string {
	for _, m := range measures {
		names = append(names, m.Name)
	}
	return names
}

func appendMeasures(dst []byte, measures []schema.Measure, at int) []byte {
	for _, m := range measures {
		dst = appendMeasure(append(dst, ','), m, at)
	}
	return dst
}

func (w rowWriter) edges(players []string, network *schema.Network) error {
	names := withMeasureNames([]string{"source", "target", "weight"}, network.EdgeMeasures)
	lists := newGameLists(network)
	if lists != nil {
		names = append(names, schema.TopGames)
	}
	w.header(names...)
	return w.eachRow(len(network.Edges), func(dst []byte, at int) []byte {
		e := network.Edges[at]
		dst = appendMeasures(appendTriple(dst, players[e.Source], players[e.Target], e.Weight), network.EdgeMeasures, at)
		if lists != nil {
			dst = append(append(dst, ','), csvtext.Field(lists.text(network.TopGames[at]))...)
		}
		return dst
	})
}

func (w rowWriter) long(players []string, table *schema.Table, column string) error {
	rows, err := longform.Of(table)
	if err != nil {
		return err
	}
	names, games := []string{"player", "game", column}, fields(table.Games.Text)
	for _, control := range table.Controls {
		names = append(names, control.Name)
	}
	w.header(names...)
	return w.rows(len(rows.Values), func(dst []byte, lo, hi int) []byte {
		var cell longform.Cell
		for row := lo; row < hi; row++ {
			cell = rows.At(row, cell)
			dst = appendTriple(dst, players[cell.Player], games[cell.Game], rows.Values[row])
			for _, control := range table.Controls {
				dst = appendValue(append(dst, ','), cell.Control(control), csvtext.Field)
			}
			dst = append(dst, '\n')
		}
		return dst
	})
}

func (w rowWriter) players(players []string, network *schema.Network) error {
	names := withMeasureNames([]string{"player"}, network.PlayerMeasures)
	for _, p := range network.Properties {
		names = append(names, p.Name)
	}
	w.header(names...)
	return w.eachRow(len(players), func(dst []byte, i int) []byte {
		dst = appendMeasures(append(dst, players[i]...), network.PlayerMeasures, i)
		for _, p := range network.Properties {
			dst = appendValue(append(dst, ','), p.Values[i], csvtext.Field)
		}
		return dst
	})
}

func (w rowWriter) games(games []string) error {
	w.header("game")
	return w.eachRow(len(games), func(dst []byte, at int) []byte { return append(dst, csvtext.Field(games[at])...) })
}

// scores calls score from one goroutine, as the caller's function need not be safe for more.
func (w rowWriter) scores(players []string, score func(i, j int) float64) error {
	const pairsAtOnce = 1 << 18
	w.header("source", "target", "score")
	var pairs []schema.Edge
	for i := range players {
		for j := i + 1; j < len(players); j++ {
			pairs = append(pairs, schema.Edge{Source: i, Target: j, Weight: score(i, j)})
		}
		if len(pairs) < pairsAtOnce && i+1 < len(players) {
			continue
		}
		err := w.eachRow(len(pairs), func(dst []byte, at int) []byte {
			return appendTriple(dst, players[pairs[at].Source], players[pairs[at].Target], pairs[at].Weight)
		})
		if err != nil {
			return err
		}
		pairs = pairs[:0]
	}
	return nil
}
