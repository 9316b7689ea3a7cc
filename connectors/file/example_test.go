package file_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/schema"
)

func ExampleSource() {
	source := file.Source{
		Reader: strings.NewReader("Canton;2023;2024\nZH;41,5;NA\nGE;60,25;58\n"),
		Shape:  schema.Shape{Layout: schema.LayoutWide, PlayerColumn: "canton", Missing: schema.MissingZero},
	}
	table, err := source.Read(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Players.Text, table.Games.Text, table.Actions)
	fmt.Println(table.Warnings[0])
	// Output:
	// [GE ZH] [2023 2024] [60.25 58 41.5 0]
	// took 1 gap of 4 cells as zero
}
