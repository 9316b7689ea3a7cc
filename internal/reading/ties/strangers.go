package ties

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// kept is how many strangers are kept by name, to show a few and to look for a misspelling among them.
const kept = 100

var hashSeed = maphash.MakeSeed()

// strangers are the ids that no table has. A whole company's graph may have
// millions, so most are only counted, by their hashes.
type strangers struct {
	// ties counts the rows that were left out for them.
	ties   int
	hashes []uint64
	// first are those that sort first, so that messages do not depend on the order of rows.
	first []string
}

func (s *strangers) add(id string) {
	s.hashes = append(s.hashes, maphash.String(hashSeed, id))
	if len(s.first) == kept && id >= s.first[kept-1] {
		return
	}
	if at, seen := slices.BinarySearch(s.first, id); !seen {
		s.first = slices.Insert(s.first[:min(len(s.first), kept-1)], at, strings.Clone(id))
	}
}

func (s *strangers) examples() string {
	return phrase.List(s.first[:min(len(s.first), 3)], 3)
}

func (s *strangers) warning(players []string) string {
	slices.Sort(s.hashes)
	text := fmt.Sprintf("left out %s to %s that the table lacks, such as %s",
		phrase.Count(s.ties, "tie"), phrase.Count(len(slices.Compact(s.hashes)), "id"), s.examples())
	if hint := s.misspelling(players); hint != "" {
		text += "; " + hint
	}
	return text
}

// explain says why nothing matched.
func (s *strangers) explain(players []string) string {
	if hint := s.misspelling(players); hint != "" {
		return hint + "; write the ids alike in both"
	}
	return fmt.Sprintf("it names %s, and the table has %s; use the same ids in both", s.examples(), phrase.List(players, 3))
}

// misspelling finds a stranger who differs from a player only in case, padding, quotes or the way a number is written.
func (s *strangers) misspelling(players []string) string {
	byLoose := map[string]string{}
	for _, id := range slices.Backward(s.first) {
		byLoose[loose(id)] = id
	}
	for _, player := range players {
		if id, ok := byLoose[loose(player)]; ok {
			return fmt.Sprintf("it has %s where the table has %s", phrase.Quote(id), phrase.Quote(player))
		}
	}
	return ""
}

func loose(id string) string {
	id = strings.ToLower(strings.Trim(raw.Trim(id), `"'`))
	if whole, fraction, _ := strings.Cut(id, "."); strings.Trim(fraction, "0") == "" {
		if number, err := strconv.ParseInt(whole, 10, 64); err == nil {
			return strconv.FormatInt(number, 10)
		}
	}
	return id
}
