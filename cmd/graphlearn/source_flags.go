package main

import (
	"context"
	"os"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/schema"
)

// source is a file.Source or a postgres.Source.
type source interface {
	Read(ctx context.Context) (*schema.Table, error)
	ReadPartitions(ctx context.Context, column string) ([]schema.Partition, error)
	String() string
}

// paths gathers a repeated flag. Unlike the parser's own lists, it does not split a name at its commas.
type paths []string

func (p *paths) Set(path string) error {
	if path != "" {
		*p = append(*p, path)
	}
	return nil
}

func (p *paths) String() string { return strings.Join(*p, " ") }
func (*paths) Repeatable()      {}

func postgresFlag() cli.Flag {
	return &cli.StringFlag{Name: "postgres", EnvVars: []string{"DATABASE_URL"}, Usage: "`URL` of PostgreSQL; the PG* variables and .pgpass fill in the rest"}
}

func sourceFlags() flagGroup {
	return flagGroup{"Source", []cli.Flag{
		&cli.StringFlag{Name: "table", Usage: "read the PostgreSQL table or view `NAME`, or SCHEMA.NAME"},
		&cli.StringFlag{Name: "query", Usage: "read the rows of this `SQL`"},
		postgresFlag(),
		&cli.DurationFlag{Name: "stall-timeout", Usage: "give up when PostgreSQL is silent for this `TIME` and is not at work on the query", DefaultText: "30s"},
		&cli.GenericFlag{Name: "file", Value: new(paths), Usage: "read a CSV, TSV, JSON Lines, Parquet or xlsx `FILE`, compressed or not; - is standard input. A folder, a quoted pattern or several --file are read as one table"},
		&cli.StringFlag{Name: "encoding", Usage: "the file's code page, by `NAME`, such as windows-1252", DefaultText: "UTF-8, UTF-16 or UTF-32"},
		&cli.StringFlag{Name: "delimiter", Usage: "the `CHARACTER` between the file's columns, or tab", DefaultText: "from the header"},
		&cli.StringFlag{Name: "sheet", Usage: "the workbook's sheet, by `NAME`", DefaultText: "the one with the columns"},
	}}
}

func shapeFlags() flagGroup {
	return flagGroup{"Shape", []cli.Flag{
		&cli.StringFlag{Name: "layout", Usage: "the table's `LAYOUT`: long, wide (a row a player), transposed (a row a game) or events (a log, where no row means 0 and repeats add up)", DefaultText: "long"},
		&cli.StringFlag{Name: "player-column", Usage: "the `COLUMN` of player ids", DefaultText: "player"},
		&cli.StringFlag{Name: "game-column", Usage: "the `COLUMN` of game ids", DefaultText: "game"},
		&cli.StringFlag{Name: "action-column", Usage: "the `COLUMN` of actions in a long table, or of amounts in a log", DefaultText: "action; in a log without it, a row counts 1"},
		&cli.StringFlag{Name: "period", Usage: "group games that are dates or timestamps by `PERIOD`: hour, day, week, month, quarter or year"},
		&cli.StringFlag{Name: "time-zone", Usage: "the `ZONE` in which periods begin, such as Europe/Zurich", DefaultText: "UTC"},
		&cli.StringSliceFlag{Name: "ignore-columns", Usage: "`COLUMNS` of a wide or transposed table that hold no actions, with commas between"},
		&cli.StringSliceFlag{Name: "player-properties", Usage: "`COLUMNS` to copy to the players, such as a name or a region, with commas between"},
		&cli.StringSliceFlag{Name: "control-for", Usage: "take out what these `COLUMNS` explain, such as a price or a region; NAME:number or NAME:category says what one is"},
		&cli.StringSliceFlag{Name: "na", Usage: "further `VALUES` that mark a gap, such as 99,-999,(D)"},
		&cli.StringFlag{Name: "missing", Usage: "`HOW` to treat gaps: zero, mean, drop-games, drop-players or model", DefaultText: "refuse them"},
		&cli.StringFlag{Name: "aggregate", Usage: "`HOW` to combine the values of a repeated cell: sum or mean", DefaultText: "refuse them"},
		&cli.StringFlag{Name: "transform", Usage: "`HOW` to tame heavy tails: log1p or rank"},
		&cli.StringFlag{Name: "decimal", Usage: "the decimal `MARK` of actions given as text: point or comma", DefaultText: "from the values"},
		&cli.StringFlag{Name: "date-order", Usage: "the `ORDER` of day and month in games such as 01/02/2024: dmy or mdy", DefaultText: "from the values"},
	}}
}

func shapeFrom(c *cli.Context) (schema.Shape, error) {
	shape := schema.Shape{
		Layout:           schema.Layout(c.String("layout")),
		PlayerColumn:     c.String("player-column"),
		GameColumn:       c.String("game-column"),
		ActionColumn:     c.String("action-column"),
		IgnoreColumns:    c.StringSlice("ignore-columns"),
		PlayerProperties: c.StringSlice("player-properties"),
		ControlFor:       c.StringSlice("control-for"),
		Period:           schema.Period(c.String("period")),
		TimeZone:         c.String("time-zone"),
		NA:               c.StringSlice("na"),
		Missing:          schema.Missing(c.String("missing")),
		Aggregate:        schema.Aggregate(c.String("aggregate")),
		Transform:        schema.Transform(c.String("transform")),
		Decimal:          schema.Decimal(c.String("decimal")),
		DateOrder:        schema.DateOrder(c.String("date-order")),
	}
	return shape, roles.CheckShape(shape)
}

func sourceFrom(c *cli.Context) (source, error) {
	shape, err := shapeFrom(c)
	if err != nil {
		return nil, err
	}
	var given []string
	for _, name := range []string{"table", "query", "file"} {
		if c.String(name) != "" {
			given = append(given, "--"+name)
		}
	}
	switch path := c.String("file"); {
	case len(given) == 0:
		return nil, fault.Invalid("name the source: --table or --query for PostgreSQL, or --file")
	case len(given) > 1:
		return nil, fault.Invalid("%s and %s both name a source: give one", given[0], given[1])
	case path == "-" && term.IsTerminal(int(os.Stdin.Fd())):
		return nil, fault.Invalid("--file - reads standard input, which is a terminal: pipe a table in, or name a file")
	case path != "":
		files := *c.Generic("file").(*paths)
		return file.Source{Path: files[0], MorePaths: files[1:], Shape: shape,
			Encoding: c.String("encoding"), Delimiter: c.String("delimiter"), Sheet: c.String("sheet"), Threads: c.Int("threads")}, nil
	}
	return postgres.Source{URL: c.String("postgres"), Table: c.String("table"), Query: c.String("query"), Shape: shape, StallTimeout: c.Duration("stall-timeout")}, nil
}
