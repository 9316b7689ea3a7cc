package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/graphlearn/graphlearn/schema"
)

// resultRevision rises with each release in which the same table and settings
// give another result, so that the first sync after an upgrade learns again.
const resultRevision = 3

// fingerprint is equal for two runs that would publish the same thing under their names.
func fingerprint(table *schema.Table, r recipe, window *schema.Window) (string, error) {
	r.Target.Network = ""
	hash := sha256.New()
	if err := json.NewEncoder(hash).Encode([]any{resultRevision, r, window}); err != nil {
		return "", fmt.Errorf("fingerprinting the settings: %w", err)
	}
	// Quoting marks where each text ends, and keeps bytes that are not UTF-8 apart.
	for _, ids := range []schema.IDs{table.Players, table.Games} {
		fmt.Fprintf(hash, "%t %q\n", ids.Integer, ids.Text)
	}
	for _, property := range table.Properties {
		fmt.Fprintf(hash, "%q\n", property.Name)
		for _, value := range property.Values {
			fmt.Fprintf(hash, "%T %#v\n", value, value)
		}
	}
	// The outline says where each run of numbers ends.
	if err := json.NewEncoder(hash).Encode(outlineOf(table)); err != nil {
		return "", fmt.Errorf("fingerprinting the table: %w", err)
	}
	writeNumbers(hash, table)
	return hex.EncodeToString(hash.Sum(nil)), nil
}
