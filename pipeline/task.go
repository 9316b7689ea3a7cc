package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// maxTaskBytes keeps a task's numbers well under PostgreSQL's 1 GB for a value.
const maxTaskBytes = 512 << 20

// task is a partition and its job, as the queue carries them to a worker. It
// has no address and no password: a worker brings its own.
//
// It is stored as a line of JSON, followed by what [writeNumbers] writes.
type task struct {
	FormatVersion int         `json:"formatVersion"`
	Batch         string      `json:"batchId"`
	Source        string      `json:"source"`
	Partition     string      `json:"partition"`
	Recipe        recipe      `json:"recipe"`
	Options       taskOptions `json:"options"`
	Table         taskTable   `json:"table"`
}

type taskOptions struct {
	Split            Split `json:"split"`
	MaxEdges         int   `json:"maxEdges"`
	Keep             int   `json:"keep"`
	Force            bool  `json:"force"`
	AllowUnconverged bool  `json:"allowUnconverged"`
}

type taskTable struct {
	Players    schema.IDs     `json:"players"`
	Games      schema.IDs     `json:"games"`
	Properties []taskProperty `json:"properties"`
	Warnings   []string       `json:"warnings"`
	ReadAt     time.Time      `json:"readAt"`
	outline
}

type taskProperty struct {
	Name   string       `json:"name"`
	Values []typedValue `json:"values"`
}

// typedValue keeps through JSON the type of a property's value. At most one field is set.
type typedValue struct {
	Text    *string  `json:"s,omitempty"`
	Integer *int64   `json:"i,omitempty"`
	Float   *float64 `json:"f,omitempty"`
	Bool    *bool    `json:"b,omitempty"`
}

func typed(value any) typedValue {
	switch v := value.(type) {
	case string:
		return typedValue{Text: &v}
	case int64:
		return typedValue{Integer: &v}
	case float64:
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			return typedValue{Float: &v}
		}
	case bool:
		return typedValue{Bool: &v}
	}
	return typedValue{}
}

func (v typedValue) value() any {
	switch {
	case v.Text != nil:
		return *v.Text
	case v.Integer != nil:
		return *v.Integer
	case v.Float != nil:
		return *v.Float
	case v.Bool != nil:
		return *v.Bool
	}
	return nil
}

func (b *batch) taskFor(partition schema.Partition) task {
	job := b.job
	return task{
		FormatVersion: firstFormat,
		Batch:         b.summary.ID,
		Source:        b.source,
		Partition:     partition.Value,
		Recipe:        job.recipe(),
		Options:       taskOptions{b.split, job.Settings.MaxEdges, job.Keep, job.Force, job.AllowUnconverged},
	}
}

func (t task) job() Job {
	job := Job{
		Settings: t.Recipe.Settings, Clusters: t.Recipe.Clusters, Target: t.Recipe.Target,
		Keep: t.Options.Keep, Force: t.Options.Force, AllowUnconverged: t.Options.AllowUnconverged,
	}
	job.Settings.MaxEdges = t.Options.MaxEdges
	return job
}

// fingerprint is equal for two tasks of a network that would have the same effect.
func (t task) fingerprint(table *schema.Table) (string, error) {
	result, err := fingerprint(table, t.Recipe, nil)
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, result, t.Options))), err
}

func (t task) encode(table *schema.Table) ([]byte, error) {
	t.Table = taskTable{Players: table.Players, Games: table.Games, Warnings: table.Warnings, ReadAt: table.ReadAt, outline: outlineOf(table)}
	for _, property := range table.Properties {
		values := make([]typedValue, len(property.Values))
		for i, value := range property.Values {
			values[i] = typed(value)
		}
		t.Table.Properties = append(t.Table.Properties, taskProperty{property.Name, values})
	}
	if !t.Table.plain() {
		t.FormatVersion = 2
	}
	header, err := json.Marshal(t)
	input := bytes.NewBuffer(make([]byte, 0, len(header)+1+numberBytes(table)))
	input.Write(header)
	input.WriteByte('\n')
	writeNumbers(input, table)
	return input.Bytes(), err
}

// decodeTask's errors are retried: during an upgrade, a newer worker may get the next attempt.
func decodeTask(input []byte) (t task, table *schema.Table, err error) {
	header, numbers, _ := bytes.Cut(input, []byte("\n"))
	decoder := json.NewDecoder(bytes.NewReader(header))
	// To pass over a setting would publish a wrong network as a right one.
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&t); err != nil {
		return t, nil, fault.Temporary("this worker cannot read the job (%w); upgrade it to the graphlearn that enqueued", err)
	}
	if t.FormatVersion > schema.FormatVersion {
		return t, nil, fault.Temporary("the job has format version %d, and this worker reads up to %d; upgrade it", t.FormatVersion, schema.FormatVersion)
	}
	table = &schema.Table{Players: t.Table.Players, Games: t.Table.Games, Warnings: t.Table.Warnings, ReadAt: t.Table.ReadAt}
	if !readNumbers(numbers, t.Table.outline, table) {
		return t, nil, fault.Invalid("the job's table is damaged; enqueue it again")
	}
	for _, property := range t.Table.Properties {
		values := make([]any, len(property.Values))
		for i, value := range property.Values {
			values[i] = value.value()
		}
		table.Properties = append(table.Properties, schema.Property{Name: property.Name, Values: values})
	}
	return t, table, nil
}
