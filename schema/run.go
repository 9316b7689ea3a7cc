package schema

import "time"

// FormatVersion is the newest version of what graphlearn stores: the graph, the
// history in PostgreSQL and result folders. A newer one is refused. Each network
// is stored in the oldest version that can hold it: see [Network.FormatVersion].
const FormatVersion = 2

// Status says how a run ended.
type Status string

// The ways a run can end.
const (
	Done      Status = "done"      // learned, and written wherever it was asked for
	Unchanged Status = "unchanged" // table and settings are as last time: nothing to do
	Failed    Status = "failed"    // Run.Error says why
	// Superseded is a run that wrote nothing, because a later reading of the source got there first.
	Superseded Status = "superseded"
	// Running is a run in the history, or an enqueued batch, that has not ended.
	Running Status = "running"
)

// Run is the summary of one run: the content of run.json.
type Run struct {
	FormatVersion int    `json:"formatVersion"`
	ID            string `json:"runId"`
	Network       string `json:"network,omitempty"`
	Status        Status `json:"status"`
	Error         string `json:"error,omitempty"`
	// DryRun says that nothing was written.
	DryRun bool `json:"dryRun,omitempty"`
	// Batch is the id of the batch, for a run that is one of a source's partitions or windows.
	Batch string `json:"batchId,omitempty"`
	// Partition is the value that the run's rows have in the partitioning column.
	Partition string `json:"partition,omitempty"`
	// Window places the run among rolling windows.
	Window *Window `json:"window,omitempty"`
	// Reused is the id of the stored run whose network this one took instead of solving.
	Reused string `json:"reusedRunId,omitempty"`
	// WarmStart is the id of the run whose network the solve started from.
	WarmStart string `json:"warmStartRunId,omitempty"`

	Players int `json:"players"`
	Games   int `json:"games"`
	Edges   int `json:"edges"`
	// Events counts the cells of an event log in which a player acted. It is 0 for any other table.
	Events int `json:"events,omitempty"`
	// Controls names the columns whose effect was taken out.
	Controls []string `json:"controls,omitempty"`
	// KnownTies and PossibleTies count the given ties between the table's players.
	KnownTies    int `json:"knownTies,omitempty"`
	PossibleTies int `json:"possibleTies,omitempty"`
	Fit
	Assessment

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

// Window is a stretch of consecutive games. Its network is named Series@LastGame.
type Window struct {
	// Series is the name that the windows of one table share.
	Series string `json:"series"`
	// Index counts the windows from 1.
	Index     int    `json:"index"`
	FirstGame string `json:"firstGame"`
	LastGame  string `json:"lastGame"`
	// Previous names the network of the window before, if there is one.
	Previous string `json:"previous,omitempty"`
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
