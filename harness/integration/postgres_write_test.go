//go:build integration

package integration

import (
	"testing"

	"github.com/graphlearn/graphlearn/connectors/postgres"
	"github.com/graphlearn/graphlearn/schema"
)

func TestWriteTableWritesLogsAndControls(t *testing.T) {
	s := newScene(t)
	players, games := schema.IDs{Text: []string{"a", "idle", "z"}}, schema.IDs{Text: []string{"1", "2"}, Integer: true}
	for _, c := range []struct {
		table schema.Table
		want  string
	}{
		{schema.Table{Events: &schema.Cells{Starts: []int{0, 1, 1, 3}, Games: []int32{1, 0, 1}, Values: []float64{3, 4, 5}}}, "(a,2,3)(z,1,4)(z,2,5)"},
		{schema.Table{Actions: make([]float64, 6), Controls: []schema.Control{
			{Name: "price", VariesBy: schema.ByCell, Values: []float64{1, 2, 3, 4, 5, 6}},
			{Name: "rain; mm", VariesBy: schema.ByGame, Values: []float64{7, 8}},
			{Name: "region", VariesBy: schema.ByPlayer, Values: []float64{1, 1, 0}, Categories: []string{"n", "s"}},
		}}, "(a,1,0,1,7,s)(a,2,0,2,8,s)(idle,1,0,3,7,s)(idle,2,0,4,8,s)(z,1,0,5,7,n)(z,2,0,6,8,n)"},
	} {
		c.table.Players, c.table.Games = players, games
		if err := postgres.WriteTable(t.Context(), s.pg.URL, "written", &c.table, true); err != nil {
			t.Fatal(err)
		}
		s.wantSQL(c.want, `SELECT string_agg(w::text, '' ORDER BY player, game) FROM written w`)
	}
}
