package schema

// Batch is the summary of learning a network for each partition or window of a source.
type Batch struct {
	FormatVersion int    `json:"formatVersion"`
	ID            string `json:"batchId"`
	// Network is the name that the networks' names begin with.
	Network string `json:"network,omitempty"`
	// Status is Failed if any run failed, Unchanged if there was nothing to do, and Running once enqueued.
	Status Status `json:"status"`
	Error  string `json:"error,omitempty"`
	DryRun bool   `json:"dryRun,omitempty"`
	// Runs has an entry for each network, in the order of partitions and then of windows.
	Runs []*Run `json:"runs"`
	// Jobs counts the jobs of a batch that was enqueued.
	Jobs int `json:"jobs,omitempty"`
	// Absent names the published networks whose partition or window has left the source.
	Absent []string `json:"absent"`
	// Dropped names those of them that were removed, or would be in a dry run.
	Dropped []string `json:"dropped"`
	// Seconds is the time that reading took, and the whole batch.
	Seconds map[string]float64 `json:"seconds"`
}
