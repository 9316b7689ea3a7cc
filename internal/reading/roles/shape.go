package roles

import (
	"cmp"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/schema"
)

// reservedProperties are what graphlearn itself writes about a player.
var reservedProperties = []string{
	"player", "id", "network", "marginalBenefits", schema.MarginalBenefit, schema.Strength,
	schema.Community, schema.KatzBonacich, schema.Payoff, schema.KeyPlayer, schema.KeyPlayerError,
}

// CheckShape refuses a shape that fits no source.
func CheckShape(s schema.Shape) error {
	for _, err := range []error{
		oneOf("--layout", s.Layout, schema.LayoutLong, schema.LayoutWide, schema.LayoutTransposed, schema.LayoutEvents),
		oneOf("--period", s.Period, schema.PeriodHour, schema.PeriodDay, schema.PeriodWeek, schema.PeriodMonth, schema.PeriodQuarter, schema.PeriodYear),
		oneOf("--missing", s.Missing, schema.MissingZero, schema.MissingMean, schema.MissingDropGames, schema.MissingDropPlayers, schema.MissingModel),
		oneOf("--aggregate", s.Aggregate, schema.AggregateSum, schema.AggregateMean),
		oneOf("--transform", s.Transform, schema.TransformLog1p, schema.TransformRank),
		oneOf("--decimal", s.Decimal, schema.DecimalPoint, schema.DecimalComma),
		oneOf("--date-order", s.DateOrder, schema.DayFirst, schema.MonthFirst),
	} {
		if err != nil {
			return err
		}
	}
	if s.Layout == schema.LayoutTransposed && len(s.PlayerProperties) > 0 {
		return fault.Invalid("--player-properties needs rows that belong to a player, and under --layout transposed a row is a game: leave it out, or give the table as long or wide")
	}
	return cmp.Or(checkColumnFlags(s), checkPeriod(s), checkEvents(s))
}

func checkPeriod(s schema.Shape) error {
	switch {
	case s.Period == "" && s.TimeZone != "":
		return fault.Invalid("--time-zone says where a period begins, so it needs --period")
	case s.Period != "" && s.Layout == schema.LayoutWide:
		return fault.Invalid("--period groups a column of dates, and under --layout wide the games are headings: leave it out, or give the table as long")
	}
	_, err := locale.Zone(s.TimeZone)
	return err
}

// checkEvents accepts --missing zero and --aggregate sum, which say what a log does anyway.
func checkEvents(s schema.Shape) error {
	const dense = "leave it out, or use --layout long"
	switch {
	case s.Layout != schema.LayoutEvents:
	case s.Missing != "" && s.Missing != schema.MissingZero:
		return fault.Invalid("--missing %s cannot apply to --layout events, where no row means 0: %s", s.Missing, dense)
	case s.Aggregate == schema.AggregateMean:
		return fault.Invalid("--aggregate mean cannot apply to --layout events, where repeats add up: %s with --missing zero", dense)
	case s.Transform == schema.TransformRank:
		return fault.Invalid("--transform rank cannot apply to --layout events, as it gives every empty cell a value: use --transform log1p, or leave it out")
	case len(s.ControlFor) > 0:
		return fault.Invalid("--control-for cannot apply to --layout events, which has no value for the cells without a row: %s", dense)
	}
	return nil
}

// checkColumnFlags refuses a column that the layout has no role for. It would be read as actions.
func checkColumnFlags(s schema.Shape) error {
	flag := ""
	switch {
	case s.Layout == schema.LayoutWide && s.GameColumn != "":
		flag = "--game-column"
	case s.Layout == schema.LayoutTransposed && s.PlayerColumn != "":
		flag = "--player-column"
	case (s.Layout == schema.LayoutWide || s.Layout == schema.LayoutTransposed) && s.ActionColumn != "":
		flag = "--action-column"
	default:
		return nil
	}
	return fault.Invalid("--layout %s has no use for %s: leave out one of the two. A row is an action under long, a player under wide, and a game under transposed", s.Layout, flag)
}

func oneOf[T ~string](flag string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	return fault.Invalid("%s is %s: it must be one of %s", flag, phrase.Quote(string(value)), strings.Join(names, ", "))
}

// KeyNames are the columns that a source of this shape must have.
func KeyNames(s schema.Shape) []string {
	player, game := cmp.Or(s.PlayerColumn, "player"), cmp.Or(s.GameColumn, "game")
	switch s.Layout {
	case schema.LayoutWide:
		return []string{player}
	case schema.LayoutTransposed:
		return []string{game}
	case schema.LayoutEvents:
		if s.ActionColumn == "" {
			return []string{player, game}
		}
	}
	return []string{player, game, cmp.Or(s.ActionColumn, "action")}
}

// CountNames counts the names that are among the headings.
func CountNames(names, headings []string) int {
	count := 0
	for _, name := range names {
		folded := raw.Fold(name)
		if slices.ContainsFunc(headings, func(heading string) bool { return raw.Fold(heading) == folded }) {
			count++
		}
	}
	return count
}

// Names reports whether a shape asks for a column.
func Names(s schema.Shape, column string) bool {
	names := slices.Concat(KeyNames(s), s.PlayerProperties, s.IgnoreColumns)
	for _, control := range s.ControlFor {
		names = append(names, strings.TrimSuffix(strings.TrimSuffix(control, ":"+string(Number)), ":"+string(Category)))
	}
	return CountNames([]string{column}, names) > 0
}
