package schema

// Assessment says what the default learner did to a table, and how far it trusts
// the network. The named learners leave it empty.
type Assessment struct {
	// ExpectedPrecision is the share of the published edges that are expected to
	// be real, if the model holds. It is 0 for a network without edges.
	ExpectedPrecision *float64 `json:"expectedPrecision,omitempty"`
	// ExpectedRecall is the share of the real edges that are expected to be published.
	ExpectedRecall *float64 `json:"expectedRecall,omitempty"`
	// BetaStandardError is given where the possible ties were.
	BetaStandardError *float64 `json:"betaStandardError,omitempty"`
	// Treatments were applied to the table in this order.
	Treatments []Treatment `json:"treatments,omitempty"`
	// Candidates are the ways of learning that were compared on held-out games.
	Candidates []Candidate `json:"candidates,omitempty"`
	// HiddenTies is given where enough known ties were.
	HiddenTies *HiddenTies `json:"hiddenTies,omitempty"`
}

// Treatment is one departure of a table from the model, and what was done about it.
type Treatment struct {
	// Name is a word for programs, such as "factors" or "normal-scores".
	Name string `json:"name"`
	// Description says in plain words what was found and done.
	Description string `json:"description"`
	// Nonlinear says that the network holds among transformed actions, so that a
	// prediction in the actions' own units is only a guide.
	Nonlinear bool `json:"nonlinear,omitempty"`
}

// Candidate is one way of learning that was tried.
type Candidate struct {
	Name string `json:"name"`
	// Score is the log-likelihood of a held-out action, less that among strangers. Higher is better.
	Score  float64 `json:"score"`
	Chosen bool    `json:"chosen,omitempty"`
}

// HiddenTies says how well known ties were found again when they were hidden from
// the learner. Each figure is an average precision, so higher is better.
type HiddenTies struct {
	// Ties counts those that were hidden, in turns.
	Ties     int     `json:"ties"`
	Combined float64 `json:"combined"`
	// ActionsAlone and GraphAlone are what each kind of evidence reaches without the other.
	ActionsAlone float64 `json:"actionsAlone"`
	GraphAlone   float64 `json:"graphAlone"`
}
