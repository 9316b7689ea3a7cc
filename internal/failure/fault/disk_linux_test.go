package fault

import (
	"os"
	"syscall"
	"testing"
)

func TestDiskFull(t *testing.T) {
	if err := os.WriteFile("/dev/full", []byte("x"), 0o600); !DiskFull(err) {
		t.Errorf("%v is not taken for a full disk", err)
	}
	if _, err := os.Open("/absent"); DiskFull(err) {
		t.Errorf("%v is taken for a full disk", err)
	}
	// ERROR_DISK_FULL has the number of EHOSTDOWN.
	if !diskFullOn("windows", syscall.Errno(112)) || diskFullOn("linux", syscall.Errno(112)) {
		t.Error("112 is a full disk on Windows, and only there")
	}
}
