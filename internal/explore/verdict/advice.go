package verdict

import "github.com/graphlearn/graphlearn/schema"

// enough is the expected precision or recall from which a network needs no
// mending: the two estimates are themselves good only to about 0.1.
const enough = 0.9

// advice goes from what spoils a whole network to what only trims it.
func advice(run *schema.Run) string {
	switch {
	case !run.Converged:
		return "To improve it, let the solve finish: raise --max-iterations."
	case warnedOf(run, "--signs mixed"):
		// Only the warning records that the learner saw ties of the other sign.
		return "To improve it, add --signs mixed: some players seem to pull each other up and others to push each other down."
	case doubtful(run):
		return moreEvidence(run)
	case run.ExpectedPrecision == nil:
		return "To improve it, learn again with the default, which drops doubtful edges and gives each a probability: leave out --learner and any flag that tunes one."
	case run.ExpectedRecall != nil && *run.ExpectedRecall < enough:
		return moreEvidence(run)
	case *run.ExpectedPrecision < enough:
		return "To improve it, keep only the surer edges with --min-probability 0.9."
	}
	return "More games would add little. To see how well the model fits, test it on ties that you know with graphlearn evaluate --truth."
}

// moreEvidence names the cures for too few games that the run has not yet tried.
func moreEvidence(run *schema.Run) string {
	games := "add games"
	switch {
	case run.Window != nil:
		games = "give each network more games with a longer --window"
	case run.Events > 0:
		games = "read a longer stretch of the log"
	}
	switch {
	case run.PossibleTies > 0:
		return "To improve it, " + games + "."
	case run.KnownTies > 0:
		return "To improve it, " + games + ", or list more known ties."
	case run.ExpectedPrecision == nil:
		// Not every named learner takes given ties.
		return "To improve it, " + games + "."
	}
	return "To improve it, " + games + ", or give the ties that you already have with --known-ties or --possible-ties."
}
