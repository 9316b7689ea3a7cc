package learner

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/eventlog"
	"github.com/graphlearn/graphlearn/schema"
)

// mostGramPlayers keeps each N x N matrix under a gigabyte.
const mostGramPlayers = 10_000

// learnByGram runs a named learner on a log. Those see the actions only through their Gram
// matrix, so a table with the same one and few games gives the network of the log made dense.
func (t *eventTable) learnByGram(ctx context.Context) error {
	data, err := t.prepareShort(ctx)
	if err != nil {
		return err
	}
	solveOnce := solve
	if t.settings.Degree > 0 {
		solveOnce = solveForDegree
	}
	found, err := solveOnce(ctx, data, t.settings)
	if err != nil {
		return err
	}
	t.adoptSolution(found)
	if err := t.weighLog(ctx); err != nil {
		return err
	}
	t.compareWithStrangers()
	return t.describe(ctx)
}

func (t *eventTable) prepareShort(ctx context.Context) (*prepared, error) {
	t.settings.announce("shortening the log")
	actions, err := eventlog.Shorten(ctx, t.given.Events, t.given.Games.Len(), t.settings.threads())
	if err != nil {
		return nil, err
	}
	short := &schema.Table{Players: t.given.Players, Games: schema.IDs{Text: make([]string, len(actions)/t.given.Players.Len())}, Actions: actions}
	data, err := prepare(short, t.settings.Normalize, t.settings.threads())
	if err != nil {
		return nil, err
	}
	if data.table = t.given; data.units != nil {
		// A normalised row has a mean square of 1 over all of the log's games.
		floats.Scale(math.Sqrt(float64(t.given.Games.Len())/float64(data.k)), data.a)
	}
	return data, nil
}
