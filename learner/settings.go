package learner

import (
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Method names a learner.
type Method string

// The learners.
const (
	Auto        Method = "auto"        // treats the table, and gives each edge a probability
	Independent Method = "independent" // the paper's Algorithm 1
	Homophilous Method = "homophilous" // the paper's Algorithm 2
	Likelihood  Method = "likelihood"  // penalised maximum likelihood, for up to 5,000 players
	Glasso      Method = "glasso"      // Lake and Tenenbaum's graphical lasso, for up to 5,000 players
	Correlation Method = "correlation" // the most correlated pairs
)

// Normalization names what is done to the actions before learning.
type Normalization string

// The normalisations.
const (
	// Standard subtracts each game's mean, then each player's, then scales each
	// player to unit variance.
	Standard Normalization = "standard"
	// Players subtracts each player's mean and scales each player to unit variance.
	Players Normalization = "players"
	// Factor does as Players, then takes out each player's regression on the games'
	// means, and scales again. Players may follow a common shock to different extents.
	Factor Normalization = "factor"
	// None leaves the table as it is, as the paper does.
	None Normalization = "none"
)

// Signs names the kinds of tie that a network may have.
type Signs string

// The kinds of network. By default the table decides between the first two.
const (
	Complements Signs = "complements" // neighbours raise each other's actions
	Substitutes Signs = "substitutes" // neighbours lower each other's actions
	Mixed       Signs = "mixed"       // both, with negative weights for substitutes; only Auto learns these
)

// Settings choose and tune a learner. The zero value is a good default, and a
// nil pointer leaves the choice to the learner: write Beta: new(0.6).
//
// The JSON form holds exactly the settings that shape the result.
type Settings struct {
	// Learner is Auto if empty, unless another setting already describes the model:
	// Normalize, Beta, AutoBeta, Theta1, Theta2 or Degree mean Independent, and
	// Penalty or OneScale mean Likelihood.
	Learner   Method        `json:"learner,omitempty"`
	Normalize Normalization `json:"normalize,omitempty"`
	// Beta is the strength of peer effects: positive for complements, negative for substitutes.
	// Likelihood takes only its sign.
	Beta *float64 `json:"beta,omitempty"`
	// AutoBeta finds beta's sign and size from the table.
	AutoBeta bool `json:"autoBeta,omitempty"`
	// Theta1 weighs ‖G‖². A larger one gives more and weaker edges.
	Theta1 *float64 `json:"theta1,omitempty"`
	// Theta2 weighs the penalty on the benefits.
	Theta2 *float64 `json:"theta2,omitempty"`
	// Degree asks for a mean number of neighbours, in place of Theta1 or Penalty.
	Degree float64 `json:"degree,omitempty"`
	// Penalty weighs ΣW in Likelihood and Glasso, on the table scaled to a mean
	// square of 1. A larger one gives fewer edges.
	Penalty *float64 `json:"penalty,omitempty"`
	// OneScale gives Likelihood one scale for all players, in place of one each.
	OneScale bool `json:"oneScale,omitempty"`
	// Signs fixes the kind of ties for Auto, or for AutoBeta.
	Signs Signs `json:"signs,omitempty"`
	// MinProbability makes Auto publish the edges at or above it, in place of the cut with the highest expected F1.
	MinProbability float64 `json:"minProbability,omitempty"`
	// NoTreatment makes Auto learn from the actions as they are, but for each player's level and scale, and the table's controls.
	NoTreatment bool `json:"noTreatment,omitempty"`
	// FDR, if set, keeps only the edges that pass at this false-discovery rate, and adds qValue to them.
	FDR float64 `json:"fdr,omitempty"`
	// Bootstrap, if set, learns again from so many resamplings of the games, and adds stability to the edges.
	Bootstrap int `json:"bootstrap,omitempty"`
	// Tolerance is the relative gap at which the solver stops.
	Tolerance float64 `json:"tolerance,omitempty"`
	// MaxIterations stops a solve that has not converged. That is no error: see Fit.Converged.
	MaxIterations int `json:"maxIterations,omitempty"`
	// Seed gives the homophilous learner the paper's random start, and varies Bootstrap's draws.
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

func (s Settings) threads() parallel.Threads { return parallel.Threads(s.Threads) }

// sign is 1 for complements and -1 for substitutes.
func (s Settings) sign() float64 {
	if valueOr(s.Beta, 1) < 0 {
		return -1
	}
	return 1
}

// announce reports the start of a stage that has no iterations.
func (s Settings) announce(stage string) {
	if s.Progress != nil {
		s.Progress(Progress{Stage: stage})
	}
}

// during returns settings whose solves report their progress under another stage.
func (s Settings) during(stage string) Settings {
	if report := s.Progress; report != nil {
		s.Progress = func(p Progress) {
			p.Stage = stage
			report(p)
		}
	}
	return s
}

// roughly returns settings for a solve that only guides another.
func (s Settings) roughly() Settings {
	s.Tolerance = max(s.Tolerance, 1e-6)
	return s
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
