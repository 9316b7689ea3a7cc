package file

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"
	parquetformat "github.com/parquet-go/parquet-go/format"

	"github.com/graphlearn/graphlearn/internal/reading/tabulate"
)

// converter makes a cell of a value that is not null.
type converter func(parquet.Value, *tabulate.Cell)

const microsPerDay = int64(24 * time.Hour / time.Microsecond)

func setText(c *tabulate.Cell, text string) { c.Kind, c.Text = tabulate.Text, []byte(text) }

// parquetConverter returns nil for a type that is of no use.
func parquetConverter(t parquet.Type) (tabulate.Type, converter) {
	var logical parquetformat.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch l := logical.(type) {
	case nil, *parquetformat.StringType, *parquetformat.EnumType, *parquetformat.NullType:
	case *parquetformat.IntType:
		if !l.IsSigned {
			return tabulate.Numeric, convertUnsigned
		}
	case *parquetformat.DateType:
		return tabulate.Date, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Int = tabulate.Int, int64(v.Int32())*microsPerDay }
	case *parquetformat.TimestampType:
		return timestampConverter(l)
	case *parquetformat.DecimalType:
		return tabulate.Numeric, decimalConverter(l.Scale)
	case *parquetformat.UUIDType:
		return tabulate.String, func(v parquet.Value, c *tabulate.Cell) { setText(c, uuid.UUID(v.ByteArray()).String()) }
	default:
		return tabulate.Untyped, nil
	}

	switch t.Kind() {
	case parquet.Boolean:
		return tabulate.Untyped, func(v parquet.Value, c *tabulate.Cell) {
			if c.Kind, c.Int = tabulate.Bool, 0; v.Boolean() {
				c.Int = 1
			}
		}
	case parquet.Int32:
		return tabulate.Numeric, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Int = tabulate.Int, int64(v.Int32()) }
	case parquet.Int64:
		return tabulate.Numeric, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Int = tabulate.Int, v.Int64() }
	case parquet.Float:
		return tabulate.Numeric, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Float = tabulate.Float, tabulate.Widen(v.Float()) }
	case parquet.Double:
		return tabulate.Numeric, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Float = tabulate.Float, v.Double() }
	case parquet.Int96:
		return tabulate.Timestamp, convertInt96
	case parquet.FixedLenByteArray:
		return tabulate.String, func(v parquet.Value, c *tabulate.Cell) { setText(c, hex.EncodeToString(v.ByteArray())) }
	}
	return tabulate.String, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Text = tabulate.Text, v.ByteArray() }
}

// convertUnsigned gives text, since the values may pass the range of int64.
func convertUnsigned(v parquet.Value, c *tabulate.Cell) {
	n := v.Uint64()
	if v.Kind() == parquet.Int32 {
		n &= math.MaxUint32
	}
	c.Kind, c.Text = tabulate.Text, strconv.AppendUint(c.Text[:0], n, 10)
}

// convertInt96 reads the timestamps of Spark and Impala: nanoseconds, then a Julian day.
func convertInt96(v parquet.Value, c *tabulate.Cell) {
	const julianDayOf1970 = 2_440_588
	parts := v.Int96()
	nanos := int64(parts[1])<<32 | int64(parts[0])
	c.Kind, c.Int = tabulate.Int, (int64(parts[2])-julianDayOf1970)*microsPerDay+nanos/1000
}

func timestampConverter(l *parquetformat.TimestampType) (tabulate.Type, converter) {
	times, over := int64(1), int64(1)
	switch l.Unit.Value.(type) {
	case *parquetformat.MilliSeconds:
		times = 1000
	case *parquetformat.NanoSeconds:
		over = 1000
	}
	t := tabulate.Timestamp
	if l.IsAdjustedToUTC {
		t = tabulate.Instant
	}
	return t, func(v parquet.Value, c *tabulate.Cell) { c.Kind, c.Int = tabulate.Int, v.Int64()*times/over }
}

func decimalConverter(scale int32) converter {
	if scale < 0 || scale > 1000 {
		return nil
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return func(v parquet.Value, c *tabulate.Cell) {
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
