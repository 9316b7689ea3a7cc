package learner

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/learning/evidence"
	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/learning/residual"
	"github.com/graphlearn/graphlearn/internal/learning/treat"
	"github.com/graphlearn/graphlearn/internal/learning/weighed"
	"github.com/graphlearn/graphlearn/schema"
)

// denseTable is the default learner's weigher for a table that has every player's action in every game.
type denseTable struct {
	*run
	plan    *treat.Plan
	data    *prepared
	treated residual.Table
	source  *treat.Treated
	fit     *residual.Fit
	// nullFactors is how many factors were taken out of the table that the permutation null sees.
	nullFactors int
	// commonShock says that one shock was preferred to a crowded network, and shockInDoubt that one predicts as well as the network.
	commonShock, shockInDoubt bool
}

// treats reports whether the settings leave the treatment to the learner.
func (s Settings) treats() bool { return !s.NoTreatment && s.Normalize != None }

func (t *denseTable) treat(ctx context.Context) error {
	// So many players give a game's spread to 5%.
	const sampledPlayers = 200
	t.settings.announce("treating the table")
	if t.given.Games.Len() == 1 {
		return fault.Invalid("with one game no player varies, so there is nothing to learn from: add games")
	}
	threads := t.settings.threads()
	if t.plan = treat.Untreated(t.given, threads); t.settings.treats() {
		t.plan = treat.Diagnose(t.given, sampledPlayers, threads)
	} else {
		t.warnOfDepartures("leave out --no-treatment and --normalize to have that treated")
	}
	treated, err := t.plan.Apply()
	if err != nil {
		return err
	}
	t.data = preparedOf(t.table, treated)
	if err := t.data.checkIdle(); err != nil {
		return err
	}
	t.treated, t.source = residualTable(treated), treated
	if how := t.settings.Normalize; how == Factor || how == Standard {
		t.treated.Shocks = append(t.treated.Shocks, factor.Common(t.data.n))
	}
	t.recordTreatments(treated.Findings)
	t.Warnings = slices.Concat(t.data.warnings, t.Warnings, treat.Suspicions(t.table, threads))
	return ctx.Err()
}

func preparedOf(table *schema.Table, treated *treat.Treated) *prepared {
	return &prepared{table: table, n: len(treated.Players), k: table.Games.Len(), players: treated.Players}
}

func residualTable(treated *treat.Treated) residual.Table {
	n := len(treated.Players)
	return residual.Table{
		Rows: treated.Rows, N: n, Games: float64(len(treated.Rows) / n), Freedom: treated.Freedom,
		Units: treated.Units, Observed: treated.Observed, Shocks: treated.Shocks,
	}
}

func (r *run) recordTreatments(findings []treat.Finding) {
	for _, finding := range findings {
		description := finding.Found + "; " + finding.Done
		r.Assessment.Treatments = append(r.Assessment.Treatments, schema.Treatment{Name: finding.Name, Description: description, Nonlinear: finding.Nonlinear})
		if finding.Name == treat.Codes {
			r.warn("%s; it still counts in the benefits", finding.Found)
		}
	}
}

func (t *denseTable) weigh(ctx context.Context) (*weighed.Pairs, error) {
	if err := t.chooseAndFit(ctx); err != nil {
		return nil, err
	}
	t.Fit.Normalize, t.Fit.Iterations, t.Fit.Converged = string(Players), t.fit.Passes, !t.fit.Stopped
	if t.fit.Stopped {
		t.warn("the solve did not converge in %d iterations; raise --max-iterations", t.fit.Passes)
	}
	if t.shockInDoubt {
		t.warn("a shock common to all players would predict held-out games as well as this network does: " +
			"if there may be one, beta and the edges are overstated, and --learner auto --normalize factor takes it out")
	}
	if count := t.fit.Factors(); count > 0 || t.commonShock {
		t.Fit.Normalize = string(Factor)
		t.recordTreatments([]treat.Finding{{
			Name: "factors", Found: fmt.Sprintf("many players move together in ways that the network does not explain, as under common shocks (%d found)", max(1, count)), Done: "those were taken out",
		}})
	}
	if t.settings.Normalize != "" {
		t.Fit.Normalize = string(t.settings.Normalize)
	}
	pairs := t.fit.Weighed()
	if t.given.PossibleTies != nil {
		standInForCutTies(pairs)
	} else if err := t.doubtGuesses(ctx, pairs); err != nil {
		return nil, err
	}
	pairs.Edges, pairs.Score = t.data.restore(pairs.Edges), t.data.scoreAll(t.ranking(pairs.Score))
	return pairs, nil
}

// doubtGuesses asks the permutation null for a second opinion on a network of which many edges
// would be false. If that sees only noise, the pairs that are likelier false than real count as strangers.
func (t *denseTable) doubtGuesses(ctx context.Context, pairs *weighed.Pairs) error {
	const sure = 0.8
	precision, _ := weighed.Expected(pick(pairs.Probability, pairs.Cut(pairs.BestCut())), pairs.Ties)
	if t.useNull(t.fit.Factors()); precision == 0 || precision >= sure || !t.null.testable() {
		return nil
	}
	verdict, err := t.null.compare(ctx, nil, 1)
	for e, probability := range pairs.Probability {
		if verdict.Signal < evidence.Significant && probability < 0.5 {
			pairs.Probability[e] = 0
		}
	}
	return err
}

// options are those of a fit on the whole table.
func (t *denseTable) options(c candidate) residual.Options {
	options := residual.Options{
		Signs: c.signs, MostFactors: c.factors, Possible: t.data.adoptTies(t.given.PossibleTies),
		MaxPasses: t.settings.MaxIterations, Threads: t.settings.threads(),
	}
	if t.settings.Progress != nil {
		options.Progress = func(passes, edges int) {
			t.settings.Progress(Progress{Stage: "solving", Iterations: passes, Edges: edges})
		}
	}
	return options
}

// useNull makes the permutation null see the treated table without so many factors.
func (t *denseTable) useNull(factors int) *permutationNull {
	if t.null == nil || t.nullFactors != factors {
		rows := t.source.Shuffleable(residual.Whiten(t.treated, factors, t.settings.threads()))
		t.null, t.nullFactors = newNull(rows, t.data.rows(), t.settings.threads()).withSample(), factors
	}
	return t.null
}

func (t *denseTable) judge(ctx context.Context) error {
	t.useNull(t.fit.Factors())
	var lead float64
	if t.given.PossibleTies != nil {
		lead = t.fit.LeadOverRewired()
		t.judgePossibleTies(lead)
	} else if err := t.warnOfOtherSign(ctx); err != nil {
		return err
	}
	sign := 1.0
	if t.fit.Signs == residual.Substitutes {
		sign = -1
	}
	if err := t.compareWithChance(ctx, sign, lead); err != nil || t.settings.Bootstrap == 0 {
		return err
	}
	// The treated games have no memory left, so they can be drawn one by one.
	return t.bootstrap(ctx, 1, func(stage string, games []int) ([]schema.Edge, error) {
		t.settings.announce(stage)
		pairs := t.fit.Resample(t.treated, games)
		return t.data.restore(pick(pairs.Edges, pairs.Cut(t.settings.leastProbability(pairs)))), nil
	})
}

func (t *denseTable) judgePossibleTies(lead float64) {
	if t.Fit.Beta != 0 {
		t.Assessment.BetaStandardError = new(math.Abs(t.Fit.Beta) * t.fit.RelativeError())
	}
	t.warnOfRewired(lead)
}

// warnOfRewired takes the possible ties' lead over a rewired copy of them, in standard deviations.
func (r *run) warnOfRewired(lead float64) {
	if lead < evidence.Significant {
		r.warn("the possible ties explain the actions no better than a rewired copy of them does (%.1f standard deviations apart): "+
			"influence may run along other ties, which a run without --possible-ties looks for", max(0, lead))
	}
}

func (t *denseTable) warnOfOtherSign(ctx context.Context) error {
	// Fewer would change the network little, and any real table has a few.
	const worthTelling = 0.1
	if t.fit.Signs == residual.Mixed {
		return nil
	}
	count, seen, err := t.fit.OtherSign(ctx)
	if err == nil && count > worthTelling*float64(len(t.Network.Edges)) {
		seen = t.data.restore(seen)
		t.warn("about %.0f pairs are clearly tied with the other sign than these %s, such as %s: --signs mixed learns both kinds",
			count+1, t.fit.Signs, treat.Examples(min(3, len(seen)), func(e int) string {
				return fmt.Sprintf("%q with %q", t.given.Players.Text[seen[e].Source], t.given.Players.Text[seen[e].Target])
			}))
	}
	return err
}

func (t *denseTable) describe(ctx context.Context) error {
	filled, how := t.table, Players
	if t.Fit.Normalize == string(Factor) {
		how = Factor
	}
	if filled != t.given {
		// Where normalising leaves nothing, the rough fill is all there is to say.
		if data, refusal := prepare(filled, how, t.settings.threads()); refusal == nil {
			var err error
			if filled, err = fillFromNetwork(ctx, t.given, &learned{data: data, settings: t.settings, edges: data.adopt(t.Network), fit: t.Fit}); err != nil {
				return err
			}
		}
	}
	return t.describePlayers(ctx, filled)
}
