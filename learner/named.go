package learner

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/residual"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/schema"
)

// learnByName runs any learner but the default. These treat nothing, and solve the problem that they state.
func (r *run) learnByName(ctx context.Context) error {
	uncontrolled := r.table
	if err := r.takeOutControls(); err != nil {
		return err
	}
	plan := r.warnOfDepartures("that misleads this learner, and the default one treats it")
	r.Warnings = append(r.Warnings, treat.Suspicions(r.table, r.settings.threads())...)
	found, err := r.solveByName(ctx)
	if err == nil && uncontrolled != r.given {
		found, err = r.refill(ctx, r.given, found)
	}
	if err != nil {
		return err
	}
	r.adoptSolution(found)
	if err := r.judgeByName(ctx, found, plan); err != nil {
		return err
	}
	filled := found.data.table
	if uncontrolled != r.table {
		// The benefits are those of the actions as given, so what the controls explained is put back.
		restored := *filled
		restored.Actions = floats.SubTo(make([]float64, len(filled.Actions)), filled.Actions, r.table.Actions)
		floats.Add(restored.Actions, uncontrolled.Actions)
		filled = &restored
	}
	return r.describePlayers(ctx, filled)
}

// adoptSolution makes a named learner's network the run's.
func (r *run) adoptSolution(found *learned) {
	r.Network, r.Fit, r.score = found.network(), found.fit, found.data.scoreAll(found.score)
	r.Warnings = slices.Concat(found.data.warnings, found.warnings, r.Warnings)
	if !r.Fit.Converged {
		r.warn("the solve did not converge: after %d iterations the gap is %.2g, above the tolerance of %.2g; %s",
			r.Fit.Iterations, r.Fit.Gap, found.settings.Tolerance, found.advice())
	}
	if len(r.Network.Edges) == 0 && r.settings.FDR == 0 {
		r.warn("the network has no edges: no pair stands out enough for the %s learner", r.Fit.Learner)
	}
}

func (l *learned) advice() string {
	if l.fit.Iterations >= l.settings.MaxIterations {
		return cmp.Or(l.remedy, "raise --max-iterations or --tolerance")
	}
	return cmp.Or(l.remedy, "rounding allows no more progress, so raise --tolerance")
}

func (r *run) solveByName(ctx context.Context) (*learned, error) {
	r.null = nullOfTable(r.table, r.settings.threads())
	settings := r.settings
	if settings.Learner == Auto {
		settings = r.paperSettings(ctx)
	}
	if settings.AutoBeta {
		settings.Beta = new(r.chooseBeta(ctx, settings.Learner))
	}
	return r.learnStably(ctx, settings)
}

// warnOfDepartures tells what the default learner would have treated.
func (r *run) warnOfDepartures(advice string) *treat.Plan {
	// Fewer than the default's, as a named learner is chosen for speed and nothing but warnings rests on them.
	const sampledPlayers = 48
	plan := treat.Diagnose(r.given, sampledPlayers, r.settings.threads())
	for _, finding := range plan.Findings() {
		r.warn("%s; %s", finding.Found, advice)
	}
	return plan
}

// takeOutControls leaves in r.table what the controls do not explain, at each player's level and in its units.
func (r *run) takeOutControls() error {
	if len(r.given.Controls) == 0 {
		return nil
	}
	treated, err := treat.Untreated(r.given, r.settings.threads()).Apply()
	if err != nil || len(treated.Players) == 0 {
		return err
	}
	rows, k := residual.Whiten(residualTable(treated), 0, r.settings.threads()), r.table.Games.Len()
	controlled := *r.table
	controlled.Actions = make([]float64, len(r.table.Actions))
	for i := range r.table.Players.Len() {
		floats.AddConst(stat.Mean(r.table.Row(i), nil), controlled.Row(i))
	}
	for row, i := range treated.Players {
		left := rows[row*k:][:k]
		floats.AddScaled(controlled.Row(i), treated.Units[row]/max(norm(left), 1e-300), left)
	}
	r.table = &controlled
	r.recordTreatments(treated.Findings)
	return nil
}

// judgeByName lets the null and the bootstrap allow for time, though the learner did not.
func (r *run) judgeByName(ctx context.Context, found *learned, plan *treat.Plan) error {
	k, block := r.table.Games.Len(), 1
	if plan.Timed() {
		treated, err := plan.OnlyTime().Apply()
		if err != nil {
			return err
		}
		r.null = newNull(treated.Shuffleable(treated.Rows), preparedOf(r.table, treated).rows(), r.settings.threads())
		// Runs of this length keep most memory and short cycles, and are still many.
		block = int(math.Sqrt(float64(k)))
	}
	if err := r.compareWithChance(ctx, found.settings.sign(), 0); err != nil || r.settings.Bootstrap == 0 {
		return err
	}
	resampled := *r.table
	resampled.Actions = make([]float64, len(r.table.Actions))
	settings := found.settings.roughly()
	settings.Start, settings.Seed, settings.MaxEdges = found.network(), nil, mostEdges
	return r.bootstrap(ctx, block, func(stage string, games []int) ([]schema.Edge, error) {
		for i := range r.table.Players.Len() {
			given, row := r.table.Row(i), resampled.Row(i)
			for game, from := range games {
				row[game] = given[from]
			}
		}
		again, err := learnFrom(ctx, &resampled, settings.during(stage))
		if errors.Is(err, schema.ErrInvalid) {
			return nil, nil // a draw of few games in which nobody varies gives no edge
		}
		if err != nil {
			return nil, err
		}
		return again.data.restore(again.edges), nil
	})
}
