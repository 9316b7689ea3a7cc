package schema

import "time"

// FormatVersion is the version of what graphlearn stores: the graph, the
// history in PostgreSQL and result folders. A newer one is refused.
const FormatVersion = 1

// Status says how a run ended.
type Status string

// The ways a run can end.
const (
	Done      Status = "done"      // learned, and written wherever it was asked for
	Unchanged Status = "unchanged" // table and settings are as last time: nothing to do
	Failed    Status = "failed"    // Run.Error says why
)

// Run is the summary of one run: the content of run.json.
type Run struct {
	FormatVersion int    `json:"formatVersion"`
	ID            string `json:"runId"`
	Network       string `json:"network,omitempty"`
	Status        Status `json:"status"`
	Error         string `json:"error,omitempty"`

	Players int `json:"players"`
	Games   int `json:"games"`
	Edges   int `json:"edges"`
	Fit

	// Fingerprint is a hash of the table and of every setting that shapes the result.
	Fingerprint string `json:"fingerprint,omitempty"`
	// ReadAt is when the source was read. Of two runs, the later reading wins.
	ReadAt    time.Time `json:"readAt,omitzero"`
	LearnedAt time.Time `json:"learnedAt,omitzero"`
	// Changes is what the run did to the graph, or would do in a dry run.
	Changes  *Changes `json:"changes,omitempty"`
	Warnings []string `json:"warnings"`
	// Seconds is the time that each stage took.
	Seconds map[string]float64 `json:"seconds"`
}

// Changes counts the difference between a published network and a new one.
type Changes struct {
	Players Counts `json:"players"`
	Edges   Counts `json:"edges"`
}

// Counts says how many things were added, changed and removed.
type Counts struct {
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
}
