package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/schema"
)

func insertResult(ctx context.Context, tx pgx.Tx, n *schema.Network, warnings []string) (id int64, err error) {
	properties := []string{}
	for _, property := range n.Properties {
		properties = append(properties, property.Name)
	}
	betaColumn := "beta"
	if n.FormatVersion() > 1 {
		betaColumn = "format_2_beta"
	}
	err = tx.QueryRow(ctx, `
		INSERT INTO graphlearn.results (`+betaColumn+`, games, integer_games, integer_players, player_measures, edge_measures, properties, warnings)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING result_id`,
		n.Beta, n.Games.Text, n.Games.Integer, n.Players.Integer, measureNames(n.PlayerMeasures), measureNames(n.EdgeMeasures), properties, warnings).Scan(&id)
	if err != nil {
		return 0, err
	}

	_, err = tx.CopyFrom(ctx, pgx.Identifier{Schema, "players"}, []string{"result_id", "position", "player", "games", "benefits", "measures", "properties"},
		pgx.CopyFromSlice(n.Players.Len(), func(i int) ([]any, error) {
			properties, err := encodeProperties(n.Properties, i)
			games, benefits := benefitRow(n, i)
			return []any{id, i, n.Players.Text[i], games, benefits, measureRow(n.PlayerMeasures, i), properties}, err
		}))
	if err != nil {
		return 0, err
	}
	_, err = tx.CopyFrom(ctx, pgx.Identifier{Schema, "edges"}, []string{"result_id", "source", "target", "weight", "measures", "top_games"},
		pgx.CopyFromSlice(len(n.Edges), func(e int) ([]any, error) {
			edge := n.Edges[e]
			var topGames []string
			if n.TopGames != nil {
				topGames = gameNames(n, n.TopGames[e])
			}
			return []any{id, edge.Source, edge.Target, edge.Weight, measureRow(n.EdgeMeasures, e), topGames}, nil
		}))
	return id, err
}

// benefitRow returns nil for the games where a player has a benefit in each.
func benefitRow(n *schema.Network, i int) (games []string, benefits []float64) {
	if n.EventBenefits == nil {
		k := n.Games.Len()
		return nil, n.Benefits[i*k : (i+1)*k]
	}
	positions, benefits := n.EventBenefits.Row(i)
	// A nil slice would be stored as NULL.
	return gameNames(n, positions), append([]float64{}, benefits...)
}

func gameNames(n *schema.Network, positions []int32) []string {
	names := make([]string, len(positions))
	for i, position := range positions {
		names[i] = n.Games.Text[position]
	}
	return names
}

// gameIndex undoes gameNames.
type gameIndex map[string]int

func (index gameIndex) appendPositions(positions []int32, names []string) []int32 {
	for _, name := range names {
		positions = append(positions, int32(index[name]))
	}
	return positions
}

// Network loads the network that a run learned or published.
func (s *Store) Network(ctx context.Context, entry *Entry) (*schema.Network, error) {
	if !entry.HasResult {
		return nil, entry.noResult()
	}
	n := &schema.Network{}
	// One snapshot, so that a concurrent prune cannot leave half a network.
	options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	err := pgx.BeginTxFunc(ctx, s.pool, options, func(tx pgx.Tx) error {
		var id int64
		var playerMeasures, edgeMeasures, properties []string
		err := tx.QueryRow(ctx, `
			SELECT result_id, coalesce(beta, format_2_beta), games, integer_games, integer_players, player_measures, edge_measures, properties
			FROM graphlearn.runs JOIN graphlearn.results USING (result_id) WHERE run_id = $1`, entry.ID).
			Scan(&id, &n.Beta, &n.Games.Text, &n.Games.Integer, &n.Players.Integer, &playerMeasures, &edgeMeasures, &properties)
		if err != nil {
			return err
		}
		n.PlayerMeasures, n.EdgeMeasures = emptyMeasures(playerMeasures), emptyMeasures(edgeMeasures)
		for _, name := range properties {
			n.Properties = append(n.Properties, schema.Property{Name: name})
		}
		games := gameIndex(n.Games.Index())
		if err := loadPlayers(ctx, tx, id, games, n); err != nil {
			return err
		}
		return loadEdges(ctx, tx, id, games, n)
	})
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, fault.Invalid("run %s has just been pruned from the store", entry.ID)
	}
	if err != nil {
		return nil, Explain(err)
	}
	return n, nil
}

func loadPlayers(ctx context.Context, tx pgx.Tx, id int64, index gameIndex, n *schema.Network) error {
	var player string
	var games []string
	var benefits, measures []float64
	var properties []byte
	var cells int64
	err := tx.QueryRow(ctx, `SELECT count(*) * $2 FROM graphlearn.players WHERE result_id = $1 AND games IS NULL`, id, n.Games.Len()).Scan(&cells)
	if err := cmp.Or(err, memory.Require(8*cells, "loading the network's benefits")); err != nil {
		return err
	}
	n.Benefits = slices.Grow(n.Benefits, int(cells))
	rows, _ := tx.Query(ctx, `SELECT player, games, benefits, measures, properties FROM graphlearn.players WHERE result_id = $1 ORDER BY position`, id)
	_, err = pgx.ForEachRow(rows, []any{&player, &games, &benefits, &measures, &properties}, func() error {
		n.Players.Text = append(n.Players.Text, player)
		if games == nil {
			n.Benefits = append(n.Benefits, benefits...)
		} else {
			if n.EventBenefits == nil {
				n.EventBenefits = &schema.Cells{Starts: []int{0}}
			}
			cells := n.EventBenefits
			cells.Games, cells.Values = index.appendPositions(cells.Games, games), append(cells.Values, benefits...)
			cells.Starts = append(cells.Starts, len(cells.Values))
		}
		appendMeasureRow(n.PlayerMeasures, measures)
		return appendProperties(n.Properties, properties)
	})
	return err
}

func loadEdges(ctx context.Context, tx pgx.Tx, id int64, index gameIndex, n *schema.Network) error {
	var topGames []string
	var edge schema.Edge
	var measures []float64
	rows, _ := tx.Query(ctx, `SELECT source, target, weight, measures, top_games FROM graphlearn.edges WHERE result_id = $1 ORDER BY source, target`, id)
	_, err := pgx.ForEachRow(rows, []any{&edge.Source, &edge.Target, &edge.Weight, &measures, &topGames}, func() error {
		n.Edges = append(n.Edges, edge)
		appendMeasureRow(n.EdgeMeasures, measures)
		if topGames != nil {
			n.TopGames = append(n.TopGames, index.appendPositions(nil, topGames))
		}
		return nil
	})
	return err
}

func measureNames(measures []schema.Measure) []string {
	names := make([]string, len(measures))
	for m, measure := range measures {
		names[m] = measure.Name
	}
	return names
}

func emptyMeasures(names []string) []schema.Measure {
	var measures []schema.Measure
	for _, name := range names {
		measures = append(measures, schema.Measure{Name: name})
	}
	return measures
}

func measureRow(measures []schema.Measure, i int) []float64 {
	var row []float64
	for _, measure := range measures {
		row = append(row, measure.Values[i])
	}
	return row
}

func appendMeasureRow(measures []schema.Measure, row []float64) {
	for m, value := range row {
		measures[m].Values = append(measures[m].Values, value)
	}
}

// encodeProperties writes player i's properties as a JSON object. A float always
// has a decimal point, which jsonb keeps, so that 2.0 does not come back as an integer.
func encodeProperties(properties []schema.Property, i int) ([]byte, error) {
	if len(properties) == 0 {
		return nil, nil
	}
	object := make(map[string]any, len(properties))
	for _, property := range properties {
		value := property.Values[i]
		if x, ok := value.(float64); ok {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				continue
			}
			digits := strconv.FormatFloat(x, 'f', -1, 64)
			if !strings.Contains(digits, ".") {
				digits += ".0"
			}
			value = json.Number(digits)
		}
		object[property.Name] = value
	}
	return json.Marshal(object)
}

func appendProperties(properties []schema.Property, encoded []byte) error {
	if len(properties) == 0 {
		return nil
	}
	var object map[string]any
	decoder := json.NewDecoder(strings.NewReader(string(encoded)))
	decoder.UseNumber()
	err := decoder.Decode(&object)
	for p := 0; p < len(properties) && err == nil; p++ {
		value := object[properties[p].Name]
		if number, ok := value.(json.Number); ok && strings.Contains(string(number), ".") {
			value, err = number.Float64()
		} else if ok {
			value, err = number.Int64()
		}
		properties[p].Values = append(properties[p].Values, value)
	}
	return err
}
