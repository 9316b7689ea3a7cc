//go:build !(linux || darwin || freebsd || netbsd || openbsd || dragonfly)

package file

// lockFolder does nothing on a system that cannot lock a folder.
func lockFolder(string, bool) (unlock func()) { return func() {} }
