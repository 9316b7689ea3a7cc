package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/connectors/file"
	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
	"github.com/graphlearn/graphlearn/simulate"
)

// The files of a simulation.
const actionsFile, truthFile, trueBenefitsFile = "actions.csv", "truth.csv", "benefits.csv"

func simulateCommand() command {
	return command{
		name:        "simulate",
		summary:     "play games on a random network, to test a learner against a known truth",
		description: "The beta that it reports is on the learners' scale, so it can be given to --beta as it is.",
		examples: []string{
			"graphlearn simulate --players 200 --games 400 --out sim/",
			"graphlearn simulate --graph barabasi-albert --radius -0.6 --table simulated --out sim/",
			"graphlearn simulate --players 100 --games 600 --departures shocks,counts --out sim/",
			"graphlearn simulate --layout events --players 20000 --games 10000 --degree 4 --out log/",
		},
		groups: []flagGroup{{"Games", []cli.Flag{
			&cli.IntFlag{Name: "players", Value: 20, Usage: "`N` players"},
			&cli.IntFlag{Name: "games", Value: 50, Usage: "`K` games"},
			&cli.StringFlag{Name: "graph", Value: string(simulate.WattsStrogatz), Usage: "the network's `MODEL`: erdos-renyi, watts-strogatz or barabasi-albert"},
			&cli.Float64Flag{Name: "degree", Usage: "a mean of `D` neighbours a player", DefaultText: "3.8, log2 N or 2, by model"},
			&cli.Float64Flag{Name: "rewire", Usage: "the chance `P` that watts-strogatz moves an edge", DefaultText: "0.2"},
			&cli.Float64Flag{Name: "radius", Value: 0.6, Usage: "the spectral radius `R` of beta G; below 0 for substitutes, 0 for pure noise"},
			&cli.StringFlag{
				Name: "benefits", Value: string(simulate.Independent),
				Usage: "their `KIND`: independent, homophilous, strong-homophily, medium-homophily or weak-homophily",
			},
			&cli.Float64Flag{Name: "noise", Usage: "the standard deviation `S` of the noise in the benefits", DefaultText: "the root of 0.1"},
			&cli.Float64Flag{Name: "gaps", Usage: "leave this `SHARE` of the actions empty"},
			&cli.Float64Flag{Name: "substitutes", Usage: "give this `SHARE` of the ties a negative weight"},
			&cli.StringFlag{Name: "departures", Usage: "add a `LIST` of what real tables have: " + (^simulate.Departures(0)).String()},
			&cli.Uint64Flag{Name: "seed", Usage: "draw everything from seed `N`"},
		}}, {"Event logs", []cli.Flag{
			&cli.StringFlag{Name: "layout", Value: "long", Usage: "the `LAYOUT`: long, or events for a log"},
			&cli.Float64Flag{Name: "own-games", Value: 20, Usage: "a player draws a mean of `N` games by their popularity"},
			&cli.Float64Flag{Name: "take-up", Value: 0.15, Usage: "and takes up this `SHARE` of each neighbour's; 0 for strangers"},
		}}, {"Output", []cli.Flag{
			&cli.StringFlag{Name: "out", Usage: "write actions.csv, and the true truth.csv and benefits.csv, in `DIR`"},
			&cli.StringFlag{Name: "table", Usage: "write the actions to a new PostgreSQL table `NAME`"},
			postgresFlag(),
			&cli.BoolFlag{Name: "force", Usage: "replace those files, or a table that simulate made"},
			&cli.BoolFlag{Name: "json", Usage: "print the sizes and beta on standard output"},
		}}},
		run: runSimulate,
	}
}

func runSimulate(c *cli.Context, ui *console) error {
	settings, err := simulationFrom(c)
	if err != nil {
		return err
	}
	dir, name := c.String("out"), c.String("table")
	if dir == "" && name == "" {
		return fault.Invalid("say where the games go: --out DIR for files, --table NAME for PostgreSQL, or both")
	}
	if _, err := os.Lstat(filepath.Join(dir, "run.json")); err == nil && dir != "" {
		return fault.Invalid("%s holds a learned result, whose %s would be lost: give --out another folder", dir, trueBenefitsFile)
	}
	for _, base := range []string{actionsFile, truthFile, trueBenefitsFile} {
		if _, err := os.Lstat(filepath.Join(dir, base)); err == nil && dir != "" && !c.Bool("force") {
			return fault.Invalid("%s exists: name another folder, or replace it with --force", filepath.Join(dir, base))
		}
	}

	ui.progress("simulating")
	table, truth, err := simulate.Play(c.Context, settings)
	if err != nil {
		return err
	}
	ui.progress("writing")
	if dir != "" {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return fault.Invalid("cannot make the folder for --out: %w", err)
		}
	}
	if name != "" {
		if err := postgres.WriteTable(c.Context, c.String("postgres"), name, table, c.Bool("force")); err != nil {
			return err
		}
	}
	if dir == "" {
		ui.log.Warn("the true network was not kept: add --out DIR to write it")
	} else if err := writeSimulation(dir, table, truth); err != nil {
		return err
	}
	ui.log.Info("simulated", "players", settings.Players, "games", table.Games.Len(), "edges", len(truth.Edges), "beta", truth.Beta)
	if !c.Bool("json") {
		return nil
	}
	return ui.printJSON(struct {
		Players int     `json:"players"`
		Games   int     `json:"games"`
		Edges   int     `json:"edges"`
		Beta    float64 `json:"beta"`
	}{settings.Players, table.Games.Len(), len(truth.Edges), truth.Beta})
}

func simulationFrom(c *cli.Context) (simulate.Settings, error) {
	// In Settings a zero means the default, which is not what the user typed.
	if c.Int("players") == 0 || c.Int("games") == 0 || c.IsSet("degree") && c.Float64("degree") == 0 || c.Float64("own-games") == 0 {
		return simulate.Settings{}, fault.Invalid("--players, --games, --degree and --own-games must each be above 0")
	}
	layout := c.String("layout")
	if layout != "long" && layout != "events" {
		return simulate.Settings{}, fault.Invalid("simulate cannot write the layout %q: give --layout long or --layout events", layout)
	}
	settings := simulate.Settings{
		Players: c.Int("players"), Games: c.Int("games"),
		Graph: simulate.Graph(c.String("graph")), Degree: c.Float64("degree"), Rewire: ifSet(c, "rewire", c.Float64),
		Radius: ifSet(c, "radius", c.Float64), Noise: ifSet(c, "noise", c.Float64),
		Gaps: c.Float64("gaps"), Seed: c.Uint64("seed"), Substitutes: c.Float64("substitutes"),
		Events: layout == "events", TakeUp: ifSet(c, "take-up", c.Float64),
	}
	if c.IsSet("benefits") {
		settings.Benefits = simulate.Benefits(c.String("benefits"))
	}
	if c.IsSet("own-games") {
		settings.OwnGames = c.Float64("own-games")
	}
	err := settings.Departures.UnmarshalText([]byte(c.String("departures")))
	return settings, err
}

func writeSimulation(dir string, table *schema.Table, truth *schema.Network) error {
	benefits := &schema.Table{Players: truth.Players, Games: truth.Games, Actions: truth.Benefits, Events: truth.EventBenefits}
	return errors.Join(
		file.WriteTable(filepath.Join(dir, actionsFile), table, "action"),
		file.WriteTruth(filepath.Join(dir, truthFile), truth.Players, truth.Edges),
		file.WriteTable(filepath.Join(dir, trueBenefitsFile), benefits, "benefit"),
	)
}
