package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// resultRevision rises with each release in which the same table and settings
// give another result, so that the first sync after an upgrade learns again.
const resultRevision = 2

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
	var buffer []byte
	for actions := range slices.Chunk(table.Actions, 4096) {
		buffer = appendFloats(buffer[:0], actions)
		hash.Write(buffer)
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// appendFloats writes all gaps alike, whichever NaN marks them.
func appendFloats(buffer []byte, values []float64) []byte {
	for _, x := range values {
		if math.IsNaN(x) {
			x = math.NaN()
		}
		buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(x))
	}
	return buffer
}
