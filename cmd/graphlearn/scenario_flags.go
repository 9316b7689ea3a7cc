package main

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/analysis"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/csvtext"
)

func scenarioFlags() flagGroup {
	return flagGroup{"Changes (each may be repeated)", []cli.Flag{
		newVerbatimFlag("set-benefit", "replace a player's marginal benefit in every game: `PLAYER=VALUE`"),
		newVerbatimFlag("add-benefit", "add to a player's marginal benefit in every game: `PLAYER=AMOUNT`, which may be negative"),
		newVerbatimFlag("remove-player", "take this `PLAYER` out of the game"),
		newVerbatimFlag("add-tie", "tie two players, or add to their tie: `A,B[,WEIGHT]`. The weight may be negative, and is by default the network's mean size. Put an id that has a comma in double quotes"),
		newVerbatimFlag("remove-tie", "cut the tie of two players: `A,B`"),
	}}
}

const quoteIDs = `Put an id that has a comma or a line break in double quotes, as in '"Smith, J",Jones'`

func scenarioFrom(c *cli.Context) (analysis.Scenario, error) {
	scenario := analysis.Scenario{RemovePlayers: verbatimValues(c, "remove-player")}
	for _, flag := range []string{"set-benefit", "add-benefit"} {
		for _, text := range verbatimValues(c, flag) {
			// An id may hold an equals sign, and a number cannot.
			at := strings.LastIndexByte(text, '=')
			amount, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
			if at < 0 || err != nil {
				return scenario, fault.Invalid("--%s is %q, but must be a player, = and a number, such as Iowa=1.5", flag, text)
			}
			scenario.Benefits = append(scenario.Benefits, analysis.BenefitChange{Player: text[:at], Amount: amount, Set: flag == "set-benefit"})
		}
	}
	for _, text := range verbatimValues(c, "add-tie") {
		tie, ok := parseTie(text)
		if !ok {
			return scenario, fault.Invalid(`--add-tie is %q, but must be two players and perhaps a weight other than 0, such as Iowa,Ohio,0.1. %s`, text, quoteIDs)
		}
		scenario.AddTies = append(scenario.AddTies, tie)
	}
	for _, text := range verbatimValues(c, "remove-tie") {
		tie, ok := parseTie(text)
		if !ok || tie.Weight != 0 {
			return scenario, fault.Invalid(`--remove-tie is %q, but must be two players, such as Iowa,Ohio. %s`, text, quoteIDs)
		}
		scenario.RemoveTies = append(scenario.RemoveTies, tie)
	}
	return scenario, nil
}

// parseTie reads one CSV record of two ids and an optional weight.
func parseTie(text string) (tie analysis.Tie, ok bool) {
	// The scanner is the one that reads tables, so an id is spelled here as it is in a file.
	scanner := csvtext.NewScanner(strings.NewReader(text), ',')
	fields, _, err := scanner.Next()
	if err != nil || len(fields) < 2 || len(fields) > 3 {
		return tie, false
	}
	tie.Source, tie.Target = string(fields[0].Text), string(fields[1].Text)
	if len(fields) == 3 {
		if tie.Weight, err = strconv.ParseFloat(strings.TrimSpace(string(fields[2].Text)), 64); err != nil || tie.Weight == 0 {
			return tie, false
		}
	}
	_, _, err = scanner.Next()
	return tie, errors.Is(err, io.EOF)
}

// verbatimFlag may be repeated. The parser's own list flag would split an id at its commas and trim it.
type verbatimFlag struct{ *cli.GenericFlag }

func newVerbatimFlag(name, usage string) verbatimFlag {
	return verbatimFlag{&cli.GenericFlag{Name: name, Usage: usage, Value: new(verbatimList)}}
}

// IsSliceFlag lets a --config file give a list.
func (verbatimFlag) IsSliceFlag() bool { return true }

type verbatimList []string

func (l *verbatimList) String() string { return strings.Join(*l, " ") }

func (l *verbatimList) Set(value string) error {
	*l = append(*l, value)
	return nil
}

func verbatimValues(c *cli.Context, name string) []string { return *c.Generic(name).(*verbatimList) }
