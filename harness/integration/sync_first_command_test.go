//go:build integration

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

func TestCheckProposesASyncThatCanBePasted(t *testing.T) {
	h := newShop(t, newScene(t))
	h.pg.Exec(t, `CREATE TABLE "Shop's orders" AS SELECT row_number() OVER () AS order_id, now() - random() * interval '200 days' AS placed_at,
		product AS "Product $ID", customer AS customer_id, region, round((100 * random())::numeric, 2) AS amount FROM orders`)
	output := h.expect(2, []string{"check", "--table", "Shop's orders", "--network", h.network}).Stdout
	commands := regexp.MustCompile(`(?m)^  (graphlearn sync .*)$`).FindAllStringSubmatch(output, -1)
	if len(commands) < 2 {
		t.Fatalf("want a command for products and one for days:\n%s", output)
	}
	graphWantWords(t, commands[0][1], "--layout events --player-column customer_id --game-column 'Product $ID' --action-column amount")
	graphWantWords(t, commands[1][1], "--game-column placed_at", "--period day")

	shell := exec.CommandContext(t.Context(), "sh", "-c", commands[0][1])
	shell.Env = slices.Concat(os.Environ(), h.env, []string{"PATH=" + filepath.Dir(testenv.Binary(t))})
	if log, err := shell.CombinedOutput(); err != nil || h.publishedRun() == nil {
		t.Errorf("%s: %v\n%s", commands[0][1], err, log)
	}
}
