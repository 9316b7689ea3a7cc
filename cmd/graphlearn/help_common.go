package main

import "slices"

// essentials is what a command's short help shows.
type essentials struct {
	// required has an entry for each thing that the command cannot do without, with the flags of which one gives it.
	required [][]string
	// common are the flags that most people need, the most needed first. Those that the command lacks are passed over.
	common []string
}

func essentialsOf(command string) essentials {
	var (
		source   = sourceKeys
		learned  = []string{"result", "run", "network"}
		network  = []string{"network"}
		neo4j    = []string{"neo4j"}
		store    = []string{"store"}
		reading  = []string{"postgres", "layout", "player-column", "game-column", "action-column", "missing"}
		learning = slices.Concat([]string{"out", "neo4j"}, reading, []string{
			"period", "dry-run", "json", "config", "known-ties", "possible-ties", "node-label", "node-key",
			"partition-by", "window", "control-for", "min-probability", "store", "signs",
		})
		answering = []string{"game", "format", "top", "neo4j", "store"}
	)
	without := func(names []string, unwanted ...string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(unwanted, name) })
	}
	switch command {
	case "sync":
		return essentials{[][]string{source, network, neo4j}, learning}
	case "learn":
		return essentials{[][]string{source}, without(learning, "neo4j", "node-label", "node-key")}
	case "check":
		return essentials{[][]string{source}, slices.Concat(network, learning)}
	case "enqueue":
		return essentials{[][]string{source, network, store}, without(learning, "neo4j")}
	case "worker":
		return essentials{[][]string{store, neo4j}, slices.Concat(
			[]string{"concurrency", "threads", "job-timeout", "until-empty", "schedule"}, source, network, []string{"partition-by", "keep", "config"}, reading)}
	case "drop":
		return essentials{[][]string{network, neo4j}, []string{"all", "store", "json"}}
	case "whatif":
		return essentials{[][]string{learned}, append([]string{"set-benefit", "add-benefit", "remove-player", "add-tie", "remove-tie"}, answering...)}
	case "target":
		return essentials{[][]string{learned, {"budget", "ties"}}, append([]string{"goal", "tie-weight"}, answering...)}
	case "report":
		return essentials{[][]string{learned}, append([]string{"html"}, answering...)}
	case "simulate":
		return essentials{[][]string{{"out", "table"}}, []string{"players", "games", "layout", "graph", "degree", "radius", "benefits", "substitutes", "departures", "gaps", "seed", "postgres", "force", "json"}}
	case "evaluate":
		return essentials{[][]string{source, {"truth"}}, slices.Concat([]string{"learner", "true-benefits", "known-ties", "format"}, reading)}
	case "publish":
		return essentials{[][]string{store, {"run"}, neo4j}, []string{"dry-run", "force", "json"}}
	case "migrate", "runs":
		return essentials{[][]string{store}, []string{"network", "limit", "run", "compare", "batch", "wait", "json"}}
	}
	return essentials{}
}
