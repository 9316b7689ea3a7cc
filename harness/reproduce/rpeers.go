package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/schema"
)

// peerLimit is the processor time, in seconds, that a peer gets for one table.
const peerLimit = 120

var (
	rPeers  = []string{"EBICglasso", "ggmModSelect", "RIC"}
	rScript = filepath.Join("reproduce", "peers.R")
)

// answer is a network with the processor time that it took. A peer's weights are 1 or -1.
type answer struct {
	schema.Network
	seconds float64
	inTime  bool
}

func (s *study) rVersions() string {
	command := exec.CommandContext(s.ctx, "Rscript", "-e", `cat("qgraph", format(packageVersion("qgraph")), "and huge", format(packageVersion("huge")))`)
	command.Stderr = os.Stderr
	return string(must(command.Output()))
}

// askR returns the answer of each of rPeers. The answers take minutes, so they are kept in the user's cache.
func (s *study) askR(table *schema.Table, versions string) (answers []answer) {
	cache := filepath.Join(must(os.UserCacheDir()), "graphlearn", "peers")
	check(os.MkdirAll(cache, 0o777))
	text, script := gamesAsRows(table), must(os.ReadFile(rScript))
	var paths, missing []string
	for _, peer := range rPeers {
		path := filepath.Join(cache, fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%s %s %d %s %s", peer, versions, peerLimit, script, text))))
		if _, err := os.Stat(path); err != nil {
			missing = append(missing, peer, path)
		}
		paths = append(paths, path)
	}
	if missing != nil {
		command := exec.CommandContext(s.ctx, "Rscript", append([]string{rScript, strconv.Itoa(peerLimit), "stdin"}, missing...)...)
		// Idle threads spin, which would count against the peer.
		command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
		command.Stdin, command.Stderr = bytes.NewReader(text), os.Stderr
		check(command.Run())
	}
	for _, path := range paths {
		answers = append(answers, parseAnswer(string(must(os.ReadFile(path)))))
	}
	return answers
}

func gamesAsRows(table *schema.Table) (text []byte) {
	for game := range table.Games.Len() {
		for i := range table.Players.Len() {
			text = append(strconv.AppendFloat(text, table.Row(i)[game], 'g', 9, 64), ',')
		}
		text[len(text)-1] = '\n'
	}
	return text
}

func parseAnswer(text string) answer {
	fields := strings.Fields(text)
	if len(fields) == 0 {
		return answer{}
	}
	a := answer{Network: schema.Network{Beta: 1}, seconds: must(strconv.ParseFloat(fields[0], 64)), inTime: true}
	for edge := range slices.Chunk(fields[1:], 3) {
		a.Edges = append(a.Edges, schema.Edge{Source: must(strconv.Atoi(edge[0])), Target: must(strconv.Atoi(edge[1])), Weight: must(strconv.ParseFloat(edge[2], 64))})
	}
	slices.SortFunc(a.Edges, schema.Edge.Compare)
	return a
}
