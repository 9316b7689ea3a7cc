package pipeline

import (
	"cmp"
	"context"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/ties"
	"github.com/graphlearn/graphlearn/schema"
)

// TieSource streams pairs of player ids, as [schema.IDs] prints them. The Ties
// types of the packages file, postgres and neo4j are such. Direction, repeats and
// self-ties are passed over, and ids that the table lacks are counted in a warning.
type TieSource interface {
	ReadTies(ctx context.Context, yield func(source, target string) error) error
}

// givenTies is one of a job's two sources of ties.
type givenTies struct {
	flag   string
	source TieSource
	// field is where in a table its ties go.
	field func(*schema.Table) *[]schema.Edge
}

func (job Job) givenTies() (given []givenTies) {
	if job.KnownTies != nil {
		given = append(given, givenTies{"--known-ties", job.KnownTies, func(t *schema.Table) *[]schema.Edge { return &t.KnownTies }})
	}
	if job.PossibleTies != nil {
		given = append(given, givenTies{"--possible-ties", job.PossibleTies, func(t *schema.Table) *[]schema.Edge { return &t.PossibleTies }})
	}
	return given
}

// validateTies refuses at the first run what would feed the second its own edges.
func (job Job) validateTies() error {
	written := cmp.Or(job.Target.RelationshipType, schema.RelationshipType)
	for _, given := range job.givenTies() {
		if read, ok := given.source.(neo4j.Ties); ok && read.Type == written && read.NodeLabel == job.Target.NodeLabel {
			return fault.Invalid("%s reads the relationships of type %q, which this network writes, and learned edges are no evidence; "+
				"name your own relationships, and give the learned ones another --relationship-type", given.flag, written)
		}
	}
	return nil
}

// readTies reads each of the job's sources of ties once, and gives each table the ties between its players.
func (job Job) readTies(ctx context.Context, progress func(string), tables ...*schema.Table) error {
	if len(tables) == 0 {
		return nil
	}
	players := make([]schema.IDs, len(tables))
	for i, table := range tables {
		players[i] = table.Players
	}
	for _, given := range job.givenTies() {
		progress("reading " + given.flag + " " + describe(given.source))
		found, warnings, err := ties.Read(ctx, given.source, given.flag, players...)
		if err != nil {
			return err
		}
		for i, table := range tables {
			*given.field(table) = found[i]
			table.Warnings = append(table.Warnings, warnings...)
		}
	}
	return nil
}

// withTable is the job of learning from a table that has been read, with its ties.
func (job Job) withTable(table *schema.Table) Job {
	job.Source, job.KnownTies, job.PossibleTies = FromTable(table), nil, nil
	return job
}
