package learner

import (
	"context"
	"slices"
	"strings"
)

// methods is the table of learners, in the order that help lists them. Each entry
// stands in a file of its own, and all that differs between learners is read from it.
func methods() []method {
	return []method{auto(), independent(), homophilous(), likelihood(), glasso(), correlation()}
}

// method describes one learner.
type method struct {
	name        Method
	description string
	// settings names those of optionals that the learner takes.
	settings []string
	// maxPlayers is 0 for no limit.
	maxPlayers int
	beta       betaRole
	// complementsOnly refuses a negative beta.
	complementsOnly bool
	// takesTies says that the learner can keep to a table's possible ties.
	takesTies bool
	// smoothBenefits says that neighbours are taken to have like benefits, which shapes a network even at a beta of 0.
	smoothBenefits bool
	// solve learns from a normalised table. It is nil for Auto, which has steps of its own.
	solve func(context.Context, *prepared, Settings) (*learned, error)
	// denser returns settings whose control of the edge count is moved from its default
	// by a factor of exp(shift), towards more edges. It is nil where solve reads Degree itself.
	denser func(data *prepared, settings Settings, shift float64) Settings
}

// betaRole says what a learner does with beta.
type betaRole int

const (
	betaGiven    betaRole = iota // it is a term of the objective
	betaFound                    // its size comes with the network, and only its sign is given
	betaBorrowed                 // the learner has none, but the benefits need one
)

// Methods lists the learners, the default first.
func Methods() []Method {
	var names []Method
	for _, m := range methods() {
		names = append(names, m.name)
	}
	return names
}

// Description says in a sentence what the learner does. It is empty for an unknown one.
func (m Method) Description() string { return m.entry().description }

// Own returns the settings for this learner, when it runs beside the others on
// one set of settings: it drops those that only some of the others take. A setting
// that none of them takes stays, so that [Settings.Validate] refuses it.
func (m Method) Own(settings Settings, others []Method) Settings {
	settings.Learner = m
	for _, o := range optionals() {
		takes := func(m Method) bool { return m.entry().takes(o.name) }
		if !takes(m) && slices.ContainsFunc(others, takes) {
			o.drop(&settings)
		}
	}
	return settings
}

// entry is the zero method for an unknown name, which Validate refuses.
func (m Method) entry() method {
	for _, entry := range methods() {
		if entry.name == m {
			return entry
		}
	}
	return method{}
}

func (m method) takes(setting string) bool { return slices.Contains(m.settings, setting) }

// optional is a setting that not every learner takes.
type optional struct {
	name string
	// subject opens the refusal for a learner that does not take it, and instead ends it.
	subject, instead string
	given            func(Settings) bool
	drop             func(*Settings)
}

func optionals() []optional {
	return []optional{
		{"thetas", "--theta1 and --theta2 belong to", "use --degree",
			func(s Settings) bool { return s.Theta1 != nil || s.Theta2 != nil }, func(s *Settings) { s.Theta1, s.Theta2 = nil, nil }},
		{"penalty", "--penalty belongs to", "use --degree",
			func(s Settings) bool { return s.Penalty != nil }, func(s *Settings) { s.Penalty = nil }},
		{"one-scale", "--one-scale belongs to", "leave it out",
			func(s Settings) bool { return s.OneScale }, func(s *Settings) { s.OneScale = false }},
		{"mixed", "--signs mixed belongs to", "leave it out",
			func(s Settings) bool { return s.Signs == Mixed }, func(s *Settings) { s.Signs = "" }},
		{"min-probability", "--min-probability belongs to", "use --fdr",
			func(s Settings) bool { return s.MinProbability != 0 }, func(s *Settings) { s.MinProbability = 0 }},
		{"no-treatment", "--no-treatment belongs to", "leave it out, as that learner treats nothing",
			func(s Settings) bool { return s.NoTreatment }, func(s *Settings) { s.NoTreatment = false }},
	}
}

// namesOf lists the learners that pass the test, as in "a, b or c".
func namesOf(test func(method) bool, conjunction string) string {
	var names []string
	for _, m := range methods() {
		if test(m) {
			names = append(names, string(m.name))
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
	}
	return strings.Join(names, "")
}
