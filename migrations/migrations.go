// Package migrations embeds the versioned changes to the graphlearn schema in
// PostgreSQL, in goose's format. The command graphlearn migrate applies them.
//
// A released file never changes. One that older programs cannot live with also
// raises graphlearn.format.version, which makes them refuse the store.
package migrations

import "embed"

// FS holds the SQL files.
//
//go:embed *.sql
var FS embed.FS
