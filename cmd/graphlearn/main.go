// Command graphlearn learns who influences whom from a table of actions, and
// publishes the network to Neo4j. Run graphlearn --help for its commands.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/graphlearn/graphlearn/internal/failure/crash"
	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/failure/memory"
	"github.com/graphlearn/graphlearn/schema"
)

// commands lists the commands in the order of the help.
func commands() []command {
	return []command{
		// Learning and publishing.
		syncCommand(),
		learnCommand(),
		checkCommand(),
		dropCommand(),

		// Asking a learned game.
		whatifCommand(),
		targetCommand(),
		reportCommand(),

		// Testing the learners.
		simulateCommand(),
		evaluateCommand(),

		// History and workers.
		migrateCommand(),
		runsCommand(),
		publishCommand(),
		enqueueCommand(),
		workerCommand(),

		completionCommand(),
	}
}

// The exit statuses tell a scheduler what to do.
const (
	exitDone      = 0
	exitFailed    = 1
	exitInvalid   = 2  // do not retry
	exitTemporary = 75 // retry; EX_TEMPFAIL in sysexits.h
)

func main() {
	if status, acted := actAsInit(); acted {
		os.Exit(status)
	}
	os.Exit(runProcess(commands()))
}

func runProcess(all []command) int {
	abortOnCrash()
	memory.CollectNearLimit()
	ui := newConsole(os.Stdout, os.Stderr)
	err := crash.Guard(func() error {
		if outlets := os.Getenv(monitorVariable); outlets != "" {
			return runMonitor(outlets, ui)
		}
		return execute(stopOnSignal(), all, os.Args, ui)
	})
	ui.finish(err)
	return exitStatus(err)
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitDone
	// An error of both kinds is a batch in which a retry would mend some part.
	case errors.Is(err, schema.ErrTemporary):
		return exitTemporary
	case errors.Is(err, schema.ErrInvalid):
		return exitInvalid
	default:
		return exitFailed
	}
}

// stopOnSignal returns a context that the first SIGINT or SIGTERM cancels. A
// second signal ends the process at once.
func stopOnSignal() context.Context {
	ctx, stop := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		received := <-signals
		signal.Stop(signals)
		stop(fault.Temporary("stopped by a signal (%v)", received))
	}()
	return ctx
}
