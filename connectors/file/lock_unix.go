//go:build linux || darwin || freebsd || netbsd || openbsd || dragonfly

package file

import (
	"errors"
	"os"
	"syscall"
)

// lockFolder keeps a writer apart from other writers and readers. The lock dies
// with its process. Where the file system has no locks, there is none.
func lockFolder(dir string, write bool) (unlock func()) {
	f, err := os.Open(dir)
	if err != nil {
		return func() {}
	}
	how := syscall.LOCK_SH
	if write {
		how = syscall.LOCK_EX
	}
	for err = syscall.EINTR; errors.Is(err, syscall.EINTR); {
		err = syscall.Flock(int(f.Fd()), how)
	}
	return func() { _ = f.Close() }
}
