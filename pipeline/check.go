package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/learner"
	"github.com/graphlearn/graphlearn/schema"
)

// Finding is the outcome of one of the tests of [Pipeline.Check].
type Finding struct {
	// Subject is "settings", "postgres", "table", "size", "neo4j" or "store".
	Subject string `json:"subject"`
	OK      bool   `json:"ok"`
	// Detail says what was found or what is wrong, in words for people.
	Detail   string   `json:"detail"`
	Warnings []string `json:"warnings,omitempty"`
}

// Check tests the connections, rights, versions and table that a job needs, and
// estimates the size of its result. It reads the whole source, but solves and
// writes nothing. It goes on after a failure, and returns the first as its error.
func (p *Pipeline) Check(ctx context.Context, job Job, split Split) ([]Finding, error) {
	c := &checker{pipeline: p, job: job, split: split, tables: map[string]*schema.Table{}}
	if err := cmp.Or(p.validate(job), split.validate(job)); err != nil {
		c.note("settings", "", nil, err)
		return c.findings, err
	}
	if c.checkPostgres(ctx) {
		c.checkTable(ctx)
	}
	if p.config.Neo4j != nil {
		p.config.Progress("checking Neo4j")
		detail, warnings, err := c.checkGraph(ctx)
		c.note("neo4j", detail, warnings, err)
	}
	if p.config.Store != "" {
		p.config.Progress("checking the store")
		warnings, err := c.checkStore(ctx)
		c.note("store", "up to date, and this role may write to it", warnings, err)
	}
	return c.findings, c.err
}

type checker struct {
	pipeline *Pipeline
	job      Job
	split    Split
	findings []Finding
	err      error
	// tables has the players of each network that can be learned, by its name.
	tables map[string]*schema.Table
}

func (c *checker) note(subject, detail string, warnings []string, err error) {
	if err != nil {
		detail = redact.Passwords(err.Error())
	}
	c.findings, c.err = append(c.findings, Finding{subject, err == nil, detail, warnings}), cmp.Or(c.err, err)
}

func describeServer(version, user string, encrypted bool) string {
	transport := "without TLS"
	if encrypted {
		transport = "over TLS"
	}
	return fmt.Sprintf("%s as %s, %s", strings.TrimSpace(version), user, transport)
}

func (c *checker) checkPostgres(ctx context.Context) bool {
	source, ok := c.job.Source.(interface {
		Check(context.Context) (*postgres.Inspection, error)
	})
	if !ok {
		return true
	}
	c.pipeline.config.Progress("checking PostgreSQL")
	found, err := source.Check(ctx)
	if err != nil {
		c.note("postgres", "", nil, err)
		return false
	}
	server := describeServer("PostgreSQL "+found.ServerVersion, found.User, found.Encrypted)
	if found.Standby != "" {
		server += "; " + found.Standby
	}
	c.note("postgres", server+"; columns "+strings.Join(found.Columns, ", "), nil, nil)
	return true
}

func (c *checker) checkTable(ctx context.Context) {
	c.pipeline.config.Progress("reading " + describe(c.job.Source))
	partitions, err := c.split.read(ctx, c.job, c.pipeline.config.Progress)
	if err != nil {
		c.note("table", "", nil, err)
		return
	}
	var size size
	var warnings []string
	for _, partition := range partitions {
		where := ""
		if c.split.PartitionBy != "" {
			where = fmt.Sprintf("partition %q: ", partition.Value)
		}
		if err := c.checkPartition(ctx, partition, &size); err != nil {
			c.note("table", "", nil, fmt.Errorf("%s%w", where, err))
			continue
		}
		size.addTable(partition.Table)
		for _, warning := range partition.Table.Warnings {
			warnings = append(warnings, where+warning)
		}
	}
	if size.players == 0 {
		return
	}
	c.note("table", size.describeTables(c.split.PartitionBy != ""), warnings, nil)
	if c.job.Out.Scores {
		err = file.CheckScores(size.largestNetwork)
	}
	c.note("size", size.describeNetworks(), nil, err)
}

// checkPartition asks of each of a partition's networks what a sync would ask before it solves.
func (c *checker) checkPartition(ctx context.Context, partition schema.Partition, size *size) error {
	if partition.Err != nil {
		return partition.Err
	}
	for job, table := range c.split.networks(c.split.jobFor(c.job, partition.Value), partition.Table) {
		err := cmp.Or(context.Cause(ctx), c.pipeline.validate(job), learner.Check(table, job.Settings), job.analysis().Validate(table.Players.Len()))
		if err != nil && c.split.Window > 0 {
			return fmt.Errorf("the window that ends with game %q: %w", table.Games.Text[c.split.Window-1], err)
		} else if err != nil {
			return err
		}
		size.addNetwork(table)
		// The numbers stay behind, as overlapping windows would hold many times the table.
		c.tables[job.Target.Network] = &schema.Table{Players: table.Players, Games: table.Games, Properties: table.Properties}
	}
	return nil
}

func (c *checker) checkStore(ctx context.Context) (warnings []string, err error) {
	history, err := c.pipeline.openStore(ctx)
	if err == nil {
		err = history.CheckRights(ctx)
	}
	if err != nil {
		return nil, err
	}
	return history.Warnings(ctx)
}

func (c *checker) checkGraph(ctx context.Context) (detail string, warnings []string, err error) {
	graph, err := c.pipeline.openGraph(ctx)
	if err != nil {
		return "", nil, err
	}
	found, err := graph.Check(ctx, c.job.Target)
	if err != nil {
		return "", nil, err
	}
	detail = describeServer("Neo4j "+found.ServerVersion, found.User, found.Encrypted) +
		fmt.Sprintf("; may write; about %d edges fit in one transaction", found.TransactionEdges)
	if current := found.Current; current != nil && c.split == (Split{}) {
		detail += fmt.Sprintf("; the network now has %d players and %d edges", current.Run.Players, current.Run.Edges)
	}
	more, err := graph.Rehearse(ctx, c.job.Target, c.tables, neo4j.PublishOptions{Force: c.job.Force})
	more = slices.DeleteFunc(more, func(warning string) bool { return slices.Contains(found.Warnings, warning) })
	return detail, slices.Concat(found.Warnings, more), err
}
