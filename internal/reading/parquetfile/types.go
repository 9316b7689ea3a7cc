package parquetfile

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/graphlearn/graphlearn/internal/reading/raw"
)

// converter makes a cell of a value that is not null.
type converter func(parquet.Value, *raw.Cell)

const microsPerDay = int64(24 * time.Hour / time.Microsecond)

func setText(c *raw.Cell, text string) { c.Kind, c.Text = raw.Text, []byte(text) }

// converterFor returns nil for a type that is of no use.
func converterFor(t parquet.Type) (raw.Type, converter) {
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch l := logical.(type) {
	case nil, *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
	case *format.IntType:
		if !l.IsSigned {
			return raw.Numeric, convertUnsigned
		}
	case *format.DateType:
		return raw.Date, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Int = raw.Int, int64(v.Int32())*microsPerDay }
	case *format.TimestampType:
		return timestampConverter(l)
	case *format.TimeType:
		return raw.String, timeConverter(l.Unit)
	case *format.DecimalType:
		return raw.Numeric, decimalConverter(l.Scale)
	case *format.UUIDType:
		return raw.String, func(v parquet.Value, c *raw.Cell) { setText(c, uuid.UUID(v.ByteArray()).String()) }
	default:
		return raw.Untyped, nil
	}

	switch t.Kind() {
	case parquet.Boolean:
		return raw.Untyped, func(v parquet.Value, c *raw.Cell) {
			if c.Kind, c.Int = raw.Bool, 0; v.Boolean() {
				c.Int = 1
			}
		}
	case parquet.Int32:
		return raw.Numeric, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Int = raw.Int, int64(v.Int32()) }
	case parquet.Int64:
		return raw.Numeric, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Int = raw.Int, v.Int64() }
	case parquet.Float:
		return raw.Numeric, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Float = raw.Float, raw.Widen(v.Float()) }
	case parquet.Double:
		return raw.Numeric, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Float = raw.Float, v.Double() }
	case parquet.Int96:
		return raw.Timestamp, convertInt96
	case parquet.FixedLenByteArray:
		return raw.Opaque, func(v parquet.Value, c *raw.Cell) { setText(c, hex.EncodeToString(v.ByteArray())) }
	}
	convert := func(v parquet.Value, c *raw.Cell) { c.Kind, c.Text = raw.Text, v.ByteArray() }
	if logical == nil { // bytes, or the text of an old writer that did not say so
		return raw.Opaque, convert
	}
	return raw.String, convert
}

// convertFloat16 gives the exact value of an IEEE 754 half: a sign, 5 bits of exponent and 10 of fraction.
func convertFloat16(v parquet.Value, c *raw.Cell) {
	half := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(half>>10&31), float64(half&1023)
	switch c.Kind = raw.Float; {
	case exponent == 0:
		c.Float = math.Ldexp(fraction, -24)
	case exponent < 31:
		c.Float = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		c.Float = math.Inf(1)
	default:
		c.Float = math.NaN()
	}
	if half>>15 != 0 {
		c.Float = -c.Float
	}
}

func durationOf(unit format.TimeUnit) time.Duration {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.Millisecond
	case *format.NanoSeconds:
		return time.Nanosecond
	}
	return time.Microsecond
}

// timeConverter prints a time of day as PostgreSQL does.
func timeConverter(unit format.TimeUnit) converter {
	tick := durationOf(unit)
	return func(v parquet.Value, c *raw.Cell) {
		c.Kind, c.Text = raw.Text, time.Time{}.Add(time.Duration(v.Int64())*tick).AppendFormat(c.Text[:0], "15:04:05.999999999")
	}
}

// convertUnsigned gives text, since the values may pass the range of int64.
func convertUnsigned(v parquet.Value, c *raw.Cell) {
	n := v.Uint64()
	if v.Kind() == parquet.Int32 {
		n &= math.MaxUint32
	}
	c.Kind, c.Text = raw.Text, strconv.AppendUint(c.Text[:0], n, 10)
}

// convertInt96 reads the timestamps of Spark and Impala: nanoseconds, then a Julian day.
func convertInt96(v parquet.Value, c *raw.Cell) {
	const julianDayOf1970 = 2_440_588
	parts := v.Int96()
	nanos := int64(parts[1])<<32 | int64(parts[0])
	c.Kind, c.Int = raw.Int, (int64(parts[2])-julianDayOf1970)*microsPerDay+nanos/1000
	c.Nanos = int16(nanos % 1000)
}

func timestampConverter(l *format.TimestampType) (raw.Type, converter) {
	t := raw.Timestamp
	if l.IsAdjustedToUTC {
		t = raw.Instant
	}
	if micros := durationOf(l.Unit).Microseconds(); micros > 0 {
		return t, func(v parquet.Value, c *raw.Cell) { c.Kind, c.Int = raw.Int, v.Int64()*micros }
	}
	return t, func(v parquet.Value, c *raw.Cell) {
		c.Kind, c.Int, c.Nanos = raw.Int, v.Int64()/1000, int16(v.Int64()%1000)
	}
}

func decimalConverter(scale int32) converter {
	if scale < 0 || scale > 1000 {
		return nil
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return func(v parquet.Value, c *raw.Cell) {
		n := new(big.Int)
		switch v.Kind() {
		case parquet.Int32:
			n.SetInt64(int64(v.Int32()))
		case parquet.Int64:
			n.SetInt64(v.Int64())
		default: // big-endian two's complement
			digits := v.ByteArray()
			if n.SetBytes(digits); len(digits) > 0 && digits[0] >= 0x80 {
				n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
			}
		}
		setText(c, new(big.Rat).SetFrac(n, unit).FloatString(int(scale)))
	}
}
