package testenv

import (
	"bytes"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// PgBouncer starts a pooler in transaction mode before the database of a URL
// from [NewDatabase], and returns the URL that goes through it. It hands out its
// server connections in turns, so state left in a session soon shows.
func PgBouncer(t testing.TB, address string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			t.Fatal("pgbouncer is not installed: apt-get install pgbouncer, or brew install pgbouncer")
		}
	}
	server, err := url.Parse(address)
	if err != nil {
		t.Fatal("the address is not a URL")
	}
	dir, err := os.MkdirTemp("", "pgbouncer") //nolint:usetesting // as root, PgBouncer becomes nobody, who cannot enter t.TempDir
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	pooled := url.URL{Scheme: "postgres", User: server.User, Host: listener.Addr().String(), Path: server.Path, RawQuery: "sslmode=disable"}
	_ = listener.Close()

	password, _ := server.User.Password()
	users, config := filepath.Join(dir, "users.txt"), filepath.Join(dir, "pgbouncer.ini")
	settings := fmt.Sprintf(`[databases]
%s = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = %s
pool_mode = transaction
server_round_robin = 1
min_pool_size = 3
`, server.Path[1:], server.Hostname(), server.Port(), pooled.Port(), users)
	for path, content := range map[string]string{users: fmt.Sprintf("%q %q\n", server.User.Username(), password), config: settings} {
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	args := []string{config}
	if os.Geteuid() == 0 {
		args = append([]string{"-u", "nobody"}, args...)
		if err := os.Chmod(dir, 0o711); err != nil {
			t.Fatal(err)
		}
	}

	var log bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stop := func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	t.Cleanup(stop)
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", pooled.Host); err == nil {
			_ = conn.Close()
			return pooled.String()
		}
	}
	stop()
	t.Fatalf("PgBouncer did not start:\n%s", &log)
	return ""
}
