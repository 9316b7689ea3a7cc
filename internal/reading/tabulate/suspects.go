package tabulate

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// findLookalikes points out two ids that differ only in case, padding or the
// encoding of accents. They stay apart, which --missing would otherwise hide.
func findLookalikes(t *schema.Table) string {
	if t.Events == nil && !slices.ContainsFunc(t.Actions, math.IsNaN) {
		return "" // each has a full set of actions, so none is a misspelling of another
	}
	for _, ids := range []schema.IDs{t.Players, t.Games} {
		if ids.Integer {
			continue
		}
		seen := make(map[string]string, ids.Len())
		for _, id := range ids.Text {
			folded := raw.Fold(id)
			if other, ok := seen[folded]; ok {
				return fmt.Sprintf("the ids %+.60q and %+.60q look alike but count as two", other, id)
			}
			seen[folded] = id
		}
	}
	return ""
}

var roundedID = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d\d$`)

func warnOfRoundedIDs(t *schema.Table) {
	if at := slices.IndexFunc(t.Players.Text, roundedID.MatchString); at >= 0 {
		warn(t, "the player %s looks like a long id that a spreadsheet has rounded: if so, export the ids as text", phrase.Quote(t.Players.Text[at]))
	}
}

// warnOfOddHeadings finds the likes of a column of area codes among columns of years.
func (p *part) warnOfOddHeadings(t *schema.Table) {
	ids, role := t.Games, "game"
	if p.plan.Player < 0 {
		ids, role = t.Players, "player"
	}
	odd := slices.DeleteFunc(slices.Clone(ids.Text), func(id string) bool { return strings.ContainsAny(id, "0123456789") })
	if !p.plan.Long() && len(odd) > 0 && 4*len(odd) <= ids.Len() {
		warn(t, "took %s as a %s, though the other headings are numbered: if it is none, add it to --ignore-columns", phrase.List(odd, 5), role)
	}
}

// nearlyEmpty reports whether a long table has values for under a twentieth of its
// cells. Tables with gaps seldom lack so many, and logs seldom have more.
func (p *part) nearlyEmpty() bool { return p.plan.Long() && 20*p.actions.Len() < p.cells() }

// hasTimestamps reports whether the games are moments that hardly two rows share.
func (p *part) hasTimestamps() bool {
	if !p.plan.Long() || p.periods != nil || 2*int64(p.games.Len()) <= p.actions.Len() || p.players.Len() < 2 {
		return false
	}
	// A year or a date without punctuation could as well be a product's number, and Unix time has 10 digits or more.
	id := p.games.Text[0]
	if _, isNumber := locale.PlainFloat(id); isNumber && len(id) < 10 {
		return false
	}
	_, err := locale.NewPeriods(schema.PeriodDay, time.UTC, "").Name(&raw.Cell{Kind: raw.Text, Text: []byte(id)}, raw.Untyped)
	return err == nil
}

// logAdvice tells of the flags for a long table that looks like an event log, or is empty.
func (p *part) logAdvice() string {
	const periods = "nearly every row has a time of its own, so players share no games: group the times with --period hour, day, week, month, quarter or year"
	switch timestamps := p.hasTimestamps(); {
	case timestamps && p.isLog():
		return periods
	case timestamps:
		return periods + ", and add up each period's rows with --layout events"
	case !p.isLog() && p.nearlyEmpty():
		return "the table is nearly empty: if a row is something that happened, and no row means 0, --layout events keeps it sparse, and --period groups games that are times"
	}
	return ""
}

// withLogAdvice puts the advice for a log after an error about the table's size, repeats or gaps.
func (p *part) withLogAdvice(err error) error {
	if advice := p.logAdvice(); advice != "" {
		return fmt.Errorf("%w. Note that %s", err, advice)
	}
	return err
}
