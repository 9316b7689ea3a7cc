//go:build !unix

package main

// On Windows the runtime's exit status of 2 cannot be changed.
func abortOnCrash() {}

func actAsInit() (status int, acted bool) { return 0, false }
