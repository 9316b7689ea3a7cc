// Package fault makes errors of the kinds that package schema names, without
// adding the kind to the message.
package fault

import (
	"fmt"

	"github.com/graphlearn/graphlearn/schema"
)

// Invalid formats an error that is [schema.ErrInvalid]. It should name the cause and the fix.
func Invalid(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), schema.ErrInvalid}
}

// Temporary formats an error that is [schema.ErrTemporary].
func Temporary(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), schema.ErrTemporary}
}

type kinded struct {
	error
	kind error
}

func (e *kinded) Unwrap() []error { return []error{e.error, e.kind} }
