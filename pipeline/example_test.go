package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/neo4j"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/pipeline"
)

// A sync from PostgreSQL to Neo4j.
func Example() {
	p := pipeline.New(pipeline.Config{Neo4j: &neo4j.Config{URI: os.Getenv("NEO4J_URI"), Password: os.Getenv("NEO4J_PASSWORD")}})
	defer p.Close()
	result, err := p.Sync(context.Background(), pipeline.Job{
		Source: postgres.Source{URL: os.Getenv("DATABASE_URL"), Table: "actions"},
		Target: neo4j.Target{Network: "votes"},
	})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(result.Run.Status, result.Run.Edges)
}

// With no server configured, a sync only learns.
func ExamplePipeline_Sync() {
	result, err := pipeline.New(pipeline.Config{}).Sync(context.Background(), pipeline.Job{
		Source: file.Source{Path: "../data/us-state-income/actions.csv"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Run.Status, result.Network.Players.Len(), "players")
	// Output: done 48 players
}

func ExamplePipeline_SyncBatch() {
	job := pipeline.Job{Source: file.Source{Path: "../data/us-state-income/actions.csv"}, Target: neo4j.Target{Network: "income"}}
	batch, err := pipeline.New(pipeline.Config{}).SyncBatch(context.Background(), job, pipeline.Split{Window: 40, Step: 20})
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range batch.Runs {
		fmt.Println(run.Network, "from", run.Window.FirstGame)
	}
	// Output:
	// income@1969 from 1930
	// income@1989 from 1950
	// income@2009 from 1970
}
