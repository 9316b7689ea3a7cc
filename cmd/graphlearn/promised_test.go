package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/testkit/promised"
)

func TestPromisedFlags(t *testing.T) {
	offered := []string{fmt.Sprintf("exit: done %d, failed %d, invalid %d, temporary %d", exitDone, exitFailed, exitInvalid, exitTemporary)}
	for _, cmd := range commands() {
		for _, flag := range cmd.flags() {
			kind := strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(fmt.Sprintf("%T", flag), "*cli."), "Flag"))
			if generic, ok := flag.(*cli.GenericFlag); ok {
				if _, isPaths := generic.Value.(*paths); isPaths {
					kind = "string" // it takes any text whole, as a string flag does, and may also repeat
				}
			}
			for _, name := range flag.Names() {
				offered = append(offered, fmt.Sprintf("%s --%s %s", cmd.name, name, kind))
				for _, variable := range flag.(cli.DocGenerationFlag).GetEnvVars() {
					offered = append(offered, fmt.Sprintf("%s --%s from $%s", cmd.name, name, variable))
				}
			}
		}
	}
	promised.Check(t, "testdata/flags.txt", offered)
}
