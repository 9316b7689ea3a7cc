package testenv

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// build keeps the binary in the checkout, so go skips the link while it is up to date.
var build = sync.OnceValues(func() (string, error) {
	path := filepath.Join(Root(), "bin", "test", "graphlearn")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/graphlearn")
	cmd.Dir = Root()
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building graphlearn: %w\n%s", err, output)
	}
	return path, nil
})

// Binary builds graphlearn, once, and returns its path.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Result is how a run of the binary ended. Exit is -1 after a fatal signal.
type Result struct {
	Exit           int
	Stdout, Stderr string
}

// Process is a running graphlearn.
type Process struct {
	*os.Process
	// Done is closed when the process has ended.
	Done   <-chan struct{}
	result Result
}

// Start runs graphlearn in the background, with env (NAME=value) added to the
// environment. It is killed if it outlives the test.
func Start(t testing.TB, env []string, args ...string) *Process {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), Binary(t), args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	p := &Process{Process: cmd.Process, Done: done}
	go func() {
		defer close(done)
		var exit *exec.ExitError
		if err := cmd.Wait(); err != nil && !errors.As(err, &exit) {
			fmt.Fprintln(&stderr, err)
		}
		p.result = Result{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	}()
	t.Cleanup(func() { <-done })
	return p
}

// Wait returns when the process has ended.
func (p *Process) Wait() Result {
	<-p.Done
	return p.result
}

// Run runs graphlearn to its end, with env (NAME=value) added to the environment.
func Run(t testing.TB, env []string, args ...string) Result {
	t.Helper()
	return Start(t, env, args...).Wait()
}

// MustRun is [Run] for a command that has to succeed.
func MustRun(t testing.TB, env []string, args ...string) Result {
	t.Helper()
	result := Run(t, env, args...)
	if result.Exit != 0 {
		t.Fatalf("graphlearn %s: exit %d\n%s", strings.Join(args, " "), result.Exit, result.Stderr)
	}
	return result
}
