package learner

import (
	"cmp"
	"fmt"
	"math"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/schema"
)

// Check reports why [Learn] would refuse the table under these settings. It costs a few passes over the table, and solves nothing.
func Check(table *schema.Table, settings Settings) error {
	r, err := newRun(table, settings)
	if err != nil || table.Events != nil {
		return err
	}
	if err := r.takeOutControls(); err != nil {
		return err
	}
	data, err := prepare(r.table, cmp.Or(r.settings.Normalize, Players), r.settings.threads())
	if err != nil {
		return err
	}
	return cmp.Or(r.settings.Learner.entry().checkPlayers(data.n), r.settings.checkDegree(data.n))
}

// checkMemory goes by the least that a learner needs, so that it refuses no table that would fit.
func (s Settings) checkMemory(table *schema.Table) error {
	// Copies of the table, a few pairs for each player, and the matrices of a learner that holds every pair.
	const copies, bytesPerPlayer, matrices = 4, 600, 5
	n, k := int64(table.Players.Len()), int64(table.Games.Len())
	bytes := 8*copies*n*k + bytesPerPlayer*n
	if most := int64(s.Learner.entry().maxPlayers); n <= most {
		bytes += 8 * matrices * n * n
	}
	return memory.Require(bytes, fmt.Sprintf("learning from %d players in %d games", n, k))
}

func (s Settings) checkTies(table *schema.Table) error {
	for _, ties := range [][]schema.Edge{table.KnownTies, table.PossibleTies} {
		for e, tie := range ties {
			if tie.Source < 0 || tie.Source >= tie.Target || tie.Target >= table.Players.Len() || e > 0 && ties[e-1].Compare(tie) >= 0 {
				return fault.Invalid("the given tie from position %d to %d is out of place: list each pair of the table's players once, the smaller first, in order", tie.Source, tie.Target)
			}
		}
	}
	switch entry := s.Learner.entry(); {
	case table.KnownTies != nil && (s.Learner != Auto || s.describesPaperModel()):
		return fault.Invalid("--known-ties needs the default learner: leave out --learner, --beta, --degree, --normalize, --penalty and the thetas")
	case table.PossibleTies != nil && !entry.takesTies:
		return fault.Invalid("--possible-ties belongs to --learner %s: use one of those", namesOf(func(m method) bool { return m.takesTies }, "or"))
	}
	return nil
}

func (m method) checkPlayers(n int) error {
	if m.maxPlayers > 0 && n > m.maxPlayers {
		return fault.Invalid("the %s learner holds every pair in memory and takes up to %d players, but the table has %d: use --learner auto or independent",
			m.name, m.maxPlayers, n)
	}
	return nil
}

func (s Settings) checkDegree(n int) error {
	switch edges := s.Degree * float64(n) / 2; {
	case s.Degree > float64(n-1):
		return fault.Invalid("--degree %g is impossible among %d players: give at most %d", s.Degree, n, n-1)
	case edges > float64(s.MaxEdges):
		return fault.Invalid("--degree %g gives %.0f edges, and --max-edges is %d: lower the one or raise the other", s.Degree, edges, s.MaxEdges)
	}
	return nil
}

func checkTable(table *schema.Table) error {
	n, k := table.Players.Len(), table.Games.Len()
	switch {
	case n < 2:
		return fault.Invalid("a network needs at least 2 players, and the table has %d", n)
	case k == 0:
		return fault.Invalid("the table has no games")
	case len(table.Actions) != n*k:
		return fault.Invalid("the table has %d actions, but %d players in %d games need %d", len(table.Actions), n, k, n*k)
	}
	for cell, action := range table.Actions {
		if math.Abs(action) > largestAction {
			return fault.Invalid("the action of player %q in game %q is %g: give a number no larger than %g",
				table.Players.Text[cell/k], table.Games.Text[cell%k], action, largestAction)
		}
	}
	return treat.CheckControls(table)
}
