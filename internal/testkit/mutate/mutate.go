// Package mutate gives fuzz tests a fixed set of damaged inputs, so that a plain
// go test fuzzes a little, the same way each time and with no instrumented build.
package mutate

import (
	"math/rand/v2"
	"slices"
)

var tokens = []string{
	",", ";", "\t", "\"", "'", "\n", "\r", " ", ".", "-", "=", "%", "(", "e", "0", "1", "999", "1e308",
	"NA", "Total", "Note: ", "\x00", "\xff", "\ufeff", "\u00a0", "€",
}

// Seeds returns the seeds, and then n mutations of them.
func Seeds(n int, seeds ...string) []string {
	random := rand.New(rand.NewPCG(uint64(n), uint64(len(seeds))))
	all := slices.Clone(seeds)
	for range n {
		text := seeds[random.IntN(len(seeds))]
		for range 1 + random.IntN(4) {
			start := random.IntN(len(text) + 1)
			end := min(start+random.IntN(8), len(text))
			token := tokens[random.IntN(len(tokens))]
			inserted, replaced, deleted, doubled := token+text[start:end], token, "", text[start:end]+text[start:end]
			text = text[:start] + []string{inserted, replaced, deleted, doubled}[random.IntN(4)] + text[end:]
		}
		all = append(all, text)
	}
	return all
}
