// Command cypher runs Cypher on the development Neo4j, which comes without a
// shell of its own. It takes queries as arguments, or else from standard input,
// each ended by a semicolon at the end of a line.
package main

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"golang.org/x/term"
)

func main() {
	log.SetFlags(0)
	driver, err := neo4j.NewDriverWithContext(os.Getenv("NEO4J_URI"), neo4j.BasicAuth(os.Getenv("NEO4J_USERNAME"), os.Getenv("NEO4J_PASSWORD"), ""))
	if err != nil {
		log.Fatalf("%v; run make up, and source .dev/env", err)
	}
	if len(os.Args) == 1 {
		converse(driver)
	}
	for _, query := range os.Args[1:] {
		if err := answer(driver, query); err != nil {
			log.Fatal(err)
		}
	}
}

func converse(driver neo4j.DriverWithContext) {
	interactive := term.IsTerminal(int(os.Stdin.Fd()))
	prompt := func(text string) {
		if interactive {
			fmt.Print(text)
		}
	}
	var query string
	submit := func() {
		if err := answer(driver, query); err != nil && interactive {
			log.Print(err)
		} else if err != nil {
			log.Fatal(err)
		}
		query = ""
	}
	prompt("End a query with a semicolon, and leave with Ctrl-D. Try:\nMATCH (n:Network) RETURN n.name, n.learner, n.beta;\n\ncypher> ")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		query = strings.TrimSpace(query + "\n" + lines.Text())
		if strings.HasSuffix(query, ";") {
			submit()
		}
		if query == "" {
			prompt("cypher> ")
		} else {
			prompt("   ...> ")
		}
	}
	prompt("\n")
	if query != "" {
		submit()
	}
}

func answer(driver neo4j.DriverWithContext, query string) error {
	result, err := neo4j.ExecuteQuery(context.Background(), driver, query, nil, neo4j.EagerResultTransformer,
		neo4j.ExecuteQueryWithDatabase(os.Getenv("NEO4J_DATABASE")))
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(result.Keys, "\t"))
	for _, record := range result.Records {
		fmt.Fprintln(table, join(record.Values, "\t"))
	}
	return table.Flush()
}

func join(values []any, separator string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case nil:
			texts[i] = "null"
		case float64:
			texts[i] = fmt.Sprintf("%.4g", v)
		case []any:
			texts[i] = "[" + join(v, ", ") + "]"
		case neo4j.Entity:
			texts[i] = strings.TrimPrefix(fmt.Sprint(v.GetProperties()), "map")
		default:
			texts[i] = fmt.Sprint(v)
		}
	}
	return strings.Join(texts, separator)
}
