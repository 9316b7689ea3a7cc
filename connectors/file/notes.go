package file

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/totals"
)

var (
	// noteStart is how footnotes and the closing lines of database clients begin.
	noteStart = regexp.MustCompile(`(?i)^([*#†‡©¹²³\x60\x1a]|--|//|\(?\d+ rows?\b|[(\[]?\w[)\]] |[^:]+: |` +
		`(sources?|notes?|footnotes?|quellen?|fuentes?|fonte|copyright|generated|exported|downloaded|last updated|end of)\b)`)
	// citation is a note even where its commas make it look like data: "Source: Census, table 4, 2020".
	citation = regexp.MustCompile(`(?i)^(data )?(sources?|notes?|quellen?): `)
)

// isNote reports whether a row could be a footnote. apart says that a blank row
// or another note is above it.
func isNote(row record, width int, keys, actions []int, apart bool) bool {
	first := row.first()
	if bytes.IndexByte(first, ':') > 0 && citation.Match(first) {
		return true
	}
	keyed := len(row) >= width && !slices.ContainsFunc(keys, func(at int) bool { return at >= len(row) || len(row[at]) == 0 })
	if slices.ContainsFunc(actions, func(at int) bool { return at < len(row) && looksNumeric(row[at]) }) && keyed {
		return false
	}
	if slices.ContainsFunc(actions, func(at int) bool { return at < len(row) && locale.IsAction(row[at]) }) {
		return !keyed && (totals.IsName(string(first)) || noteStart.Match(first))
	}
	words := len(bytes.Fields(first))
	if row.filled() == 1 {
		return apart || words >= 4 || noteStart.Match(first)
	}
	// With its ids, only a row that is set apart is more likely a note than a row of gaps.
	if keyed && len(row) == width {
		return apart && len(actions) > 0 && (words >= 4 || noteStart.Match(first))
	}
	return noteStart.Match(first) || apart && words >= 2
}

// looksNumeric is much cheaper than parsing, and settles nearly every row.
func looksNumeric(cell []byte) bool {
	return len(cell) > 0 && len(cell) < 32 && cell[len(cell)-1]-'0' <= 9 && bytes.IndexByte(cell, ' ') < 0
}

// skipped sums up the rows around a table.
type skipped struct {
	count, line int
	text        string
}

func (s *skipped) add(row record, line int) {
	if s.count++; s.count == 1 {
		s.line, s.text = line, string(row.first())
	}
}

func (g *grid) warnOf(s skipped, where string) {
	if s.count > 0 {
		g.warnings = append(g.warnings, fmt.Sprintf("skipped %s %s, from %s %d: %s", phrase.Count(s.count, g.noun), where, g.noun, s.line, phrase.Quote(s.text)))
	}
}

// isRule knows the lines that database clients and Markdown draw, such as ---+--- below psql's header.
func isRule(row record) bool {
	drawn := false
	for _, cell := range row {
		if len(cell) > 0 && cell[0] > '=' || len(bytes.TrimLeft(cell, "-+=:| ")) > 0 {
			return false
		}
		drawn = drawn || bytes.Contains(cell, []byte("---")) || bytes.Contains(cell, []byte("==="))
	}
	return drawn
}

// isPlainData is a quick test that passes no note and no rule: the row has its ids, and its first action, if it should have any, is a number.
func isPlainData(row record, keys, actions []int) bool {
	for _, at := range keys {
		if len(row[at]) == 0 {
			return false
		}
	}
	if first := row[0]; len(first) == 0 || len(first) > len("Note: ") && bytes.IndexByte(first, ':') > 0 && citation.Match(first) {
		return false
	}
	if len(actions) == 0 {
		return len(keys) > 1 && !isRule(row)
	}
	return looksNumeric(row[actions[0]])
}
