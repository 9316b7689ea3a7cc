package schema

// Fit says which problem a learner solved, and how well.
type Fit struct {
	Learner   string  `json:"learner"`
	Normalize string  `json:"normalize"`
	Beta      float64 `json:"beta"`
	Theta1    float64 `json:"theta1"`
	Theta2    float64 `json:"theta2"`
	// Penalty weighs ΣW in the likelihood and the glasso.
	Penalty float64 `json:"penalty,omitempty"`
	// Choice says in words what was chosen from the table, and why.
	Choice string `json:"choice,omitempty"`
	// Objective is the learner's objective on the normalised table.
	Objective float64 `json:"objective"`
	// Gap bounds (Objective - optimum) / Objective from above. For the
	// likelihood and the glasso the divisor is the number of players.
	Gap        float64 `json:"gap"`
	Converged  bool    `json:"converged"`
	Iterations int     `json:"iterations"`
	// SpectralRadius is that of beta G. The game has a stable equilibrium below 1.
	SpectralRadius float64 `json:"spectralRadius"`
	// Signal is how far the table is from its shuffled self, in standard
	// deviations. Below 2.5 it looks like noise.
	Signal float64 `json:"signal"`
	// BeyondChance is the share of the edges that are stronger than chance
	// accounts for: an estimate of the share that are real.
	BeyondChance float64 `json:"beyondChance"`
}
