package pipeline

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/schema"
)

// windowsDevice matches the names that Windows takes for devices, with or without an extension.
var windowsDevice = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|(COM|LPT)[0-9]) *(\.|$)`)

// folderName escapes, as a URL does, all that could lead out of a folder or trouble a file system.
// Device names are escaped only on Windows: elsewhere scripts already find their results under them.
func folderName(name, system string) string {
	if name == "" {
		return "%"
	}
	device := system == "windows" && windowsDevice.MatchString(name)
	var escaped strings.Builder
	for i, r := range name {
		inner := i > 0 && i < len(name)-1
		plain := unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_' || inner && (r == '.' || r == ' ')
		if plain && (i > 0 || !device) {
			escaped.WriteRune(r)
			continue
		}
		for _, b := range []byte(string(r)) {
			fmt.Fprintf(&escaped, "%%%02X", b)
		}
	}
	return escaped.String()
}

// refuseSharedFolders fails each partition that would overwrite another's folder, on the systems whose file names ignore case.
func refuseSharedFolders(partitions []schema.Partition, system string) {
	if system != "windows" && system != "darwin" {
		return
	}
	owners := map[string]string{}
	for i, p := range partitions {
		folded := strings.ToLower(p.Value)
		if owner, taken := owners[folded]; taken {
			partitions[i].Table, partitions[i].Err = nil, fault.Invalid(
				"the partitions %q and %q differ only in case, so they would share a folder of --out; spell them alike, or further apart", owner, p.Value)
		} else {
			owners[folded] = p.Value
		}
	}
}
