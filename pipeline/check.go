package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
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
	c := &checker{pipeline: p, job: job, split: split}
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
		history, err := p.openStore(ctx)
		if err == nil {
			err = history.CheckRights(ctx)
		}
		c.note("store", "up to date, and this role may write to it", nil, err)
	}
	return c.findings, c.err
}

type checker struct {
	pipeline *Pipeline
	job      Job
	split    Split
	findings []Finding
	err      error
	// largest is the most players in one network.
	largest int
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
	c.note("postgres", describeServer("PostgreSQL "+found.ServerVersion, found.User, found.Encrypted)+"; columns "+strings.Join(found.Columns, ", "), nil, nil)
	return true
}

// Mean degrees between which the default settings fall on real tables.
const fewNeighbours, manyNeighbours = 5, 40

func (c *checker) checkTable(ctx context.Context) {
	b := c.pipeline.newBatch(c.job, c.split)
	c.pipeline.config.Progress("reading " + b.source)
	partitions, err := c.split.read(ctx, c.job, c.pipeline.config.Progress)
	if err != nil {
		c.note("table", "", nil, err)
		return
	}
	var networks, nodes, players, games, cells, fewEdges, manyEdges int
	var warnings []string
	for _, partition := range partitions {
		where := ""
		if c.split.PartitionBy != "" {
			where = fmt.Sprintf("partition %q: ", partition.Value)
		}
		if partition.Err != nil {
			c.note("table", "", nil, fmt.Errorf("%s%w", where, partition.Err))
			continue
		}
		table, count := partition.Table, len(b.networksOf(partition))
		n := table.Players.Len()
		networks, nodes, players, cells = networks+count, nodes+count*n, players+n, cells+len(table.Actions)
		games, c.largest = max(games, table.Games.Len()), max(c.largest, n)
		fewEdges += count * n * min(n-1, fewNeighbours) / 2
		manyEdges += count * n * min(n-1, manyNeighbours) / 2
		for _, warning := range table.Warnings {
			warnings = append(warnings, where+warning)
		}
	}
	if networks == 0 {
		return
	}
	detail := fmt.Sprintf("%d players, %d games", players, games)
	if c.split.PartitionBy != "" {
		detail = fmt.Sprintf("%d players in all, up to %d in a partition, and up to %d games", players, c.largest, games)
	}
	c.note("table", detail, warnings, nil)
	if c.job.Out.Scores {
		err = file.CheckScores(c.largest)
	}
	c.note("size", fmt.Sprintf("networks: %d; nodes: %d; edges: roughly %d to %d on default settings; actions in memory: %d MB",
		networks, nodes, fewEdges, manyEdges, 1+8*cells/1_000_000), nil, err)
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
		if c.largest > 0 && !c.job.Force {
			err = refuseLoss(current, c.largest)
		}
	}
	return detail, found.Warnings, err
}
