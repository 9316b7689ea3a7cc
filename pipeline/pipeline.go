// Package pipeline does a sync: it reads a table of actions, learns the network
// behind it, and writes that to Neo4j, to a folder and to the history.
//
// A [Pipeline] holds the connections, and a [Job] says what to learn and where
// to put it. Each method does the work of the command of the same name:
//
//   - [Pipeline.Sync] learns one network. Without Neo4j it is the command learn.
//   - [Pipeline.SyncBatch] learns one for each partition or window.
//   - [Pipeline.Check] finds what would stop a job, and writes nothing.
//   - [Pipeline.Drop] removes a network.
//   - [Pipeline.Migrate] prepares the history, and [Pipeline.Publish] puts a run from it in Neo4j again.
//   - [Pipeline.Enqueue] and [Pipeline.Work] spread a batch over machines.
//
// Test an error for [schema.ErrInvalid] and [schema.ErrTemporary] to learn whether to try again.
package pipeline

import (
	"context"
	"log/slog"
	"sync"

	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/store"
)

// Config says which servers a pipeline writes to. The zero value uses none.
type Config struct {
	// Neo4j, if set, is where networks are published.
	Neo4j *neo4j.Config
	// Store, if set, is the URL of the PostgreSQL database that keeps the history and the queue.
	Store string
	// Logger, if set, gets a line for each stage and each warning.
	Logger *slog.Logger
	// Progress, if set, is told often what is being done, in words for people.
	// It may be called from several goroutines at once.
	Progress func(status string)
}

// Pipeline runs jobs. It is safe for concurrent use.
type Pipeline struct {
	config Config

	mu    sync.Mutex
	graph *neo4j.Graph
	store *store.Store
}

// New makes a pipeline. It connects when it is first used, so that a server
// that is down fails a run, which is recorded and may be tried again.
func New(config Config) *Pipeline {
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	if config.Progress == nil {
		config.Progress = func(string) {}
	}
	return &Pipeline{config: config}
}

// Close ends the pipeline's connections.
func (p *Pipeline) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.graph != nil {
		_ = p.graph.Close(context.Background())
	}
	if p.store != nil {
		p.store.Close()
	}
	p.graph, p.store = nil, nil
}

// Migrate creates the store's tables or brings them up to date. Any number of
// processes may call it at once.
func (p *Pipeline) Migrate(ctx context.Context) error {
	applied, err := store.Migrate(ctx, p.config.Store)
	if err == nil {
		p.config.Logger.Info("the store is up to date", "applied", applied)
	}
	return err
}

var errNoGraph = fault.Invalid("no Neo4j is given: set --neo4j or NEO4J_URI")

// openGraph returns nil where no Neo4j is configured.
func (p *Pipeline) openGraph(ctx context.Context) (graph *neo4j.Graph, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.graph == nil && p.config.Neo4j != nil {
		p.graph, err = neo4j.Open(ctx, *p.config.Neo4j)
	}
	return p.graph, err
}

// openStore returns nil where no store is configured.
func (p *Pipeline) openStore(ctx context.Context) (history *store.Store, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.store == nil && p.config.Store != "" {
		p.store, err = store.Open(ctx, p.config.Store)
	}
	return p.store, err
}

func (p *Pipeline) requireStore(ctx context.Context) (*store.Store, error) {
	if p.config.Store == "" {
		return nil, store.ErrNotGiven
	}
	return p.openStore(ctx)
}

// open returns the graph as the networks under a label prefix see it, and the store.
func (p *Pipeline) open(ctx context.Context, labelPrefix string) (*neo4j.Graph, *store.Store, error) {
	history, err := p.openStore(ctx)
	if err != nil {
		return nil, nil, err
	}
	graph, err := p.openGraph(ctx)
	if graph != nil {
		graph = graph.WithLabelPrefix(labelPrefix)
	}
	return graph, history, err
}
