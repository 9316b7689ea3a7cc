package schema

import "errors"

// Test an error with [errors.Is] to learn whether to try again.
var (
	// ErrInvalid marks bad usage or bad data: the same call would fail again.
	ErrInvalid = errors.New("bad usage or data")
	// ErrTemporary marks a failure that may pass, such as a server that is down.
	ErrTemporary = errors.New("temporary failure")
)
