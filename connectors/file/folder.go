package file

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// A result is several files, and no system call replaces several at once. So they
// are written in stagingDir, which one rename turns into readyDir: that is the
// commit. Then they move out, run.json last. If a kill interrupts that, readers
// take what is still in readyDir first, and the next writer finishes the moves.
const (
	stagingDir = ".graphlearn-staging"
	readyDir   = ".graphlearn-ready"
)

// The files of a result.
const (
	runFile      = "run.json"
	edgesFile    = "edges.csv"
	benefitsFile = "benefits.csv"
	playersFile  = "players.csv"
	gamesFile    = "games.csv"
	scoresFile   = "scores.csv"
	graphMLFile  = "network.graphml"
)

// resultFiles are in the order that they move in.
var resultFiles = []string{edgesFile, benefitsFile, playersFile, gamesFile, scoresFile, graphMLFile, runFile}

// output is a file to write. A write error stays in the buffer, and is reported when it is flushed.
type output struct {
	name  string
	write func(*bufio.Writer) error
}

// CheckFolder reports whether [WriteResult] could write to dir. Call it before a
// long solve. It leaves nothing behind.
func CheckFolder(dir string) error {
	existing := dir
	for {
		info, err := os.Stat(existing)
		if err == nil && !info.IsDir() {
			return fault.Invalid("%s is a file: give --out a folder", existing)
		}
		if parent := filepath.Dir(existing); err != nil && parent != existing {
			existing = parent
			continue
		}
		break
	}
	probe, err := os.MkdirTemp(existing, ".graphlearn-probe")
	if err != nil {
		return writeError(dir, err)
	}
	if err := os.Remove(probe); err != nil {
		return writeError(dir, err)
	}
	defer lockFolder(dir, false)()
	return refuseOthersFiles(dir, ResultOptions{}.files(false))
}

// refuseOthersFiles makes sure that each of the names is free, or is from an earlier run.
func refuseOthersFiles(dir string, names []string) error {
	ours, err := listedFiles(currentPath(dir, runFile))
	if err != nil {
		return err
	}
	// A commit that was cut short has not yet removed the files of the run before it.
	if before, err := listedFiles(filepath.Join(dir, runFile)); err == nil {
		ours = append(ours, before...)
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if info, err := os.Lstat(path); err == nil && (info.IsDir() || !slices.Contains(ours, name)) {
			return fault.Invalid("%s is not from an earlier run of graphlearn, and would be overwritten: move it away, or give --out another folder", path)
		}
	}
	return nil
}

// listedFiles returns the files that a run.json says it was written with, and none if it is not ours.
func listedFiles(path string) ([]string, error) {
	var doc struct {
		FormatVersion int `json:"formatVersion"`
		Folder        struct {
			Files []string `json:"files"`
		} `json:"folder"`
	}
	if content, err := os.ReadFile(path); err == nil {
		_ = json.Unmarshal(content, &doc)
	}
	return doc.Folder.Files, checkVersion(path, doc.FormatVersion)
}

func checkVersion(path string, version int) error {
	if version > schema.FormatVersion {
		return fault.Invalid("%s has format version %d, and this graphlearn knows versions up to %d: upgrade graphlearn", path, version, schema.FormatVersion)
	}
	return nil
}

// currentPath is where the committed version of a file is.
func currentPath(dir, name string) string {
	ready := filepath.Join(dir, readyDir, name)
	if _, err := os.Stat(ready); err == nil {
		return ready
	}
	return filepath.Join(dir, name)
}

// replaceFiles puts all the outputs in place of the earlier run's files, or none.
func replaceFiles(dir string, outputs []output) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return writeError(dir, err)
	}
	defer lockFolder(dir, true)()
	var names []string
	for _, out := range outputs {
		names = append(names, out.name)
	}
	if err := refuseOthersFiles(dir, names); err != nil {
		return err
	}
	staging := filepath.Join(dir, stagingDir)
	defer os.RemoveAll(staging)
	if err := errors.Join(finishCommit(dir), os.RemoveAll(staging), os.Mkdir(staging, 0o777)); err != nil {
		return writeError(dir, err)
	}
	for _, out := range outputs {
		if err := writeFile(filepath.Join(staging, out.name), filepath.Join(dir, out.name), out.write); err != nil {
			return err
		}
	}
	syncFolder(staging)
	if err := os.Rename(staging, filepath.Join(dir, readyDir)); err != nil {
		return writeError(dir, err)
	}
	if err := finishCommit(dir); err != nil {
		return fmt.Errorf("the new result is in %s, and could not be moved out of it: %w", filepath.Join(dir, readyDir), err)
	}
	return nil
}

// finishCommit moves the files of readyDir, if there is one, into place. It may be repeated.
func finishCommit(dir string) error {
	ready := filepath.Join(dir, readyDir)
	fresh, _ := listedFiles(filepath.Join(ready, runFile))
	if len(fresh) > 0 {
		syncFolder(dir)
		earlier, _ := listedFiles(filepath.Join(dir, runFile))
		for _, name := range resultFiles {
			var err error
			if slices.Contains(fresh, name) {
				err = os.Rename(filepath.Join(ready, name), filepath.Join(dir, name))
			} else if slices.Contains(earlier, name) {
				err = os.Remove(filepath.Join(dir, name))
			}
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		syncFolder(dir)
	}
	return os.RemoveAll(ready)
}

// writeFile writes a new file at path that is meant to replace the one at final, and so takes its mode.
func writeFile(path, final string, write func(*bufio.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return writeError(final, err)
	}
	defer f.Close()
	if info, err := os.Stat(final); err == nil {
		_ = f.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	w := bufio.NewWriterSize(f, 256<<10)
	if err := write(w); err != nil && w.Flush() == nil {
		return err
	}
	for _, step := range []func() error{w.Flush, f.Sync, f.Close} {
		if err := step(); err != nil {
			return writeError(final, err)
		}
	}
	return nil
}

// replaceFile writes one file whole, or leaves it as it was.
func replaceFile(path string, write func(*bufio.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return writeError(path, err)
	}
	defer lockFolder(dir, true)()
	temporary := filepath.Join(dir, stagingDir+"-"+filepath.Base(path))
	_ = os.Remove(temporary) // left by a kill
	defer os.Remove(temporary)
	if err := writeFile(temporary, path, write); err != nil {
		return err
	}
	if err := os.Rename(temporary, path); err != nil {
		return writeError(path, err)
	}
	return nil
}

// syncFolder makes renames last through a power cut, where the system can.
func syncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

func writeError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // its path is the temporary one
	}
	switch {
	case fault.DiskFull(err):
		return fault.Temporary("cannot write %s: %w. The earlier files are as they were; free some space and run again", path, err)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, fs.ErrNotExist):
		return fault.Invalid("cannot write %s: %w. Give --out a folder that you may write to", path, err)
	}
	return fmt.Errorf("cannot write %s: %w. The earlier files are as they were", path, err)
}
