//go:build !linux

package pgconnect

import "net"

// setUserTimeout does nothing, as in libpq: only Linux has TCP_USER_TIMEOUT.
func setUserTimeout(*net.Dialer, int) {}
