package ident

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

func orderOf(t *testing.T, ids []string, headings bool) Axis {
	t.Helper()
	x, err := (&Dictionary{Text: ids}).GameOrder("", headings)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func series(layout string, year, count, months, days int) (ids []string) {
	for i := range count {
		ids = append(ids, time.Date(year, time.Month(1+i*months), 1+i*days, 0, 0, 0, 0, time.UTC).Format(layout))
	}
	return ids
}

func split(ids string) []string { return strings.Split(ids, "|") }

func TestGamesFallIntoTheOrderOfTime(t *testing.T) {
	for isGuess, cases := range map[bool][][]string{
		false: {
			series("Jan-06", 1960, 200, 1, 0), series("Jan-06", 1995, 120, 1, 0), series("2006.1", 2023, 24, 1, 0), series("02Jan2006", 2023, 400, 0, 1),
			series("1/2/06", 1999, 500, 0, 1), series("X01.02.2006", 2023, 400, 0, 1), series("Monday, January 2, 2006", 2023, 60, 0, 1),
			series("sales_Jan_2006", 2023, 24, 1, 0), series("Mon Jan 2 15:04:05 2006", 2023, 60, 0, 1),
			split("31DEC23:23:00:00|01JAN24:09:00:00|01JAN24:10:00:00"), split("Q4-23|Q1-24|Q2-24"), split("4Q99|1Q00"), split("4 Q 2023|1 Q 2024"),
			split("52 WK 2023|1 WK 2024|10 WK 2024"), split("2023m12|2024m1|2024m10"), split("H2 2023|H1 2024"), split("Dez 2023|März 2024|Mai 2024"),
			split("1er août 2023|2 févr. 2024"), split("9:00 AM|12:30 PM|1:00 PM"), split("1.1|1.2|1.10"), split("2023|2023.25|2023.5|2023.75"),
			split("g1|g2|g10"), split("2023-P9|2023-P13|2024-P1"), split("2024-01-01T00:00:00.0000001Z|2024-01-01T00:00:00.00000011Z"),
		},
		true: {
			series("Jan 02", 2023, 90, 0, 1), series("Jan-06", 2020, 48, 1, 0), series("2-Jan", 2023, 40, 0, 7), series("06-01-02", 2023, 400, 0, 1),
			split("Nov|Dec|Jan|Feb"), split("Mon|Tue|Wed|Thu|Fri|Sat|Sun"), split("Fall 2023|Spring 2024|Summer 2024"),
			split("high|low|mid"), split("Q1_10|Q1_11|Q2_10"), split("item 1-12|item 2-11"),
		},
	} {
		for _, want := range cases {
			shuffled := slices.Clone(want)
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(want), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
			if x := orderOf(t, shuffled, false); !slices.Equal(x.IDs.Text, want) || (x.Guess != "") != isGuess {
				t.Errorf("%q: got %.200s with the guess %q", want[0], fmt.Sprint(x.IDs.Text), x.Guess)
			}
		}
	}
}

func TestHeadingsSettleWhatTheirSpellingLeavesOpen(t *testing.T) {
	for _, want := range [][]string{
		series("Jan 02", 2023, 90, 0, 1), series("Jan-06", 2020, 48, 1, 0), split("Apr|Jul|Oct|Jan"), split("Sun|Mon|Tue"),
		split("Fall 2023|Winter 2023|Spring 2024"), split("2023.9|2023.13|2023.20"), split("after|before"),
	} {
		if x := orderOf(t, want, true); !slices.Equal(x.IDs.Text, want) || x.Guess != "" {
			t.Errorf("%q: got %.200s with the guess %q", want[0], fmt.Sprint(x.IDs.Text), x.Guess)
		}
	}
	if x := orderOf(t, split("Mar-24|Feb-24|Jan-24|Dec-23"), true); x.IDs.Text[0] != "Dec-23" {
		t.Errorf("the newest first gave %q", x.IDs.Text)
	}
}
