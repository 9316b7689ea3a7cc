package queue

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// ParseTimes reads five cron fields, or a word such as @daily or @every 6h. Times
// are in UTC, on whichever machine, unless the text begins with CRON_TZ=Zone.
func ParseTimes(times string) (cron.Schedule, error) {
	fields := strings.Fields(times)
	if !strings.HasPrefix(times, "CRON_TZ=") && !strings.HasPrefix(times, "TZ=") {
		fields = slices.Insert(fields, 0, "CRON_TZ=UTC")
	}
	switch last := &fields[len(fields)-1]; {
	case len(fields) == 6:
		*last = sundayAsZero(*last)
	case len(fields) == 3 && fields[1] == "@every":
		// The parser would silently make it a second.
		if interval, err := time.ParseDuration(*last); err == nil && interval <= 0 {
			return nil, fault.Invalid(`--schedule %q: the interval must be positive, as in "@every 30m"`, times)
		}
	}
	// Without a space, the parser panics on a zone alone.
	parsed, err := cron.ParseStandard(fields[0] + " " + strings.Join(fields[1:], " "))
	if err != nil {
		return nil, fault.Invalid(`--schedule %q: %w; give five cron fields such as "0 3 * * *", or @hourly, @daily or "@every 30m"`, times, err)
	}
	if parsed.Next(time.Now()).IsZero() {
		return nil, fault.Invalid("--schedule %q names a day that never comes", times)
	}
	return parsed, nil
}

var (
	weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}
	toSunday = regexp.MustCompile(`^(?:([0-7])-7|(mon|tue|wed|thu|fri|sat)-(?:7|sun))(?:/([1-7]))?$`)
)

// sundayAsZero rewrites the days of the week for the parser. In crontab a week may also end with Sunday, as 7.
func sundayAsZero(field string) string {
	var days []string
	for item := range strings.SplitSeq(strings.ToLower(field), ",") {
		if item == "7" {
			item = "0"
		}
		span := toSunday.FindStringSubmatch(item)
		if span == nil {
			days = append(days, item)
			continue
		}
		first, err := strconv.Atoi(span[1])
		if err != nil {
			first = slices.Index(weekdays, span[2])
		}
		step, _ := strconv.Atoi(cmp.Or(span[3], "1"))
		for day := first; day <= 7; day += step {
			days = append(days, weekdays[day%7])
		}
	}
	return strings.Join(days, ",")
}

// nextTime is a schedule's first time after now. An interval counts from the time
// that was last due, if there is one, so that a late start does not shift all later ones.
func nextTime(times cron.Schedule, due *time.Time, now time.Time) time.Time {
	if every, ok := times.(cron.ConstantDelaySchedule); ok && due != nil {
		return due.Add(now.Sub(*due).Truncate(every.Delay) + every.Delay)
	}
	return times.Next(now)
}
