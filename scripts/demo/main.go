// Command demo copies a CSV file of actions into a table at $DATABASE_URL, so
// that the demo needs no psql.
package main

import (
	"context"
	"log"
	"os"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: demo FILE TABLE")
	}
	ctx := context.Background()
	table, err := file.Source{Path: os.Args[1]}.Read(ctx)
	if err != nil {
		log.Fatal(err)
	}
	if err := postgres.WriteTable(ctx, os.Getenv("DATABASE_URL"), os.Args[2], table, true); err != nil {
		log.Fatal(err)
	}
	log.Printf("%d rows of (player, game, action)", len(table.Actions))
}
