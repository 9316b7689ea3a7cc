package learner

import "github.com/graphlearn/graphlearn/schema"

// Method names a learner.
type Method string

// The learners.
const (
	Independent Method = "independent" // the paper's Algorithm 1
	Homophilous Method = "homophilous" // the paper's Algorithm 2
)

// Normalization names what is done to the actions before learning.
type Normalization string

// The normalisations.
const (
	// Standard subtracts each game's mean, then each player's, then scales each
	// player to unit variance.
	Standard Normalization = "standard"
	// None leaves the table as it is, as the paper does.
	None Normalization = "none"
)

// Settings choose and tune a learner. The zero value is a good default, and a
// nil pointer leaves the choice to the learner: write Beta: new(0.6).
//
// The JSON form holds exactly the settings that shape the result.
type Settings struct {
	Learner   Method        `json:"learner,omitempty"`
	Normalize Normalization `json:"normalize,omitempty"`
	// Beta is the strength of peer effects: positive for complements, negative for substitutes.
	Beta *float64 `json:"beta,omitempty"`
	// Theta1 weighs ‖G‖². A larger one gives more and weaker edges.
	Theta1 *float64 `json:"theta1,omitempty"`
	// Theta2 weighs the penalty on the benefits.
	Theta2 *float64 `json:"theta2,omitempty"`
	// Tolerance is the relative gap at which the solver stops.
	Tolerance float64 `json:"tolerance,omitempty"`
	// MaxIterations stops a solve that has not converged. That is no error: see Fit.Converged.
	MaxIterations int `json:"maxIterations,omitempty"`
	// Seed gives the homophilous learner the paper's random start.
	Seed *uint64 `json:"seed,omitempty"`

	// MaxEdges refuses a network with more edges.
	MaxEdges int `json:"-"`
	// Threads limits the cores used. It does not change the result.
	Threads int `json:"-"`
	// Start is an earlier network to start from, matched by player id.
	Start *schema.Network `json:"-"`
	// Progress, if set, is called from one goroutine at a time.
	Progress func(Progress) `json:"-"`
}

// Progress is the state of a solve.
type Progress struct {
	// Stage says in a word or two what the learner is doing.
	Stage      string
	Iterations int
	Edges      int
	// Gap is the last certified relative gap, or 0 before there is one.
	Gap float64
}
