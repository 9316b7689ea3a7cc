package learner

import (
	"context"

	"github.com/graphlearn/graphlearn/internal/learning/precision"
)

// glasso is Lake and Tenenbaum's graphical lasso, one of the paper's baselines.
func glasso() method {
	return method{
		name:        Glasso,
		description: "A baseline: ties the players whose actions move together once all others are allowed for.",
		settings:    []string{"penalty"}, maxPlayers: precision.MaxPlayers,
		beta: betaBorrowed, complementsOnly: true,
		denser: lowerPenalty,
		solve: func(ctx context.Context, data *prepared, settings Settings) (*learned, error) {
			return solveLogDeterminant(data, settings, func(data *prepared, a []float64, options precision.Options) (*precision.Solution, error) {
				return precision.Glasso(ctx, a, data.n, options)
			})
		},
	}
}
