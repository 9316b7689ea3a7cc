package file

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// gameLists has each game's id as JSON. A list of games is a JSON array in one field,
// because an id may hold any character that could divide them.
type gameLists []string

// newGameLists is nil for a network without topGames.
func newGameLists(network *schema.Network) gameLists {
	if network.TopGames == nil {
		return nil
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	lists := make(gameLists, network.Games.Len())
	for game := range lists {
		text.Reset()
		_ = encoder.Encode(network.Games.Value(game)) // a string or an integer, into memory
		lists[game] = strings.TrimSuffix(text.String(), "\n")
	}
	return lists
}

func (l gameLists) text(games []int32) string {
	text := append(make([]byte, 0, 64), '[')
	for at, game := range games {
		if at > 0 {
			text = append(text, ',')
		}
		text = append(text, l[game]...)
	}
	return string(append(text, ']'))
}

// parseGameList returns the positions of a list's games.
func parseGameList(text []byte, games map[string]int) (positions []int32, err error) {
	var items []json.RawMessage
	if err := json.Unmarshal(text, &items); err != nil {
		return nil, fmt.Errorf("%s is not a JSON array of games", phrase.Quote(string(text)))
	}
	for _, item := range items {
		id := string(item)
		if item[0] == '"' {
			_ = json.Unmarshal(item, &id) // it was checked with the array
		}
		game, found := games[id]
		if !found {
			return nil, fmt.Errorf("%s is not one of the games", phrase.Quote(id))
		}
		positions = append(positions, int32(game))
	}
	return positions, nil
}
