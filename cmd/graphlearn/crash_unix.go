//go:build unix

package main

import (
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"golang.org/x/term"
)

// abortOnCrash makes a fatal error of the runtime end in SIGABRT. Go would
// exit with status 2, which tells a scheduler that the data is at fault.
func abortOnCrash() {
	if os.Getenv("GOTRACEBACK") == "" {
		// A core dump would hold the user's table and passwords.
		_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{})
	}
	debug.SetTraceback("crash")
}

// actAsInit runs the command in a child if this is the first process of a container.
// Such a process cannot die of its own SIGABRT, and its end would take the monitor with it.
func actAsInit() (status int, acted bool) {
	if os.Getpid() != 1 {
		return 0, false
	}
	child, err := copyOfSelf()
	child.Args = os.Args
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if err != nil || child.Start() != nil {
		signal.Stop(signals)
		return 0, false
	}
	go func() {
		for received := range signals {
			// A terminal sends its interrupt to the child too, and a second one would end that at once.
			if received != os.Interrupt || !term.IsTerminal(int(os.Stdin.Fd())) {
				_ = child.Process.Signal(received)
			}
		}
	}()
	for status = exitFailed; ; {
		var ended syscall.WaitStatus
		switch pid, err := syscall.Wait4(-1, &ended, 0, nil); {
		case err == syscall.EINTR:
		case err != nil:
			return status, true
		case pid == child.Process.Pid && ended.Signaled():
			status = 128 + int(ended.Signal()) // as a shell reports it; the monitor is still to end
		case pid == child.Process.Pid:
			return ended.ExitStatus(), true
		}
	}
}
