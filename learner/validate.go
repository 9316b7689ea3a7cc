package learner

import (
	"cmp"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

const (
	defaultTolerance     = 1e-9
	defaultMaxIterations = 200_000
	defaultMaxEdges      = 50_000_000

	// The solver numbers pairs in 32 bits, and its working set is a few times the edges.
	mostEdges     = 500_000_000
	mostResamples = 100_000
	// These keep every product of the solver far inside the range of float64.
	largestAction  = 1e60
	largestSetting = 1e200
	largestBeta    = 1e6
)

func (s Settings) withDefaults() Settings {
	switch thetas := s.Theta1 != nil || s.Theta2 != nil; {
	case s.Learner != "" && s.Learner != Auto:
	case thetas:
		s.Learner = Independent
	case s.Penalty != nil || s.OneScale:
		s.Learner = Likelihood
	case s.Learner == "" && !s.onlyForAuto() && (s.Normalize != "" || s.Beta != nil || s.AutoBeta || s.Degree != 0):
		s.Learner = Independent
	default:
		s.Learner = Auto
	}
	if s.Learner != Auto {
		s.Normalize = cmp.Or(s.Normalize, Standard)
	}
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	s.MaxIterations = cmp.Or(s.MaxIterations, defaultMaxIterations)
	s.MaxEdges = cmp.Or(s.MaxEdges, defaultMaxEdges)
	return s
}

func (s Settings) onlyForAuto() bool {
	return s.Signs == Mixed || s.MinProbability != 0 || s.NoTreatment
}

// Validate reports settings that no table could be learned with.
func (s Settings) Validate() error {
	s = s.withDefaults()
	return cmp.Or(s.checkRanges(), s.checkCombination())
}

func (s Settings) checkCombination() error {
	entry := s.Learner.entry()
	for _, o := range optionals() {
		if o.given(s) && !entry.takes(o.name) {
			return fault.Invalid("%s --learner %s: with %s, %s", o.subject, namesOf(func(m method) bool { return m.takes(o.name) }, "or"), s.Learner, o.instead)
		}
	}
	switch {
	case s.AutoBeta && s.Beta != nil:
		return fault.Invalid("beta is both given and left to the learner: choose one")
	case s.onlyForAuto() && (s.Beta != nil || s.Degree != 0):
		return fault.Invalid("--beta and --degree mean the independent learner, which takes none of --signs mixed, --min-probability and --no-treatment: leave out one or the other")
	case s.Signs != "" && s.Beta != nil:
		return fault.Invalid("--beta %g already gives the sign: leave out --signs, or leave out --beta to have its size found", *s.Beta)
	case s.Signs != "" && s.Learner != Auto && !s.AutoBeta:
		return fault.Invalid("with the %s learner the sign is beta's: add --beta auto to --signs, or give a --beta in its place", s.Learner)
	case s.Degree != 0 && (s.Theta1 != nil || s.Penalty != nil):
		return fault.Invalid("--degree stands in for --theta1 and --penalty: give only one of them")
	case entry.complementsOnly && (s.sign() < 0 || s.Signs == Substitutes):
		return fault.Invalid("the %s learner knows only complements: for substitutes use --learner likelihood", s.Learner)
	}
	return nil
}

func (s Settings) checkRanges() error {
	switch {
	case !slices.Contains(Methods(), s.Learner):
		return fault.Invalid("--learner %q is unknown: use %s", s.Learner, namesOf(func(method) bool { return true }, "or"))
	case !slices.Contains([]Normalization{"", Standard, Players, Factor, None}, s.Normalize):
		return fault.Invalid("--normalize %q is unknown: use standard, players, factor or none", s.Normalize)
	case !slices.Contains([]Signs{"", Complements, Substitutes, Mixed}, s.Signs):
		return fault.Invalid("--signs %q is unknown: use complements, substitutes or mixed", s.Signs)
	case !(s.MinProbability >= 0 && s.MinProbability <= 1):
		return fault.Invalid("--min-probability %g is out of range: give a probability from 0 to 1, such as 0.9", s.MinProbability)
	case !(s.Degree >= 0) || math.IsInf(s.Degree, 0):
		return fault.Invalid("--degree %g is out of range: give a mean number of neighbours above 0", s.Degree)
	case s.Penalty != nil && !(*s.Penalty >= 0 && *s.Penalty <= 1e6):
		return fault.Invalid("--penalty %g is out of range: most tables want one from 0 to 2", *s.Penalty)
	case !(s.FDR >= 0 && s.FDR <= 1):
		return fault.Invalid("--fdr %g is out of range: give a share from 0 to 1, such as 0.1", s.FDR)
	case s.Bootstrap < 0 || s.Bootstrap > mostResamples:
		return fault.Invalid("--bootstrap %d is out of range: give a number of resamplings up to %d, such as 100", s.Bootstrap, mostResamples)
	case s.Beta != nil && !(math.Abs(*s.Beta) <= largestBeta):
		return fault.Invalid("--beta %g is out of range: most games have a beta between -1 and 1", *s.Beta)
	case s.Beta != nil && *s.Beta == 0 && !s.Learner.entry().smoothBenefits:
		return fault.Invalid("with --beta 0 no player affects another, so the actions say nothing of the network: " +
			"give a beta above 0 for complements or below 0 for substitutes, or use --learner homophilous")
	case s.Theta1 != nil && !(*s.Theta1 >= 0 && *s.Theta1 <= largestSetting):
		return fault.Invalid("--theta1 %g is out of range: give a number from 0 to %g", *s.Theta1, largestSetting)
	case s.Theta2 != nil && *s.Theta2 == 0:
		return fault.Invalid("with --theta2 0 the benefits explain any actions on any network: give a theta2 above 0, or leave it out")
	case s.Theta2 != nil && !(*s.Theta2 >= 1e-30 && *s.Theta2 <= 1e30):
		return fault.Invalid("--theta2 %g is out of range: give a number from 1e-30 to 1e30", *s.Theta2)
	case !(s.Tolerance > 0 && s.Tolerance < 1):
		return fault.Invalid("--tolerance %g is out of range: give a relative gap between 0 and 1, such as 1e-9", s.Tolerance)
	case s.MaxIterations < 0:
		return fault.Invalid("--max-iterations %d is negative: give a positive number", s.MaxIterations)
	case s.MaxEdges < 0 || s.MaxEdges > mostEdges:
		return fault.Invalid("--max-edges %d is out of range: give a number from 1 to %d", s.MaxEdges, mostEdges)
	case s.Threads < 0 || s.Threads > 4096:
		return fault.Invalid("--threads %d is out of range: give a number up to 4096, or leave it out to use every core", s.Threads)
	}
	return nil
}
