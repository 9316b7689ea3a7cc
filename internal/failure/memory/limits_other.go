//go:build !linux

package memory

func processLimits(int64) []limit { return nil }

// swap is a guess, as macOS and Windows grow their swap files on demand.
func swap() int64 { return 8 << 30 }
