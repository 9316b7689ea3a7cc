package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
)

// tableRows is how many rows a table shows without --top.
const tableRows = 20

func formatFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "format", Value: "table", Usage: "print a `FORMAT` of table, csv or json; the last two have full precision"},
		&cli.BoolFlag{Name: "json", Usage: "the same as --format json"},
	}
}

func answerFlags() flagGroup {
	return flagGroup{"Output", append(formatFlags(),
		&cli.IntFlag{Name: "top", DefaultText: fmt.Sprintf("%d in a table, else all", tableRows), Usage: "print only the first `N` rows; 0 prints all"})}
}

// printer prints an answer as the flags ask.
type printer struct {
	ui     *console
	format string
	// top is 0 for all rows.
	top int
}

func printerFrom(c *cli.Context, ui *console) (printer, error) {
	p := printer{ui: ui, format: c.String("format"), top: c.Int("top")}
	switch {
	case !slices.Contains([]string{"table", "csv", "json"}, p.format):
		return p, fault.Invalid("--format is %q, but must be table, csv or json", p.format)
	case c.Bool("json") && c.IsSet("format") && p.format != "json":
		return p, fault.Invalid("--json and --format %s ask for different things; give one", p.format)
	case p.top < 0:
		return p, fault.Invalid("--top is %d, but must be positive, or 0 for all rows", p.top)
	case c.Bool("json"):
		p.format = "json"
	}
	if p.format == "table" && !c.IsSet("top") {
		p.top = tableRows
	}
	return p, nil
}

// answer is a command's result, in each of its forms.
type answer struct {
	// sentences come before a table.
	sentences []string
	// rows is a slice of structs, whose JSON names head the columns.
	rows any
	// document gives the JSON form, around the rows that --top leaves.
	document func(rows any) any
}

func (p printer) print(a answer) error {
	rows := reflect.ValueOf(a.rows)
	total := rows.Len()
	if p.top > 0 {
		rows = rows.Slice(0, min(p.top, total))
	}
	if p.format == "json" {
		return p.ui.printJSON(a.document(rows.Interface()))
	}
	p.ui.progress("")
	w := bufio.NewWriter(p.ui.stdout)
	if p.format == "csv" {
		eachLine(rows, csvCell, func(cells []string) { fmt.Fprintln(w, strings.Join(cells, ",")) })
		return w.Flush()
	}
	if len(a.sentences) > 0 {
		fmt.Fprint(w, strings.Join(a.sentences, "\n"), "\n\n")
	}
	printAligned(w, rows)
	if rows.Len() < total {
		fmt.Fprintf(w, "\n%d of %d rows; --top 0 prints all.\n", rows.Len(), total)
	}
	return w.Flush()
}

// eachLine passes the header, and then each row, to line, which must not keep them.
func eachLine(rows reflect.Value, format func(cell any) string, line func(cells []string)) {
	var cells []string
	for field := range rows.Type().Elem().Fields() {
		cells = append(cells, field.Tag.Get("json"))
	}
	line(cells)
	for _, row := range rows.Seq2() {
		for column := range cells {
			cells[column] = format(row.Field(column).Interface())
		}
		line(cells)
	}
}

// printAligned sets text to the left of its column and the rest to the right.
// printRows cannot, as text/tabwriter aligns all columns one way.
func printAligned(w io.Writer, rows reflect.Value) {
	widths := make([]int, rows.Type().Elem().NumField())
	eachLine(rows, tableCell, func(cells []string) {
		for column, cell := range cells {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	})
	for column := range widths {
		if rows.Type().Elem().Field(column).Type.Kind() == reflect.String {
			widths[column] *= -1
		}
	}
	eachLine(rows, tableCell, func(cells []string) {
		for column, cell := range cells {
			cells[column] = fmt.Sprintf("%*s", widths[column], cell)
		}
		fmt.Fprintln(w, strings.TrimRight(strings.Join(cells, "  "), " "))
	})
}

// optional is a number, or for NaN an empty cell and null.
type optional float64

func (o optional) known() bool { return !math.IsNaN(float64(o)) }

func (o optional) MarshalJSON() ([]byte, error) {
	if !o.known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(o))
}

func (o optional) String() string {
	if !o.known() {
		return ""
	}
	return fmt.Sprint(float64(o))
}

func csvCell(cell any) string {
	if text, ok := cell.(string); ok {
		return csvtext.Field(text)
	}
	return fmt.Sprint(cell)
}

func tableCell(cell any) string {
	switch cell := cell.(type) {
	case optional:
		if cell.known() {
			return tableCell(float64(cell))
		}
	case float64:
		return strconv.FormatFloat(cell, 'g', 6, 64)
	case string:
		// Quoting shows what an id really holds, and keeps it from steering the terminal.
		if strings.TrimSpace(cell) != cell || strings.ContainsFunc(cell, func(r rune) bool { return !unicode.IsGraphic(r) }) {
			return strconv.Quote(cell)
		}
	}
	return fmt.Sprint(cell)
}
