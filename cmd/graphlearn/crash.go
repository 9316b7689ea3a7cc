package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime/debug"
	"syscall"
)

// A fatal error of the Go runtime, such as a failed allocation, runs none of our code, and
// neither does the kernel's killer. So a command that owes --json or --metrics starts a
// second, idle graphlearn, which writes them if the first ends without having done so.

// monitorVariable makes graphlearn a monitor, and holds its outlets as JSON.
const monitorVariable = "GRAPHLEARN_CRASH_MONITOR"

// startMonitor returns the function that dismisses the monitor. One that cannot be started
// is no reason to refuse the work.
func startMonitor(to outlets) (dismiss func()) {
	if !to.JSON && to.Metrics == "" {
		return func() {}
	}
	monitor, err := copyOfSelf()
	if err != nil {
		return func() {}
	}
	listening, speaking, err := os.Pipe()
	if err != nil {
		return func() {}
	}
	defer listening.Close()
	encoded, _ := json.Marshal(to)
	monitor.Env, monitor.Stdin = append(os.Environ(), monitorVariable+"="+string(encoded)), listening
	if monitor.Start() != nil {
		_ = speaking.Close()
		return func() {}
	}
	_ = debug.SetCrashOutput(speaking, debug.CrashOptions{})
	return func() {
		_, _ = monitor.Process.Kill(), monitor.Wait()
		_, _ = debug.SetCrashOutput(nil, debug.CrashOptions{}), speaking.Close()
	}
}

// copyOfSelf is this program, without arguments, on the same standard streams.
func copyOfSelf() (*exec.Cmd, error) {
	path, err := os.Executable()
	return &exec.Cmd{Path: path, Args: []string{os.Args[0]}, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}, err
}

// runMonitor waits for the runtime's last words, or for the pipe to close without any.
func runMonitor(encoded string, ui *console) error {
	// These reach the whole process group, and the command answers them itself.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
	var to outlets
	if err := json.Unmarshal([]byte(encoded), &to); err != nil {
		return errors.New(monitorVariable + " is for graphlearn's own use; unset it")
	}
	failure := errors.New("graphlearn was killed: by a user, a scheduler, or the kernel for want of memory")
	if words, _ := bufio.NewReader(os.Stdin).ReadString('\n'); words != "" {
		failure = errors.New("graphlearn crashed, through a bug or for want of memory; standard error has the cause and the stack")
	}
	err := to.report(ui, to.failedRun(failure), false)
	// The runtime would block on a full pipe.
	_, _ = io.Copy(io.Discard, os.Stdin)
	return err
}
