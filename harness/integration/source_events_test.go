//go:build integration

package integration

import (
	"fmt"
	"testing"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/harness/testenv"
	"github.com/graphlearn/graphlearn/schema"
)

const ordersSQL = `
	CREATE TABLE orders (customer int, product text, at timestamptz, amount numeric, shop text, tier text, zip text, flags bit(3), paid bit(1));
	INSERT INTO orders VALUES
		(10, 'tea',  '2024-01-31 23:30+00', 4.50,  'n', 'gold',  '10', '101', '1'),
		(10, 'tea',  '2024-02-01 09:00+00', -1.25, 'n', 'gold',  '10', '101', '1'),
		(9,  'milk', '2024-01-15 12:00+00', 2,     'n', 'basic', '9',  '011', '0'),
		(9,  'milk', '2024-02-15 12:00+00', -2,    'n', 'basic', '9',  '011', '1'),
		(9,  'tea',  '2024-02-16 12:00+00', 99,    's', 'basic', '9',  '011', '1')`

func TestSourceEventsAndPeriods(t *testing.T) {
	db := testenv.NewSchema(t)
	db.Exec(t, ordersSQL)
	for want, shape := range map[string]schema.Shape{
		"[milk tea] {[0 2 3] [0 1 1] [2 1 2]}":            {GameColumn: "product"},
		"[milk tea] {[0 1 2] [1 1] [99 3.25]}":            {GameColumn: "product", ActionColumn: "amount"},
		"[milk tea] {[0 0 1] [1] [3.25]}":                 {GameColumn: "product", ActionColumn: "amount", NA: []string{"99"}},
		"[milk tea] {[0 2 3] [0 1 1] [1 1 2]}":            {GameColumn: "product", ActionColumn: "paid"},
		"[2024-01 2024-02] {[0 2 4] [0 1 0 1] [1 2 1 1]}": {GameColumn: "at", Period: schema.PeriodMonth},
		"[2024-01 2024-02] {[0 2 3] [0 1 1] [1 2 2]}":     {GameColumn: "at", Period: schema.PeriodMonth, TimeZone: "Europe/Zurich"},
	} {
		shape.Layout, shape.PlayerColumn = schema.LayoutEvents, "customer"
		table := sourceRead(t, postgres.Source{URL: db.URL, Table: "orders", Shape: shape})
		if got := fmt.Sprint(table.Games.Text, *table.Events); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	s := postgres.Source{URL: db.URL, Table: "orders", Shape: schema.Shape{
		Layout: schema.LayoutEvents, PlayerColumn: "customer", GameColumn: "product", PlayerProperties: []string{"tier"},
	}}
	shops, err := s.ReadPartitions(t.Context(), "shop")
	if err != nil || len(shops) != 2 || fmt.Sprint(shops[0].Table.Properties, shops[1].Table.Events.Values) != "[{tier [basic gold]}] [1]" {
		t.Errorf("got %v, %v", shops, err)
	}
	s.Shape.ActionColumn = "flags"
	_, err = s.Read(t.Context())
	sourceWantError(t, err, schema.ErrInvalid, "row 1", "bits")
}

func TestSourceControlsTakeTheirColumnsType(t *testing.T) {
	db := testenv.NewSchema(t)
	db.Exec(t, ordersSQL)
	table := sourceRead(t, postgres.Source{URL: db.URL, Query: "SELECT *, date_trunc('month', at, 'UTC') AS month FROM orders", Shape: schema.Shape{
		PlayerColumn: "customer", GameColumn: "at", ActionColumn: "paid", Period: schema.PeriodMonth, Aggregate: schema.AggregateSum,
		ControlFor: []string{"amount", "zip", "month"},
	}})
	const want = "[{amount cell [2 48.5 4.5 -1.25] []} {zip player [0 1] [9 10]} {month game [0 1] [2024-01-01T00:00:00Z 2024-02-01T00:00:00Z]}]"
	if got := fmt.Sprint(table.Controls); got != want {
		t.Errorf("got %s", got)
	}
}
