package main

import (
	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/learner"
)

func learnerFlags() flagGroup {
	return flagGroup{"Learner", []cli.Flag{
		&cli.StringFlag{Name: "learner", Usage: "the learner's `NAME`: independent or homophilous", DefaultText: "independent"},
		&cli.Float64Flag{Name: "beta", Usage: "strength `B` of peer effects: positive for complements, negative for substitutes", DefaultText: "0.5"},
		&cli.Float64Flag{Name: "theta1", Usage: "weight `T` of the penalty on the network; larger gives more and weaker edges", DefaultText: "from the table"},
		&cli.Float64Flag{Name: "theta2", Usage: "weight `T` of the penalty on the benefits", DefaultText: "small"},
		&cli.StringFlag{Name: "normalize", Usage: "`HOW` to scale the table first: standard or none", DefaultText: "standard"},
		&cli.Float64Flag{Name: "tolerance", Usage: "stop at this relative `GAP` to the optimum"},
		&cli.IntFlag{Name: "max-iterations", Usage: "give up after `N` iterations"},
		&cli.IntFlag{Name: "max-edges", Usage: "refuse a network of more than `N` edges"},
		&cli.IntFlag{Name: "threads", Usage: "use `N` cores; the result is the same", DefaultText: "all"},
		&cli.Uint64Flag{Name: "seed", Usage: "start the homophilous learner at random, from seed `N`"},
	}}
}

func learnerFrom(c *cli.Context) (learner.Settings, error) {
	return learner.Settings{
		Learner:       learner.Method(c.String("learner")),
		Normalize:     learner.Normalization(c.String("normalize")),
		Beta:          ifSet(c, "beta", c.Float64),
		Theta1:        ifSet(c, "theta1", c.Float64),
		Theta2:        ifSet(c, "theta2", c.Float64),
		Tolerance:     c.Float64("tolerance"),
		MaxIterations: c.Int("max-iterations"),
		Seed:          ifSet(c, "seed", c.Uint64),
		MaxEdges:      c.Int("max-edges"),
		Threads:       c.Int("threads"),
	}, nil
}

// ifSet returns a flag's value, or nil where the user gave none.
func ifSet[T any](c *cli.Context, name string, get func(string) T) *T {
	if !c.IsSet(name) {
		return nil
	}
	return new(get(name))
}
