package learner

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// fillRoughly fills each gap with its player's level plus its game's. A table without any is returned as it is.
func fillRoughly(table *schema.Table) *schema.Table {
	if !slices.ContainsFunc(table.Actions, math.IsNaN) {
		return table
	}
	n := table.Players.Len()
	players, games := levels(table)
	filled := *table
	filled.Actions = slices.Clone(table.Actions)
	var known []float64
	for i := range n {
		row := filled.Row(i)
		known = slices.DeleteFunc(append(known[:0], row...), math.IsNaN)
		// A player who was never seen to vary stays so, and gets no edges.
		level, follows := players[i], 1.0
		if len(known) == 0 {
			level, follows = floats.Sum(players)/float64(n), 0
		} else if floats.Min(known) == floats.Max(known) {
			level, follows = known[0], 0
		}
		for game, v := range row {
			if math.IsNaN(v) {
				row[game] = level + follows*games[game]
			}
		}
	}
	return &filled
}

// levels fits the known actions as a player's level plus a game's.
//
// The games' levels are shrunk by as much as noise accounts for. Otherwise the
// gaps of one game would share that noise, and look like complements.
func levels(table *schema.Table) (players, games []float64) {
	n, k := table.Players.Len(), table.Games.Len()
	players, games = make([]float64, n), make([]float64, k)
	var between, within, cells float64
	const turns = 5 // of fitting the players, then the games; without gaps one would do
	for range turns {
		sums, counts := make([]float64, k), make([]float64, k)
		between, within = 0, 0
		for i := range n {
			var sum, count float64
			for game, v := range table.Row(i) {
				if !math.IsNaN(v) {
					sum, count = sum+v-games[game], count+1
				}
			}
			players[i] = sum / max(count, 1)
			for game, v := range table.Row(i) {
				if !math.IsNaN(v) {
					sums[game], counts[game] = sums[game]+v-players[i], counts[game]+1
					within += (v - players[i] - games[game]) * (v - players[i] - games[game])
				}
			}
		}
		for game := range games {
			games[game] = sums[game] / max(counts[game], 1)
			between += counts[game] * games[game] * games[game]
		}
		cells = floats.Sum(counts)
	}
	if between > 0 {
		floats.Scale(max(0, 1-within/max(cells-float64(n+k), 1)*float64(k)/between), games)
	}
	return players, games
}

// refill fills the table's gaps from the network, and learns the network from the filled table, in turns.
func (r *run) refill(ctx context.Context, table *schema.Table, found *learned) (*learned, error) {
	// More turns gain little where the ties are clear, and where they are not, the network only confirms itself.
	const turns = 3
	for turn := range turns {
		filled, err := fillFromNetwork(ctx, table, found)
		if err != nil {
			return nil, err
		}
		settings := found.settings
		settings.Start = found.network()
		if turn == turns-1 && r.settings.Degree > 0 {
			settings.Degree, settings.Theta1, settings.Penalty = r.settings.Degree, nil, nil
		}
		if found, err = learnFrom(ctx, filled, settings.during("filling gaps")); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// fillFromNetwork gives the gaps their expected values: those that make the
// benefits (I - beta G) A smallest, on the normalised table about each player's
// mean. That is least squares, solved by conjugate gradients on the gaps alone.
func fillFromNetwork(ctx context.Context, table *schema.Table, found *learned) (*schema.Table, error) {
	const maxSteps, settled = 100, 1e-10
	data, k := found.data, found.data.k
	peers := sparse.System{
		G:     sparse.FromEdges(data.n, found.edges, found.settings.threads()),
		Scale: found.fit.Beta / max(1, found.radius()/stableRadius),
	}
	scratch := make([]float64, len(data.a))
	pull := func(dst, x []float64) {
		peers.Mul(scratch, x, k)
		peers.Mul(dst, scratch, k)
		for r, i := range data.players {
			for game, v := range table.Row(i) {
				if !math.IsNaN(v) {
					dst[r*k+game] = 0
				}
			}
		}
	}
	direction, residual := slices.Clone(data.a), make([]float64, len(data.a))
	for r := range data.n {
		floats.AddConst(-floats.Sum(data.row(r))/float64(k), direction[r*k:][:k])
	}
	pull(residual, direction)
	copy(direction, residual)
	excess, image := make([]float64, len(data.a)), make([]float64, len(data.a))
	size := floats.Dot(residual, residual)
	for step, goal := 0, settled*size; step < maxSteps && size > goal && ctx.Err() == nil; step++ {
		pull(image, direction)
		length := size / floats.Dot(direction, image)
		floats.AddScaled(excess, length, direction)
		floats.AddScaled(residual, -length, image)
		previous := size
		size = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, size/previous, direction)
	}

	filled := *data.table
	filled.Actions = slices.Clone(filled.Actions)
	for r, i := range data.players {
		unit := 1.0
		if data.units != nil {
			unit = data.units[r]
		}
		floats.AddScaled(filled.Row(i), -unit, excess[r*k:][:k])
	}
	return &filled, ctx.Err()
}
