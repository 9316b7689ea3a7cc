package postgres

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// decoder makes a cell of a value that is not NULL.
//
// A type whose text depends on a setting (DateStyle, TimeZone, lc_monetary,
// extra_float_digits) comes in binary. The settings themselves are left alone,
// since a query may rely on them.
type decoder func(value []byte, c *raw.Cell)

const (
	moneyOID     = 790
	firstUserOID = 16384
	microsPerDay = int64(24 * time.Hour / time.Microsecond)
	microsTo2000 = 10957 * microsPerDay // PostgreSQL counts from there, and Go from 1970
)

// typeFacts is what a result's description leaves out.
type typeFacts struct {
	custom     map[uint32]raw.Column // an enum's labels, and whether the type is citext
	moneyScale int
}

const customTypeSQL = `
	SELECT typname = 'citext', ARRAY(SELECT enumlabel::text FROM pg_catalog.pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
	FROM pg_catalog.pg_type t WHERE oid = $1`

func loadTypes(ctx context.Context, conn *pgx.Conn, fields []pgconn.FieldDescription) (*typeFacts, error) {
	facts := &typeFacts{custom: map[uint32]raw.Column{}}
	for _, f := range fields {
		if column, known := facts.custom[f.DataTypeOID]; f.DataTypeOID >= firstUserOID && !known {
			if err := conn.QueryRow(ctx, customTypeSQL, f.DataTypeOID).Scan(&column.CaseBlind, &column.Labels); err != nil {
				return nil, err
			}
			facts.custom[f.DataTypeOID] = column
		}
	}
	if slices.ContainsFunc(fields, func(f pgconn.FieldDescription) bool { return f.DataTypeOID == moneyOID }) {
		return facts, conn.QueryRow(ctx, "SELECT pg_catalog.scale(1::money::numeric)").Scan(&facts.moneyScale)
	}
	return facts, nil
}

// describe chooses how to fetch a column. The server describes a domain as its base type.
func (facts *typeFacts) describe(f pgconn.FieldDescription) (raw.Column, field) {
	t, format, decode := raw.Numeric, int16(pgtype.BinaryFormatCode), decoder(nil)
	switch f.DataTypeOID {
	case pgtype.Int2OID:
		decode = func(v []byte, c *raw.Cell) {
			c.Kind, c.Int = raw.Int, int64(int16(binary.BigEndian.Uint16(v)))
		}
	case pgtype.Int4OID:
		decode = func(v []byte, c *raw.Cell) {
			c.Kind, c.Int = raw.Int, int64(int32(binary.BigEndian.Uint32(v)))
		}
	case pgtype.Int8OID:
		decode = func(v []byte, c *raw.Cell) { c.Kind, c.Int = raw.Int, int64(binary.BigEndian.Uint64(v)) }
	case pgtype.Float4OID:
		decode = func(v []byte, c *raw.Cell) {
			c.Kind, c.Float = raw.Float, raw.Widen(math.Float32frombits(binary.BigEndian.Uint32(v)))
		}
	case pgtype.Float8OID:
		decode = func(v []byte, c *raw.Cell) {
			c.Kind, c.Float = raw.Float, math.Float64frombits(binary.BigEndian.Uint64(v))
		}
	case pgtype.BoolOID:
		t, decode = raw.Untyped, func(v []byte, c *raw.Cell) { c.Kind, c.Int = raw.Bool, int64(v[0]) }
	case moneyOID:
		decode = facts.decodeMoney
	case pgtype.DateOID:
		t, decode = raw.Date, decodeDate
	case pgtype.TimestampOID:
		t, decode = raw.Timestamp, decodeTimestamp
	case pgtype.TimestamptzOID:
		t, decode = raw.Instant, decodeTimestamp
	case pgtype.NumericOID, pgtype.OIDOID:
		format, decode = pgtype.TextFormatCode, decodeText
	case pgtype.BPCharOID:
		t, format = raw.String, pgtype.TextFormatCode
		decode = func(v []byte, c *raw.Cell) { decodeText(bytes.TrimRight(v, " "), c) }
	case pgtype.ByteaOID, pgtype.BitOID, pgtype.VarbitOID, pgtype.InetOID: // the bits 101 are not a hundred and one
		t, format, decode = raw.Opaque, pgtype.TextFormatCode, decodeText
		if f.DataTypeOID == pgtype.BitOID && f.TypeModifier == 1 {
			t = raw.String
		}
	default:
		t, format, decode = raw.String, pgtype.TextFormatCode, decodeText
	}
	column := facts.custom[f.DataTypeOID]
	column.Name, column.Type = f.Name, t
	return column, field{format: format, decode: decode}
}

func decodeText(v []byte, c *raw.Cell) { c.Kind, c.Text = raw.Text, v }

func (facts *typeFacts) decodeMoney(v []byte, c *raw.Cell) {
	cents := int64(binary.BigEndian.Uint64(v))
	c.Kind, c.Float = raw.Float, float64(cents)/math.Pow10(facts.moneyScale)
	if cents > 1<<53 || cents < -1<<53 { // the division would round a second time
		c.Float, _ = strconv.ParseFloat(strconv.FormatInt(cents, 10)+"e-"+strconv.Itoa(facts.moneyScale), 64)
	}
}

func decodeDate(v []byte, c *raw.Cell) {
	const limit = (math.MaxInt64 - microsTo2000) / microsPerDay
	days := int64(int32(binary.BigEndian.Uint32(v)))
	setTime(c, days*microsPerDay, -limit < days && days < limit)
}

func decodeTimestamp(v []byte, c *raw.Cell) {
	micros := int64(binary.BigEndian.Uint64(v))
	setTime(c, micros, micros != math.MinInt64 && micros < math.MaxInt64-microsTo2000)
}

func setTime(c *raw.Cell, micros int64, finite bool) {
	if c.Kind, c.Int = raw.Int, micros+microsTo2000; !finite {
		c.Kind, c.Text = raw.Bad, []byte("infinity, or a time too far off")
	}
}
