package guess

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/graphlearn/graphlearn/schema"
)

func TestTheLikeliestReading(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	moment := func() string {
		return start.Add(time.Duration(random.IntN(300*86400)) * time.Second).Format(time.RFC3339)
	}
	for header, c := range map[string]struct {
		row  func(i int) []any
		want schema.Shape
	}{
		"order_id,placed_at,productId,customer_id,region,amount": {
			func(i int) []any {
				customer := random.IntN(400)
				return []any{i, moment(), random.IntN(900), customer, customer % 3, random.IntN(9000)}
			},
			schema.Shape{Layout: schema.LayoutEvents, PlayerColumn: "customer_id", GameColumn: "productId", ActionColumn: "amount"},
		},
		"who,seen": {
			func(int) []any { return []any{fmt.Sprint("u", random.IntN(300)), moment()} },
			schema.Shape{Layout: schema.LayoutEvents, PlayerColumn: "who", GameColumn: "seen", Period: schema.PeriodDay},
		},
		"year,state,growth": {
			func(i int) []any { return []any{1900 + i/30, fmt.Sprint("s", i%30), random.Float64()} },
			schema.Shape{PlayerColumn: "state", GameColumn: "year", ActionColumn: "growth"},
		},
		"a,b,c": {
			func(i int) []any { return []any{i / 50, i % 50, random.IntN(5)} },
			schema.Shape{PlayerColumn: "a", GameColumn: "b", ActionColumn: "c"},
		},
		"user,movie,stars": {
			func(int) []any { return []any{random.IntN(50), random.IntN(40), random.IntN(5)} },
			schema.Shape{PlayerColumn: "user", GameColumn: "movie", ActionColumn: "stars", Aggregate: schema.AggregateMean, Missing: schema.MissingModel},
		},
		"date,note,AAPL,IBM,SAP,UBS": {
			func(i int) []any {
				return []any{start.AddDate(0, 0, i).Format(time.DateOnly), "x", random.Float64(), random.Float64(), random.Float64(), random.Float64()}
			},
			schema.Shape{Layout: schema.LayoutTransposed, GameColumn: "date", IgnoreColumns: []string{"note"}},
		},
		"anr,zh,be,lu,ur": {
			func(i int) []any {
				return []any{float64(i) / 2, random.Float64(), random.Float64(), random.Float64(), []string{".", "1"}[i%2]}
			},
			schema.Shape{Layout: schema.LayoutTransposed, GameColumn: "anr", Missing: schema.MissingModel},
		},
		"name,age,q1,q2,q3,q4": {
			func(i int) []any {
				return []any{fmt.Sprint("n", i), 20 + i%50, random.IntN(5), random.IntN(5), random.IntN(5), []string{"", "1", "2"}[i%3]}
			},
			schema.Shape{Layout: schema.LayoutWide, PlayerColumn: "name", IgnoreColumns: []string{"age"}, Missing: schema.MissingModel},
		},
	} {
		rows := make([][]string, 3000)
		for i := range rows {
			for _, value := range c.row(i) {
				rows[i] = append(rows[i], fmt.Sprint(value))
			}
		}
		if got := Shapes(strings.Split(header, ","), rows); len(got) == 0 || !reflect.DeepEqual(got[0], c.want) {
			t.Errorf("%s: got %+v", header, got)
		}
	}
}

func TestNoReadingOfAListOfNames(t *testing.T) {
	if got := Shapes([]string{"customer", "city"}, [][]string{{"a", "x"}, {"b", "x"}, {"c", "y"}}); got != nil {
		t.Errorf("got %+v", got)
	}
}
