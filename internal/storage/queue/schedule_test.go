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
	for _, times := range []string{"", "nightly", "0 3 * *", "0 0 30 2 *", "CRON_TZ=UTC", "CRON_TZ=Nowhere 0 3 * * *"} {
		if _, err := ParseTimes(times); !errors.Is(err, schema.ErrInvalid) {
			t.Errorf("%q gave %v", times, err)
		}
	}
}
