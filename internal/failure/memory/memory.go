// Package memory refuses work that cannot fit in memory, before it is begun. Go
// cannot recover from a failed allocation, and the kernel kills without a word.
package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// ErrInsufficient marks a refusal. It is not schema.ErrInvalid: the data is
// sound, and the same work may succeed on a worker with more memory.
var ErrInsufficient = errors.New("not enough memory")

// Require returns an error if the process cannot allocate bytes on top of what it
// holds now. what is the subject of "needs", such as "a table of 9 players and 5 games".
// The caller may add what would need less.
func Require(bytes int64, what string) error {
	// Callers may ask in a loop, and an estimate this small is within the error of the limits.
	const negligible = 1 << 20
	if bytes < negligible || bytes <= tightest().left() {
		return nil
	}
	runtime.GC() // garbage counts as held until it is collected
	return tightest().admit(bytes, what)
}

// CollectNearLimit makes the garbage collector work harder as the process nears
// its limit, unless GOMEMLIMIT is set. By default Go lets the heap grow to twice
// what is in use, so work that [Require] admitted could still die of its garbage.
func CollectNearLimit() {
	if l := tightest(); os.Getenv("GOMEMLIMIT") == "" && l.size < math.MaxInt64 && l.left() > 0 {
		// A tenth is left for what the runtime does not count, such as the program's code.
		debug.SetMemoryLimit((readUsage().held + l.left()) / 10 * 9)
	}
}

// limit is one bound on the process's memory, in bytes.
type limit struct {
	size, used int64
	name, fix  string
}

func (l limit) left() int64 { return max(0, l.size-l.used) }

func (l limit) admit(bytes int64, what string) error {
	if bytes <= l.left() {
		return nil
	}
	return fmt.Errorf("%w: %s needs about %s, and %s of %s leaves %s; %s",
		ErrInsufficient, what, format(bytes), l.name, format(l.size), format(l.left()), l.fix)
}

// residentLimits bound the memory in use. Other processes are not counted against
// them, as they come and go: only work that can never fit is refused.
var residentLimits = sync.OnceValue(func() (limits []limit) {
	if size, err := memlimit.FromSystem(); err == nil {
		limits = append(limits, limit{size: int64(size) + swap(), name: "this machine's memory", fix: "use a larger machine"})
	}
	if size, err := memlimit.FromCgroup(); err == nil && size < math.MaxInt64 {
		limits = append(limits, limit{size: int64(size), name: "the cgroup's limit", fix: "raise the memory limit of the container or the service"})
	}
	return limits
})

func tightest() limit {
	now := readUsage()
	limits := processLimits(now.idle)
	for _, l := range residentLimits() {
		l.used = now.held
		limits = append(limits, l)
	}
	least := limit{size: math.MaxInt64}
	for _, l := range limits {
		if l.left() < least.left() {
			least = l
		}
	}
	return least
}

// usage divides what the runtime has mapped into what it holds and what it can use again.
type usage struct{ held, idle int64 }

func readUsage() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	idle := int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return usage{held: int64(samples[0].Value.Uint64()) - idle, idle: idle}
}

func format(bytes int64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
}
