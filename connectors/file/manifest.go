package file

import (
	"math"
	"strconv"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/reading/phrase"
	"github.com/graphlearn/graphlearn/schema"
)

// runDocument is run.json.
type runDocument struct {
	schema.Run
	Folder *manifest `json:"folder"`
}

// manifest holds what the CSV files cannot show. The order of players and games is that of their rows.
type manifest struct {
	Files            []string         `json:"files"`
	PlayerIDs        valueType        `json:"playerIds"`
	GameIDs          valueType        `json:"gameIds"`
	PlayerProperties []propertyColumn `json:"playerProperties"`
	// BenefitRows is set for an event log, whose benefits.csv has only some of the cells.
	BenefitRows *int `json:"benefitRows,omitempty"`
}

type propertyColumn struct {
	Name string    `json:"name"`
	Type valueType `json:"type"`
}

type valueType string

const (
	stringType  valueType = "string"
	integerType valueType = "integer"
	floatType   valueType = "float"
	booleanType valueType = "boolean"
)

func idType(ids schema.IDs) valueType {
	if ids.Integer {
		return integerType
	}
	return stringType
}

func propertyType(p schema.Property) (valueType, error) {
	var found valueType
	for _, value := range p.Values {
		var t valueType
		switch value.(type) {
		case nil:
			continue
		case string:
			t = stringType
		case int64:
			t = integerType
		case float64:
			t = floatType
		case bool:
			t = booleanType
		}
		if t == "" || found != "" && t != found {
			return "", fault.Invalid("the values of the property %s must be all string, all int64, all float64 or all bool, or nil", phrase.Quote(p.Name))
		}
		found = t
	}
	if found == "" {
		return stringType, nil
	}
	return found, nil
}

// appendNumber writes the fewest digits that read back as the same number, with
// an exponent only for the very large and small. NaN, an unknown, is left empty.
func appendNumber(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return dst
	case size == 0 || 1e-5 <= size && size < 1e21:
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, f, 'e', -1, 64)
}

func appendMeasure(dst []byte, m schema.Measure, at int) []byte {
	if value := m.Values[at]; m.Boolean() && !math.IsNaN(value) {
		return strconv.AppendBool(dst, value != 0)
	}
	return appendNumber(dst, m.Values[at])
}

// appendValue writes a property's value, with a string in the form that text gives it.
func appendValue(dst []byte, value any, text func(string) string) []byte {
	switch v := value.(type) {
	case string:
		return append(dst, text(v)...)
	case int64:
		return strconv.AppendInt(dst, v, 10)
	case float64:
		return appendNumber(dst, v)
	case bool:
		return strconv.AppendBool(dst, v)
	}
	return dst
}
