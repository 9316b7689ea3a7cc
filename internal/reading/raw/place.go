package raw

import "strconv"

// Origin is a run of rows that are numbered together: a file, a stretch of one, or a query's result.
type Origin struct {
	// Noun is what messages call a row's number: "line" or "row".
	Noun string
	// File names the file, where a source has several.
	File string
	// Offset is added to each row's number. A stretch that is read beside those before it learns it only at the end.
	Offset int
}

// Place is where a row stands in its source.
type Place struct {
	Origin *Origin
	Row    int
}

func (p Place) String() string {
	text := p.Origin.Noun + " " + strconv.Itoa(p.Origin.Offset+p.Row)
	if p.Origin.File != "" {
		text += " of " + p.Origin.File
	}
	return text
}
