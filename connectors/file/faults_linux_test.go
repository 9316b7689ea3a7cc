package file

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/schema"
)

func manyPlayers(n int) []string {
	players := make([]string, n)
	for i := range players {
		players[i] = fmt.Sprintf("p%05d", i)
	}
	return players
}

// child runs the calling test again in a process of its own, with a folder in its environment.
func child(t *testing.T, dir string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "RESULT_FOLDER="+dir)
	return cmd
}

func TestAKillLeavesAWholeResult(t *testing.T) {
	players := manyPlayers(60)
	if dir := os.Getenv("RESULT_FOLDER"); dir != "" {
		for scale := 1.0; ; scale++ {
			must(t, WriteResult(dir, sampleNetwork(players, scale), &schema.Run{}, allFiles()))
			fmt.Println("written")
		}
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(5, 6))
	for range 15 {
		cmd := child(t, dir)
		out, err := cmd.StdoutPipe()
		must(t, err)
		if err := cmd.Start(); errors.Is(err, syscall.ENOEXEC) {
			t.Skip("the test binary cannot start itself under an emulator")
		} else {
			must(t, err)
		}
		lines := bufio.NewScanner(out)
		for lines.Text() != "written" {
			if !lines.Scan() {
				t.Fatal("the writer could not take over the folder")
			}
		}
		time.Sleep(time.Duration(random.IntN(8000)) * time.Microsecond)
		must(t, cmd.Process.Kill())
		_ = cmd.Wait()
		if got, _, err := ReadResult(dir); err != nil || !reflect.DeepEqual(got, sampleNetwork(players, got.Beta)) {
			t.Fatalf("the kill left a mix of two results (%v): %s", err, names(t, dir))
		}
	}
}

// The disk is a small tmpfs, in a mount namespace that ends with the child.
func TestAFullDiskLeavesThePreviousResult(t *testing.T) {
	dir := os.Getenv("RESULT_FOLDER")
	if dir == "" {
		cmd := child(t, t.TempDir())
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		}
		out, err := cmd.CombinedOutput()
		if _, ran := errors.AsType[*exec.ExitError](err); ran {
			t.Fatalf("%s", out)
		} else if err != nil || strings.Contains(string(out), "SKIP") {
			t.Skipf("this system gives no private mount: %v %s", err, out)
		}
		return
	}
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=256k"); err != nil {
		t.Skip(err)
	}
	if err := failsWhole(t, dir, func() {}); !errors.Is(err, syscall.ENOSPC) || !errors.Is(err, schema.ErrTemporary) {
		t.Errorf("got %v", err)
	}
}

// This needs no privilege, so it runs where the test above cannot.
func TestAFailedWriteLeavesThePreviousResult(t *testing.T) {
	var before syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before))
	defer func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before)) }()
	err := failsWhole(t, t.TempDir(), func() {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 256 << 10, Max: before.Max}))
	})
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v", err)
	}
}

// failsWhole writes a small result, and then one whose scores.csv alone does not fit.
func failsWhole(t *testing.T, dir string, restrict func()) error {
	previous := sampleNetwork(manyPlayers(10), 1)
	must(t, WriteResult(dir, previous, &schema.Run{}, allFiles()))
	before, scores := names(t, dir), readFile(t, dir, scoresFile)
	restrict()
	err := WriteResult(dir, sampleNetwork(manyPlayers(300), 2), &schema.Run{}, allFiles())
	wantNetwork(t, dir, previous)
	if names(t, dir) != before || readFile(t, dir, scoresFile) != scores || !strings.Contains(fmt.Sprint(err), scoresFile) {
		t.Errorf("after %v the folder holds %s", err, names(t, dir))
	}
	return err
}
