package file

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"syscall"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// ReadResult returns the network and the run that [WriteResult] put in dir.
// Files that no longer agree with each other are an error.
func ReadResult(dir string) (*schema.Network, *schema.Run, error) {
	defer lockFolder(dir, false)()
	doc, err := readRun(dir)
	if err != nil {
		return nil, nil, err
	}
	r := &resultReader{doc: doc, network: &schema.Network{Beta: doc.Beta}, players: map[string]int{}, games: map[string]int{}}
	r.network.Players.Integer = doc.Folder.PlayerIDs == integerType
	r.network.Games.Integer = doc.Folder.GameIDs == integerType
	type step struct {
		name string
		read func(*resultFile) error
	}
	steps := []step{{playersFile, r.readPlayers}, {benefitsFile, r.readBenefits}, {edgesFile, r.readEdges}}
	if doc.Folder.BenefitRows != nil {
		steps = slices.Replace(steps, 1, 2, step{gamesFile, r.readGames}, step{benefitsFile, r.readEventBenefits})
	}
	for _, step := range steps {
		path := currentPath(dir, step.name)
		if err := readResultFile(path, step.read); err != nil {
			return nil, nil, fault.Invalid("%s: %v. The result is not as graphlearn wrote it: write it again with --out", path, err)
		}
	}
	return r.network, &doc.Run, nil
}

func readRun(dir string) (*runDocument, error) {
	path := currentPath(dir, runFile)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, fault.Invalid("%s is no result folder: it has no %s. Name a folder that --out wrote", dir, runFile)
	} else if err != nil {
		return nil, fault.Invalid("cannot read the result: %v", err)
	}
	// The version first: a newer document may not fit this one's fields.
	if _, err := listedFiles(path); err != nil {
		return nil, err
	}
	doc := new(runDocument)
	if err := json.Unmarshal(content, doc); err != nil {
		return nil, fault.Invalid("%s is damaged (%v): write the result again with --out", path, err)
	}
	if doc.Folder == nil || doc.FormatVersion < 1 {
		return nil, fault.Invalid("%s does not describe a result folder: name a folder that --out wrote", path)
	}
	return doc, nil
}

// resultFile is a CSV file of our own, which needs no guessing.
type resultFile struct {
	scanner *csvtext.Scanner
	header  []string
	size    int64
}

func readResultFile(path string, read func(*resultFile) error) error {
	f, err := openFile(path)
	if err != nil {
		return err
	}
	defer f.Close()
	decoded, err := decode(bufio.NewReader(f), "")
	if err != nil {
		return err
	}
	file := &resultFile{scanner: csvtext.NewScanner(decoded, ',')}
	if info, err := f.Stat(); err == nil {
		file.size = info.Size()
	}
	header, _, err := file.scanner.Next()
	if err != nil {
		return fmt.Errorf("no header (%w)", err)
	}
	for _, value := range header {
		file.header = append(file.header, unguarded(value))
	}
	return read(file)
}

// each visits the rows, after checking the first columns' names, and then checks the number of rows.
func (f *resultFile) each(names []string, want int, visit func([]csvtext.Value) error) error {
	if len(f.header) < len(names) || !slices.Equal(f.header[:len(names)], names) {
		return fmt.Errorf("the header must start with %s", phrase.List(names, len(names)))
	}
	for rows := 0; ; {
		row, line, err := f.scanner.Next()
		switch {
		case errors.Is(err, io.EOF) && rows == want:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("it has %s, and %s calls for %d", phrase.Count(rows, "row"), runFile, want)
		case err != nil:
			return err
		case len(row) == 1 && len(row[0].Text) == 0:
			continue
		case len(row) != len(f.header):
			return fmt.Errorf("line %d has %s, and the header has %d", line, phrase.Count(len(row), "field"), len(f.header))
		}
		if err := visit(row); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		rows++
	}
}

func unguarded(value csvtext.Value) string { return csvtext.Unguard(string(value.Text)) }

type resultReader struct {
	doc            *runDocument
	network        *schema.Network
	players, games map[string]int
}

func (r *resultReader) readPlayers(f *resultFile) error {
	network, properties := r.network, r.doc.Folder.PlayerProperties
	end := len(f.header) - len(properties) // of the measures
	for i, p := range properties {
		if end < 1 || f.header[end+i] != p.Name {
			return fmt.Errorf("the column %s is not in its place", phrase.Quote(p.Name))
		}
		network.Properties = append(network.Properties, schema.Property{Name: p.Name})
	}
	network.PlayerMeasures = newMeasures(f.header[1:end])
	return f.each([]string{"player"}, r.doc.Players, func(row []csvtext.Value) error {
		if err := addID(&network.Players, r.players, unguarded(row[0])); err != nil {
			return err
		}
		for i, p := range properties {
			value, err := parseProperty(row[end+i], p.Type)
			if err != nil {
				return fmt.Errorf("%s is not of the type %s", phrase.Quote(string(row[end+i].Text)), p.Type)
			}
			network.Properties[i].Values = append(network.Properties[i].Values, value)
		}
		return readMeasures(network.PlayerMeasures, row[1:end])
	})
}

func addID(ids *schema.IDs, index map[string]int, id string) error {
	if _, ok := index[id]; ok {
		return fmt.Errorf("%s comes twice", phrase.Quote(id))
	}
	if _, err := strconv.ParseInt(id, 10, 64); ids.Integer && err != nil {
		return fmt.Errorf("%s is not an integer", phrase.Quote(id))
	}
	index[id], ids.Text = ids.Len(), append(ids.Text, id)
	return nil
}

func (r *resultReader) readBenefits(f *resultFile) error {
	network, k := r.network, r.doc.Games
	return f.each([]string{"player", "game", "benefit"}, r.doc.Players*k, func(row []csvtext.Value) error {
		cell := len(network.Benefits)
		if k < 1 || cell/k >= network.Players.Len() {
			return fmt.Errorf("there are more rows than %s calls for", runFile)
		}
		if cell < k {
			if err := addID(&network.Games, r.games, unguarded(row[1])); err != nil {
				return err
			}
		}
		if player, game := network.Players.Text[cell/k], network.Games.Text[cell%k]; unguarded(row[0]) != player || unguarded(row[1]) != game {
			return fmt.Errorf("player %s and game %s should come here", phrase.Quote(player), phrase.Quote(game))
		}
		benefit, err := parseFinite(row[2])
		network.Benefits = append(network.Benefits, benefit)
		return err
	})
}

func (r *resultReader) readGames(f *resultFile) error {
	return f.each([]string{"game"}, r.doc.Games, func(row []csvtext.Value) error {
		return addID(&r.network.Games, r.games, unguarded(row[0]))
	})
}

func (r *resultReader) readEventBenefits(f *resultFile) error {
	// Each row takes at least six bytes, which keeps an edited run.json from claiming the memory.
	rows := max(0, min(*r.doc.Folder.BenefitRows, int(f.size/6)))
	cells := &schema.Cells{Starts: make([]int, r.network.Players.Len()+1), Games: make([]int32, 0, rows), Values: make([]float64, 0, rows)}
	r.network.EventBenefits = cells
	lastPlayer, lastGame := -1, -1
	err := f.each([]string{"player", "game", "benefit"}, *r.doc.Folder.BenefitRows, func(row []csvtext.Value) error {
		player, playerErr := position(r.players, row[0], playersFile)
		game, gameErr := position(r.games, row[1], gamesFile)
		benefit, numberErr := parseFinite(row[2])
		if err := cmp.Or(playerErr, gameErr, numberErr); err != nil {
			return err
		}
		if cmp.Or(player-lastPlayer, game-lastGame) <= 0 {
			return errors.New("the cell is out of order")
		}
		lastPlayer, lastGame = player, game
		cells.Starts[player+1]++
		cells.Games, cells.Values = append(cells.Games, int32(game)), append(cells.Values, benefit)
		return nil
	})
	for i := range r.network.Players.Len() {
		cells.Starts[i+1] += cells.Starts[i]
	}
	return err
}

// position finds an id among those of a file.
func position(index map[string]int, id csvtext.Value, file string) (int, error) {
	at, found := index[string(id.Text)]
	if bytes.HasPrefix(id.Text, []byte("'")) {
		at, found = index[unguarded(id)]
	}
	if !found {
		return 0, fmt.Errorf("%s is not in %s", phrase.Quote(string(id.Text)), file)
	}
	return at, nil
}

func (r *resultReader) readEdges(f *resultFile) error {
	network, end := r.network, len(f.header) // of the measures
	if end > 3 && f.header[end-1] == schema.TopGames {
		network.TopGames, end = [][]int32{}, end-1
	}
	network.EdgeMeasures = newMeasures(f.header[min(3, end):end])
	return f.each([]string{"source", "target", "weight"}, r.doc.Edges, func(row []csvtext.Value) error {
		var ends [2]int
		for i := range ends {
			var err error
			if ends[i], err = position(r.players, row[i], playersFile); err != nil {
				return err
			}
		}
		if network.TopGames != nil {
			games, err := parseGameList(row[end].Text, r.games)
			if err != nil {
				return err
			}
			network.TopGames = append(network.TopGames, games)
		}
		weight, err := parseFinite(row[2])
		edge := schema.Edge{Source: ends[0], Target: ends[1], Weight: weight}
		if n := len(network.Edges); edge.Source >= edge.Target || n > 0 && network.Edges[n-1].Compare(edge) >= 0 {
			return errors.New("the edge is out of order")
		}
		network.Edges = append(network.Edges, edge)
		return cmp.Or(err, readMeasures(network.EdgeMeasures, row[3:end]))
	})
}

func newMeasures(names []string) (measures []schema.Measure) {
	for _, name := range names {
		measures = append(measures, schema.Measure{Name: name})
	}
	return measures
}

func readMeasures(measures []schema.Measure, values []csvtext.Value) error {
	for i, text := range values {
		value := math.NaN()
		if len(text.Text) > 0 && measures[i].Boolean() {
			truth, err := strconv.ParseBool(string(text.Text))
			if err != nil {
				return fmt.Errorf("%s is neither true nor false", phrase.Quote(string(text.Text)))
			}
			if value = 0; truth {
				value = 1
			}
		} else if len(text.Text) > 0 {
			var err error
			if value, err = strconv.ParseFloat(string(text.Text), 64); err != nil {
				return fmt.Errorf("%s is not a number", phrase.Quote(string(text.Text)))
			}
		}
		measures[i].Values = append(measures[i].Values, value)
	}
	return nil
}

func parseFinite(text csvtext.Value) (float64, error) {
	value, err := strconv.ParseFloat(string(text.Text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%s is not a finite number", phrase.Quote(string(text.Text)))
	}
	return value, nil
}

// parseProperty tells nil, a bare empty field, from the empty string, which is quoted.
func parseProperty(value csvtext.Value, t valueType) (any, error) {
	switch text := string(value.Text); {
	case text == "" && (!value.Quoted || t != stringType):
		return nil, nil
	case t == integerType:
		return strconv.ParseInt(text, 10, 64)
	case t == floatType:
		return strconv.ParseFloat(text, 64)
	case t == booleanType:
		return strconv.ParseBool(text)
	}
	return unguarded(value), nil
}
