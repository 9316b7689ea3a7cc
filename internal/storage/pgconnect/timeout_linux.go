package pgconnect

import (
	"cmp"
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// setUserTimeout ends a TCP connection whose data has gone unacknowledged for that long.
func setUserTimeout(dialer *net.Dialer, milliseconds int) {
	dialer.Control = func(network, _ string, conn syscall.RawConn) (err error) {
		if milliseconds == 0 || network == "unix" {
			return nil
		}
		reached := conn.Control(func(fd uintptr) {
			err = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, milliseconds)
		})
		return cmp.Or(reached, err)
	}
}
