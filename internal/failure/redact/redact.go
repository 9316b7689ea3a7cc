// Package redact takes passwords out of text that may quote a connection string.
package redact

import "regexp"

var (
	// Up to the last @, since people forget to escape one in a password.
	inURL     = regexp.MustCompile(`(://[^:/@\s]*:)\S*@`)
	inKeyword = regexp.MustCompile(`(?i)((?:password|client_secret|scram_\w+_key)\s*=\s*)('(?:[^'\\]|\\.)*'|[^\s&"]+)`)
)

// Passwords replaces the password of each URL and each password=..., or other secret of libpq, in text.
func Passwords(text string) string {
	return inKeyword.ReplaceAllString(inURL.ReplaceAllString(text, "${1}xxxxx@"), "${1}xxxxx")
}
