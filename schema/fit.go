package schema

// Fit says which problem a learner solved, and how well.
type Fit struct {
	Learner   string  `json:"learner"`
	Normalize string  `json:"normalize"`
	Beta      float64 `json:"beta"`
	Theta1    float64 `json:"theta1"`
	Theta2    float64 `json:"theta2"`
	// Objective is the learner's objective on the normalised table.
	Objective float64 `json:"objective"`
	// Gap bounds (Objective - optimum) / Objective from above.
	Gap        float64 `json:"gap"`
	Converged  bool    `json:"converged"`
	Iterations int     `json:"iterations"`
	// SpectralRadius is that of beta G. The game has a stable equilibrium below 1.
	SpectralRadius float64 `json:"spectralRadius"`
}
