package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/learner"
)

func learnerFlags() flagGroup {
	return flagGroup{"Learner", slices.Concat([]cli.Flag{
		&cli.StringFlag{
			Name: "learner", Usage: "the learner's `NAME`: " + learnerNames(),
			DefaultText: "auto, or independent with --beta, a theta, --degree or --normalize",
		},
	}, tuningFlags())}
}

func learnerNames() string {
	var names []string
	for _, method := range learner.Methods() {
		names = append(names, string(method))
	}
	return strings.Join(names, ", ")
}

// tuningFlags are all of the learner's flags but its name.
func tuningFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "signs", Usage: "the `KIND` of ties: complements, substitutes, or mixed for both", DefaultText: "one of the first two, from the table"},
		&cli.Float64Flag{Name: "min-probability", Usage: "publish the edges whose probability is at least `P`", DefaultText: "the cut with the best expected F1"},
		&cli.BoolFlag{Name: "no-treatment", Usage: "leave shocks, skew, outliers, trends and cycles in the table", DisableDefaultText: true},
		&cli.StringFlag{Name: "beta", Usage: "strength `B` of peer effects: positive for complements, negative for substitutes, or auto", DefaultText: "0.5, or auto's choice"},
		&cli.Float64Flag{Name: "degree", Usage: "aim for a mean of `D` neighbours a player, in place of --theta1 or --penalty", DefaultText: "from the table"},
		&cli.Float64Flag{Name: "theta1", Usage: "weight `T` of the penalty on the network; larger gives more and weaker edges", DefaultText: "from the table"},
		&cli.Float64Flag{Name: "theta2", Usage: "weight `T` of the penalty on the benefits", DefaultText: "small"},
		&cli.Float64Flag{Name: "penalty", Usage: "weight `P` of the likelihood's or the glasso's penalty; larger gives fewer edges", DefaultText: "from the table's size"},
		&cli.BoolFlag{Name: "one-scale", Usage: "give the likelihood one scale for all players, not one each", DisableDefaultText: true},
		&cli.StringFlag{Name: "normalize", Usage: "`HOW` to scale the table first: standard, players, factor or none", DefaultText: "standard, or auto's choice"},
		&cli.Float64Flag{Name: "fdr", Usage: "keep only the edges that pass at the false-discovery rate `Q`, and add qValue", DefaultText: "keep all"},
		&cli.IntFlag{Name: "bootstrap", Usage: "learn again from `M` resamplings of the games, and add stability", DefaultText: "none"},
		&cli.Float64Flag{Name: "tolerance", Usage: "stop at this relative `GAP` to the optimum", DefaultText: "1e-9"},
		&cli.IntFlag{Name: "max-iterations", Usage: "give up after `N` iterations", DefaultText: "200000"},
		&cli.IntFlag{Name: "max-edges", Usage: "refuse a network of more than `N` edges", DefaultText: "50000000"},
		&cli.IntFlag{Name: "threads", Usage: "use `N` cores; the result is the same", DefaultText: "all"},
		&cli.Uint64Flag{Name: "seed", Usage: "draw the homophilous learner's start, and the resamplings, from seed `N`", DefaultText: "no random start"},
	}
}

func learnerFrom(c *cli.Context) (learner.Settings, error) {
	settings, err := tuningFrom(c)
	if err != nil {
		return settings, err
	}
	settings.Learner = learner.Method(c.String("learner"))
	return settings, settings.Validate()
}

func tuningFrom(c *cli.Context) (learner.Settings, error) {
	settings := learner.Settings{
		Normalize:      learner.Normalization(c.String("normalize")),
		AutoBeta:       c.String("beta") == "auto",
		Theta1:         ifSet(c, "theta1", c.Float64),
		Theta2:         ifSet(c, "theta2", c.Float64),
		Degree:         c.Float64("degree"),
		Penalty:        ifSet(c, "penalty", c.Float64),
		OneScale:       c.Bool("one-scale"),
		Signs:          learner.Signs(c.String("signs")),
		MinProbability: c.Float64("min-probability"),
		NoTreatment:    c.Bool("no-treatment"),
		FDR:            c.Float64("fdr"),
		Bootstrap:      c.Int("bootstrap"),
		Tolerance:      c.Float64("tolerance"),
		MaxIterations:  c.Int("max-iterations"),
		Seed:           ifSet(c, "seed", c.Uint64),
		MaxEdges:       c.Int("max-edges"),
		Threads:        c.Int("threads"),
	}
	if c.IsSet("beta") && !settings.AutoBeta {
		beta, err := strconv.ParseFloat(c.String("beta"), 64)
		if err != nil {
			return settings, fault.Invalid("--beta %q is no number: give one such as 0.5 or -0.5, or auto", c.String("beta"))
		}
		settings.Beta = &beta
	}
	// In Settings these zeros mean "not asked for", which is not what the user typed.
	for _, name := range []string{"degree", "fdr", "min-probability", "tolerance", "max-iterations", "max-edges"} {
		if c.IsSet(name) && c.Float64(name) == 0 {
			return settings, fault.Invalid("--%s 0 is out of range: give a number above 0, or leave it out", name)
		}
	}
	return settings, nil
}

// ifSet returns a flag's value, or nil where the user gave none.
func ifSet[T any](c *cli.Context, name string, get func(string) T) *T {
	if !c.IsSet(name) {
		return nil
	}
	return new(get(name))
}
