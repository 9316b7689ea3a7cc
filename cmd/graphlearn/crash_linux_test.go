package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

var hoard []byte

// faults are ways for a command to end that no input should bring about.
var faults = map[string]func(){
	"panic":       func() { parallel.Threads(2).For(2, 1, func(_, _, _ int) { panic("out of range") }) },
	"stray panic": func() { go panic("in a library's goroutine"); select {} },
	"out of memory": func() {
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: 1 << 36, Max: 1 << 36})
		hoard = make([]byte, 1<<37)
	},
	"killed": func() { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL); select {} },
}

// TestFaultyProcess is the process that the test below starts. Its monitor is the graphlearn that testscript puts on the path.
func TestFaultyProcess(t *testing.T) {
	fault := faults[os.Getenv("FAULT")]
	if fault == nil {
		t.Skip("runs only as a child of TestACrashIsNotBadDataAndLeavesItsSummary")
	}
	os.Args = []string{"graphlearn", "learn", "--network", "n", "--json", "--metrics", os.Getenv("METRICS")}
	learn := learnCommand()
	learn.run = func(*cli.Context, *console) error { fault(); return nil }
	os.Exit(runProcess([]command{learn}))
}

func TestACrashIsNotBadDataAndLeavesItsSummary(t *testing.T) {
	for fault, want := range map[string]struct{ end, words string }{
		"panic":         {"exit status 1", "a bug in graphlearn: out of range"},
		"stray panic":   {"signal: aborted", "crashed"},
		"out of memory": {"signal: aborted", "memory"},
		"killed":        {"signal: killed", "was killed"},
	} {
		t.Run(fault, func(t *testing.T) {
			metrics := filepath.Join(t.TempDir(), "job.prom")
			child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestFaultyProcess$")
			child.Env = append(os.Environ(), "FAULT="+fault, "METRICS="+metrics, "TMPDIR="+t.TempDir())
			printed, err := child.Output()
			if exit, ok := errors.AsType[*exec.ExitError](err); !ok || !strings.HasPrefix(exit.String(), want.end) {
				t.Errorf("it ended with %v, want %s", err, want.end)
			}
			var run schema.Run
			if err := json.Unmarshal(printed, &run); err != nil || run.Status != schema.Failed || !strings.Contains(run.Error, want.words) {
				t.Errorf("it printed %s", printed)
			}
			if text, _ := os.ReadFile(metrics); !bytes.Contains(text, []byte(`graphlearn_success{network="n"} 0`)) {
				t.Errorf("the metrics are %q", text)
			}
		})
	}
}
