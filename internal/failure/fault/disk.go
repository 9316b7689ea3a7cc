package fault

import (
	"errors"
	"runtime"
	"syscall"
)

// DiskFull reports whether a write failed for want of space or quota.
func DiskFull(err error) bool {
	errno, ok := errors.AsType[syscall.Errno](err)
	return ok && diskFullOn(runtime.GOOS, errno)
}

func diskFullOn(system string, errno syscall.Errno) bool {
	// On Windows, Go's ENOSPC is a made-up number that no call returns.
	const errorHandleDiskFull, errorDiskFull, errorDiskQuotaExceeded = 39, 112, 1295
	if system == "windows" {
		return errno == errorHandleDiskFull || errno == errorDiskFull || errno == errorDiskQuotaExceeded
	}
	return errno == syscall.ENOSPC || errno == syscall.EDQUOT
}
