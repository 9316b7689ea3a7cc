package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"graphlearn": main})
}

// TestScripts runs the scenarios in testdata/script. They need no server. Each
// finds actions.csv (region, player, game, action): 2 regions of 6 players, and 12 games.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			return os.WriteFile(env.WorkDir+"/actions.csv", sampleActions(), 0o600)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus},
	})
}

// wantStatus is the script command "status N PROGRAM ARGS", an exec that must end with exit status N.
func wantStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARGS")
	}
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func sampleActions() []byte {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("region,player,game,action\n")
	for game := 1; game <= 12; game++ {
		var shared float64
		for player := range 12 {
			if player%2 == 0 {
				shared = 3 * random.NormFloat64()
			}
			fmt.Fprintf(&text, "%s,p%d,%d,%.4f\n", []string{"north", "../south"}[player/6], player, game, shared+random.NormFloat64())
		}
	}
	return []byte(text.String())
}
