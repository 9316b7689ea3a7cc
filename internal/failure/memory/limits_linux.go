package memory

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// processLimits returns those that ulimit sets. They bound what is mapped, in use
// or not, and the Go runtime maps over a gigabyte before it allocates anything.
func processLimits(idle int64) (limits []limit) {
	add := func(resource int, flag string, field int) {
		var set unix.Rlimit
		if unix.Getrlimit(resource, &set) == nil && set.Cur < math.MaxInt64 {
			limits = append(limits, limit{
				size: int64(set.Cur), used: max(0, mapped(field)-idle),
				name: "the process's limit", fix: "raise ulimit " + flag,
			})
		}
	}
	add(unix.RLIMIT_AS, "-v", statmSize)
	add(unix.RLIMIT_DATA, "-d", statmData)
	return limits
}

// The fields of /proc/self/statm, which counts pages.
const (
	statmSize = 0
	statmData = 5
)

func mapped(field int) int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	var pages [statmData + 1]int64
	_, _ = fmt.Sscan(string(text), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5])
	return pages[field] * int64(os.Getpagesize())
}

func swap() int64 {
	var info unix.Sysinfo_t
	_ = unix.Sysinfo(&info)
	return int64(info.Totalswap) * int64(info.Unit)
}
