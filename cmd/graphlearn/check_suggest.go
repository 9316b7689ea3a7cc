package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/redact"
	"github.com/graphlearn/graphlearn/internal/reading/guess"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
	"github.com/graphlearn/graphlearn/internal/reading/roles"
	"github.com/graphlearn/graphlearn/pipeline"
	"github.com/graphlearn/graphlearn/schema"
)

const (
	// sampleCells bounds the sample's memory, whatever the table's width.
	sampleCells = 1_000_000
	// Each guess that is tried costs a whole read of the source.
	mostTried, mostSuggested = 5, 3
)

// suggestedCommand is a way to read the source that passed a check of its own.
type suggestedCommand struct {
	Command string `json:"command"`
	// Detail says what the table is when it is read so.
	Detail string `json:"detail"`
}

type sampler interface {
	Sample(ctx context.Context, rows int) (header []string, cells [][]string, err error)
}

// suggestCommands is for a source that could not be read with the flags given. It
// returns none if its columns were not the trouble, or if no guess can be read either.
func suggestCommands(c *cli.Context, ui *console, job pipeline.Job, split pipeline.Split) (suggestions []suggestedCommand) {
	source, ok := job.Source.(sampler)
	given, err := shapeFrom(c)
	if !ok || err != nil || !canReadAgain(job.Source) {
		return nil
	}
	ui.progress("looking at the columns")
	header, _, err := source.Sample(c.Context, 1)
	if err != nil || len(header) == 0 || hasColumns(header, given) {
		return nil
	}
	header, rows, err := source.Sample(c.Context, sampleCells/len(header))
	if err != nil {
		return nil
	}
	guesses := slices.DeleteFunc(guess.Shapes(header, rows), func(guessed schema.Shape) bool { return contradicts(guessed, given, split) })
	trial := pipeline.New(pipeline.Config{Progress: ui.progress})
	for _, guessed := range guesses[:min(len(guesses), mostTried)] {
		shape, flags := complete(given, guessed)
		findings, err := trial.Check(c.Context, pipeline.Job{Source: withShape(job.Source, shape), Settings: job.Settings}, split)
		if at := slices.IndexFunc(findings, func(f pipeline.Finding) bool { return f.Subject == "table" }); err == nil && at >= 0 {
			suggestions = append(suggestions, suggestedCommand{commandLine(c, flags), findings[at].Detail})
		}
		if len(suggestions) == mostSuggested {
			break
		}
	}
	return suggestions
}

// canReadAgain is false of standard input and of a pipe.
func canReadAgain(source pipeline.Source) bool {
	f, isFile := source.(file.Source)
	if !isFile {
		return true
	}
	info, err := os.Stat(f.Path)
	return f.Path != "-" && (err != nil || info.Mode().IsRegular() || info.IsDir())
}

func withShape(source pipeline.Source, shape schema.Shape) pipeline.Source {
	if f, isFile := source.(file.Source); isFile {
		f.Shape = shape
		return f
	}
	table := source.(postgres.Source)
	table.Shape = shape
	return table
}

// hasColumns reports whether a header has every column that a shape needs.
func hasColumns(header []string, shape schema.Shape) bool {
	needed := roles.KeyNames(shape)
	return roles.CountNames(needed, header) == len(needed)
}

// contradicts reports whether a guess goes against a flag that the user gave.
func contradicts(guessed, given schema.Shape, split pipeline.Split) bool {
	differs := func(guessed, given string) bool { return given != "" && !raw.SameName(guessed, given) }
	// A long table and a log have the same columns, so either may stand for the other.
	grid := func(layout schema.Layout) bool {
		return layout == schema.LayoutWide || layout == schema.LayoutTransposed
	}
	takes := func(column string) bool {
		return column != "" && (raw.SameName(column, guessed.PlayerColumn) || raw.SameName(column, guessed.GameColumn))
	}
	return differs(guessed.PlayerColumn, given.PlayerColumn) || differs(guessed.GameColumn, given.GameColumn) ||
		given.Layout != "" && given.Layout != guessed.Layout && (grid(given.Layout) || grid(guessed.Layout)) ||
		takes(split.PartitionBy) || takes(given.ActionColumn)
}

// complete fills in from a guess what the user left out, and returns the flags that would do so.
func complete(given, guessed schema.Shape) (shape schema.Shape, flags []string) {
	shape = given
	fill := func(flag string, field *string, value, usual string) {
		if *field == "" && value != "" && !raw.SameName(value, usual) {
			*field, flags = value, append(flags, "--"+flag, value)
		}
	}
	fill("layout", (*string)(&shape.Layout), string(guessed.Layout), "")
	fill("player-column", &shape.PlayerColumn, guessed.PlayerColumn, "player")
	fill("game-column", &shape.GameColumn, guessed.GameColumn, "game")
	fill("action-column", &shape.ActionColumn, guessed.ActionColumn, "action")
	fill("period", (*string)(&shape.Period), string(guessed.Period), "")
	if shape.Layout != schema.LayoutEvents {
		fill("aggregate", (*string)(&shape.Aggregate), string(guessed.Aggregate), "")
		fill("missing", (*string)(&shape.Missing), string(guessed.Missing), "")
	}
	if ignored := guessed.IgnoreColumns; len(shape.IgnoreColumns) == 0 && len(ignored) > 0 {
		shape.IgnoreColumns, flags = ignored, append(flags, "--ignore-columns", strings.Join(ignored, ","))
	}
	return shape, flags
}

// commandLine is the check's own command line with more flags, as a sync, or as learn where there is no Neo4j.
func commandLine(c *cli.Context, more []string) string {
	cmd := learnCommand()
	if c.String("neo4j") != "" {
		cmd = syncCommand()
	}
	words := []string{"graphlearn", cmd.name}
	for _, flag := range cmd.flags() {
		words = append(words, asTyped(c, flag)...)
	}
	words = append(words, more...)
	if c.String("network") == "" && (cmd.name == "sync" || c.String("store") != "") {
		words = append(words, "--network", nameAfterSource(c))
	}
	if cmd.name == "learn" && c.String("out") == "" {
		words = append(words, "--out", "result")
	}
	for i, word := range words {
		words[i] = shellQuote(redact.Passwords(word))
	}
	return strings.Join(words, " ")
}

// asTyped returns the words that set a flag. It has none for a flag that is unset, or that the environment sets.
func asTyped(c *cli.Context, flag cli.Flag) (words []string) {
	name := flag.Names()[0]
	inEnvironment := func(variable string) bool { return os.Getenv(variable) == c.String(name) }
	if !c.IsSet(name) || name == "json" || slices.ContainsFunc(flag.(cli.DocGenerationFlag).GetEnvVars(), inEnvironment) {
		return nil
	}
	switch flag.(type) {
	case *cli.BoolFlag:
		if c.Bool(name) {
			words = []string{"--" + name}
		}
	case *cli.StringSliceFlag:
		words = []string{"--" + name, strings.Join(c.StringSlice(name), ",")}
	case *cli.GenericFlag:
		if files, ok := c.Generic(name).(*paths); ok {
			for _, path := range *files {
				words = append(words, "--"+name, path)
			}
		} else {
			words = []string{"--" + name, c.String(name)}
		}
	default:
		words = []string{"--" + name, fmt.Sprint(c.Value(name))}
	}
	return words
}

func nameAfterSource(c *cli.Context) string {
	if table := c.String("table"); table != "" {
		return table[strings.LastIndexByte(table, '.')+1:]
	}
	source, _ := sourceFrom(c)
	if f, isFile := source.(file.Source); isFile {
		if name, _, _ := strings.Cut(filepath.Base(f.Path), "."); name != "" {
			return name
		}
	}
	return "first"
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellQuote makes any text one word of a POSIX shell.
func shellQuote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

func printSuggestions(ui *console, suggestions []suggestedCommand) error {
	var text strings.Builder
	if len(suggestions) > 0 {
		text.WriteString("\nThese commands can read the table. The likeliest is first; check that its players and games are what you mean.\n")
	}
	for _, s := range suggestions {
		fmt.Fprintf(&text, "\n  # %s\n  %s\n", s.Detail, oneLine(s.Command))
	}
	_, err := fmt.Fprint(ui.stdout, text.String())
	return err
}
