package tabulate

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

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
		if a, b, found := findTwins(ids.Text); found {
			return fmt.Sprintf("the ids %+.60q and %+.60q look alike but count as two", a, b)
		}
	}
	return ""
}

func findTwins(names []string) (a, b string, found bool) {
	seen := make(map[string]string, len(names))
	for _, name := range names {
		folded := strings.TrimSuffix(raw.Fold(width.Fold.String(name)), ".")
		if other, ok := seen[folded]; ok {
			return other, name, true
		}
		seen[folded] = name
	}
	return "", "", false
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
