package simulate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// playLog fills in the table's games and events, and the truth's benefits and beta.
func (s Settings) playLog(ctx context.Context, table *schema.Table, truth *schema.Network) error {
	own, g := s.drawOwnGames(), sparse.FromEdges(s.Players, truth.Edges, 0)
	growth := 1 + *s.TakeUp*float64(len(g.Columns))/float64(s.Players)
	expected := int(1.02 * growth * float64(len(own.Games)))
	events := &schema.Cells{Starts: make([]int, 1, s.Players+1), Games: make([]int32, 0, expected), Values: make([]float64, 0, expected)}
	benefits := make([]float64, 0, expected)
	random := s.stream(takeUpStream)
	var draws []int32 // twice the game, plus 1 for a player's own
	for i := range s.Players {
		if i%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		draws = draws[:0]
		for _, game := range own.Games[own.Starts[i]:own.Starts[i+1]] {
			draws = append(draws, 2*game+1)
		}
		neighbours, _ := g.Row(i)
		for _, j := range neighbours {
			for _, game := range own.Games[own.Starts[j]:own.Starts[j+1]] {
				if random.Float64() < *s.TakeUp {
					draws = append(draws, 2*game)
				}
			}
		}
		slices.Sort(draws)
		for at, draw := range draws {
			if at == 0 || draw/2 != draws[at-1]/2 {
				events.Games, events.Values, benefits = append(events.Games, draw/2), append(events.Values, 0), append(benefits, 0)
			}
			events.Values[len(benefits)-1]++
			benefits[len(benefits)-1] += float64(draw % 2)
		}
		events.Starts = append(events.Starts, len(benefits))
	}
	table.Games, table.Events = keepDrawnGames(events.Games, s.Games), events
	// In the model a player responds to all that a neighbour does, of which the own draws are only a part.
	truth.Beta, truth.EventBenefits = *s.TakeUp/growth, &schema.Cells{Starts: events.Starts, Games: events.Games, Values: benefits}
	return nil
}

// drawOwnGames gives each player at least one draw. The games are in no order, may repeat, and have no values.
func (s Settings) drawOwnGames() schema.Cells {
	random := s.stream(ownGamesStream)
	own := schema.Cells{Starts: make([]int, s.Players+1)}
	further := distuv.Poisson{Lambda: s.OwnGames - 1, Src: random}
	for i := range s.Players {
		own.Starts[i+1] = own.Starts[i] + 1 + int(further.Rand())
	}
	own.Games = make([]int32, own.Starts[s.Players])
	popular := popularity(s.Games)
	for at := range own.Games {
		own.Games[at] = popular(random)
	}
	return own
}

// popularity draws one of k games by its position, the r-th with a chance proportional to 1/(r + 20).
// It rounds a draw from the density 1/(x + 20), which is right to 0.02% and needs no table.
func popularity(k int) func(*rand.Rand) int32 {
	const first = 20.5
	span := math.Log1p(float64(k) / first)
	return func(random *rand.Rand) int32 {
		return min(int32(first*(math.Exp(span*random.Float64())-1)), int32(k-1))
	}
}

// keepDrawnGames names those of k games that were drawn, as reading the log would, and renumbers the draws among them.
func keepDrawnGames(draws []int32, k int) schema.IDs {
	position := make([]int32, k)
	for _, game := range draws {
		position[game] = 1
	}
	games := schema.IDs{Integer: true}
	for game, drawn := range position {
		if drawn == 1 {
			position[game], games.Text = int32(games.Len()), append(games.Text, strconv.Itoa(game+1))
		}
	}
	for at, game := range draws {
		draws[at] = position[game]
	}
	return games
}
