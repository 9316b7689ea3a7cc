package queue

import (
	"errors"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/schema"
)

func TestTimesAreInUTCUnlessZoned(t *testing.T) {
	now := time.Date(2030, 1, 1, 12, 0, 0, 0, time.FixedZone("far east", 11*3600))
	for times, want := range map[string]string{
		"0 3 * * *":                       "2030-01-01T03:00:00Z",
		"0 3 * * 7":                       "2030-01-06T03:00:00Z",
		"0 3 * * 6-7":                     "2030-01-05T03:00:00Z",
		"0 3 * * 1,7":                     "2030-01-06T03:00:00Z",
		"0 0 * * 1-7/6":                   "2030-01-06T00:00:00Z",
		"0 0 * * 1-7/7":                   "2030-01-07T00:00:00Z",
		"0 3 * * SAT-SUN":                 "2030-01-05T03:00:00Z",
		"0 3 7 * *":                       "2030-01-07T03:00:00Z",
		"@daily":                          "2030-01-02T00:00:00Z",
		"@every 90m":                      "2030-01-01T02:30:00Z",
		"CRON_TZ=Europe/Zurich 0 3 * * *": "2030-01-01T02:00:00Z",
	} {
		parsed, err := ParseTimes(times)
		if err != nil {
			t.Fatal(err)
		}
		if got := parsed.Next(now).UTC().Format(time.RFC3339); got != want {
			t.Errorf("%s is next at %s, want %s", times, got, want)
		}
	}
	for _, times := range []string{"", "nightly", "0 3 * * 8", "0 3 * * 8-7", "0 3 * * 1-7/0", "@every 0s", "@every -5m", "0 3 * *", "0 0 30 2 *", "CRON_TZ=UTC", "CRON_TZ=Nowhere 0 3 * * *"} {
		if _, err := ParseTimes(times); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("%q gave %v", times, err)
		}
	}
}

func TestAnIntervalKeepsItsBeatAndMissedTimesRunOnce(t *testing.T) {
	times, err := ParseTimes("@every 24h")
	if err != nil {
		t.Fatal(err)
	}
	due := time.Date(2030, 1, 1, 3, 0, 0, 0, time.UTC)
	for late, want := range map[time.Duration]time.Duration{time.Second: 24, 5 * time.Hour: 24, 75 * time.Hour: 96} {
		if next := nextTime(times, &due, due.Add(late)); next.Sub(due) != want*time.Hour {
			t.Errorf("started %v late, the next is at %v", late, next)
		}
	}
}
