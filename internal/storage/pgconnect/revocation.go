package pgconnect

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// errRevocation marks a certificate that the revocation lists do not clear.
var errRevocation = errors.New("the server's certificate fails the check of sslcrl")

// checkRevocation makes a connection fail on a certificate that the lists in a file or a folder revoke.
func checkRevocation(config *tls.Config, file, folder string) error {
	var lists []*x509.RevocationList
	if file == "" && folder == "" && config.RootCAs != nil {
		file = defaultRevocationList()
	}
	if file != "" {
		if lists = readRevocationLists(file); len(lists) == 0 {
			return refuse("sslcrl", file+" cannot be read as a certificate revocation list in PEM form")
		}
	}
	if folder != "" {
		entries, _ := os.ReadDir(folder)
		before := len(lists)
		for _, entry := range entries {
			lists = append(lists, readRevocationLists(filepath.Join(folder, entry.Name()))...)
		}
		if len(lists) == before {
			return refuse("sslcrldir", folder+" holds no readable certificate revocation list in PEM form")
		}
	}
	if len(lists) > 0 {
		config.VerifyConnection = func(state tls.ConnectionState) error { return clearChain(state, lists) }
	}
	return nil
}

// defaultRevocationList is the file that libpq uses unasked, if it exists.
func defaultRevocationList() string {
	home, _ := os.UserHomeDir()
	path := filepath.Join(home, ".postgresql", "root.crl")
	if appData := os.Getenv("APPDATA"); appData != "" {
		path = filepath.Join(appData, "postgresql", "root.crl")
	}
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}

// readRevocationLists returns nothing unless it can read every list in the file.
func readRevocationLists(path string) (lists []*x509.RevocationList) {
	text, _ := os.ReadFile(path)
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "X509 CRL" {
			continue
		}
		list, err := x509.ParseRevocationList(block.Bytes)
		if err != nil {
			return nil
		}
		lists = append(lists, list)
	}
	return lists
}

// clearChain demands, as libpq does, a current list from the issuer of each
// certificate below the root. The lists are trusted as sslrootcert is, being the user's own files.
func clearChain(state tls.ConnectionState, lists []*x509.RevocationList) error {
	chain := state.PeerCertificates
	if len(state.VerifiedChains) > 0 {
		chain = state.VerifiedChains[0]
	}
	for i, cert := range chain {
		if i > 0 && bytes.Equal(cert.RawIssuer, cert.RawSubject) {
			continue
		}
		covered := false
		for _, list := range lists {
			if !bytes.Equal(list.RawIssuer, cert.RawIssuer) {
				continue
			}
			if slices.ContainsFunc(list.RevokedCertificateEntries, func(e x509.RevocationListEntry) bool { return e.SerialNumber.Cmp(cert.SerialNumber) == 0 }) {
				return fmt.Errorf("%w: %q is revoked, so the server needs a new one", errRevocation, cert.Subject)
			}
			covered = covered || list.NextUpdate.IsZero() || time.Now().Before(list.NextUpdate)
		}
		if !covered {
			return fmt.Errorf("%w: there is no current list from %q, so fetch one", errRevocation, cert.Issuer)
		}
	}
	return nil
}
