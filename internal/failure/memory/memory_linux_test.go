package memory

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/graphlearn/graphlearn/schema"
)

func TestWorkBeyondAnyMachineIsRefused(t *testing.T) {
	err := Require(1e15, "the table")
	if !errors.Is(err, ErrInsufficient) || errors.Is(err, schema.ErrInvalid) || !strings.Contains(err.Error(), "the table needs about 1000000.0 GB") {
		t.Errorf("got %v", err)
	}
}

func TestTheProcessLimitCountsWhatIsHeldButNotGarbage(t *testing.T) {
	var before unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
	if err := unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: uint64(mapped(statmSize) + 1e9), Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Setrlimit(unix.RLIMIT_AS, &before) }()
	var now unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &now); err == nil && now == before {
		t.Skip("the limit did not change, as under qemu-user")
	}

	const size = 600e6
	if err := Require(size, "the first"); err != nil {
		t.Fatal(err)
	}
	first := make([]byte, size)
	if err := Require(size, "the second"); err == nil || !strings.Contains(err.Error(), "raise ulimit -v") {
		t.Errorf("beside the first: %v", err)
	}
	runtime.KeepAlive(first)
	if err := Require(size, "the second"); err != nil {
		t.Errorf("after the first: %v", err)
	}
}
