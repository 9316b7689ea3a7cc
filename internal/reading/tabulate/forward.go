package tabulate

import (
	"github.com/graphlearn/graphlearn/internal/reading/ident"
	"github.com/graphlearn/graphlearn/internal/reading/locale"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/internal/reading/totals"
)

// These stand for names that have moved, until their callers follow.
type (
	Cell   = raw.Cell
	Column = raw.Column
	Type   = raw.Type
	Plan   = roles.Plan
)

const (
	Untyped, String, Numeric, Date, Timestamp, Instant = raw.Untyped, raw.String, raw.Numeric, raw.Date, raw.Timestamp, raw.Instant
	Null, Text, Int, Float, Bool, Bad                  = raw.Null, raw.Text, raw.Int, raw.Float, raw.Bool, raw.Bad
	MaxIDBytes                                         = ident.MaxBytes
)

var (
	Quote, List, Count                        = phrase.Quote, phrase.List, phrase.Count
	TextProblem, SameName, Trim, Widen        = raw.TextProblem, raw.SameName, raw.Trim, raw.Widen
	ParseNumber, IsAction, IsSummary          = locale.NumberWith, locale.IsAction, totals.IsName
	CheckShape, NewPlan, KeyNames, CountNames = roles.CheckShape, roles.NewPlan, roles.KeyNames, roles.CountNames
)
