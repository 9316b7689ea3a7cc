package main

import (
	"flag"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// refuseRepeats finds a flag that takes one value and was given two, of which the
// parser has silently kept the last. args have been parsed once without an error.
func refuseRepeats(cmd command, args []string) (err error) {
	set := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, f := range cmd.flags() {
		var first *string
		isSwitch := !f.(cli.DocGenerationFlag).TakesValue()
		note := func(value string) error {
			// A switch that is only repeated, as in --quiet --quiet, loses nothing.
			if first != nil && err == nil && !takesMany(f) && (!isSwitch || value != *first) {
				// The values are not quoted, as one may hold a password.
				err = fault.Invalid("--%s is given twice, and takes one value; remove one of them", f.Names()[0])
			}
			first = &value
			return nil
		}
		for _, name := range f.Names() {
			if isSwitch {
				set.BoolFunc(name, "", note)
			} else {
				set.Func(name, "", note)
			}
		}
	}
	_ = set.Parse(args)
	return err
}

// takesMany reports whether a flag collects its values.
func takesMany(f cli.Flag) (many bool) {
	if generic, ok := f.(*cli.GenericFlag); ok {
		_, many = generic.Value.(interface{ Repeatable() })
	} else {
		_, many = f.(cli.DocGenerationSliceFlag)
	}
	return many
}
