package file

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

var graphMLTypes = map[valueType]string{stringType: "string", integerType: "long", floatType: "double", booleanType: "boolean"}

// writeGraphML names its keys label and weight where Gephi looks for those.
func writeGraphML(w *bufio.Writer, network *schema.Network, properties []propertyColumn) (err error) {
	escape := func(text string) string {
		if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff }) {
			err = fault.Invalid("GraphML cannot hold the control character in %s: take it out, or leave out --graphml", phrase.Quote(text))
		}
		var escaped strings.Builder
		_ = xml.EscapeText(&escaped, []byte(text))
		return escaped.String()
	}
	printf := func(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) } // Flush repeats an error
	key := func(id, owner, name string, t valueType) {
		printf("  <key id=%q for=%q attr.name=\"%s\" attr.type=%q/>\n", id, owner, escape(name), graphMLTypes[t])
	}
	measureKeys := func(owner string, measures []schema.Measure) {
		for at, m := range measures {
			t := floatType
			if m.Integer() {
				t = integerType
			} else if m.Boolean() {
				t = booleanType
			}
			key(fmt.Sprint(owner, at), owner, m.Name, t)
		}
	}
	measureData := func(owner string, measures []schema.Measure, i int) {
		for at, m := range measures {
			if !math.IsNaN(m.Values[i]) {
				printf(`<data key="%s%d">%s</data>`, owner, at, appendMeasure(nil, m, i))
			}
		}
	}

	printf("%s<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n", xml.Header)
	key("label", "node", "label", stringType)
	measureKeys("node", network.PlayerMeasures)
	for at, p := range properties {
		key(fmt.Sprint("property", at), "node", p.Name, p.Type)
	}
	key("weight", "edge", "weight", floatType)
	measureKeys("edge", network.EdgeMeasures)
	lists := newGameLists(network)
	if lists != nil {
		key(schema.TopGames, "edge", schema.TopGames, stringType)
	}

	printf("  <graph edgedefault=\"undirected\">\n")
	ids := make([]string, network.Players.Len())
	for i := range ids {
		ids[i] = escape(network.Players.Text[i])
		printf(`    <node id="%s"><data key="label">%[1]s</data>`, ids[i])
		measureData("node", network.PlayerMeasures, i)
		for at, p := range network.Properties {
			if p.Values[i] != nil {
				printf(`<data key="property%d">%s</data>`, at, appendValue(nil, p.Values[i], escape))
			}
		}
		printf("</node>\n")
	}
	for i, e := range network.Edges {
		printf(`    <edge source="%s" target="%s"><data key="weight">%s</data>`, ids[e.Source], ids[e.Target], appendNumber(nil, e.Weight))
		measureData("edge", network.EdgeMeasures, i)
		if lists != nil {
			printf(`<data key=%q>%s</data>`, schema.TopGames, escape(lists.text(network.TopGames[i])))
		}
		printf("</edge>\n")
	}
	printf("  </graph>\n</graphml>\n")
	return err
}
