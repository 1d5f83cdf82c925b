package parquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/x448/float16"

	"github.com/mergerlab/mergerlab/internal/number"
)

const secondsPerDay = 24 * 60 * 60

// converter says how a type's values become numbers or texts. A long whole number becomes both, since as an id it
// needs more digits than a double has. For any other type, one of the two functions is nil.
type converter struct {
	number func(pq.Value) float64
	text   func(pq.Value) string
}

// converterOf goes by what a type's values mean, if the file says so, and otherwise by how they are stored.
func converterOf(t pq.Type) converter {
	if t.LogicalType() == nil {
		return storedConverter(t.Kind())
	}
	switch logical := t.LogicalType().Value.(type) {
	case *format.NullType:
		return converter{number: func(pq.Value) float64 { return math.NaN() }}
	case *format.DateType:
		return converter{text: date}
	case *format.TimestampType:
		return converter{text: func(v pq.Value) string {
			ticksPerSecond := int64(time.Second / logical.Unit.Value.Duration())
			return number.Date(time.Unix(v.Int64()/ticksPerSecond, 0))
		}}
	case *format.UUIDType:
		return converter{text: uuid}
	case *format.DecimalType:
		return fromDigits(func(v pq.Value) string { return unscaled(v) + exponent(logical.Scale) })
	case *format.IntType:
		if !logical.IsSigned && logical.BitWidth == 64 {
			return fromDigits(func(v pq.Value) string { return strconv.FormatUint(v.Uint64(), 10) })
		}
		if !logical.IsSigned {
			return converter{number: func(v pq.Value) float64 { return float64(v.Uint32()) }}
		}
	}
	return storedConverter(t.Kind())
}

func storedConverter(kind pq.Kind) converter {
	switch kind {
	case pq.Boolean:
		return converter{number: func(v pq.Value) float64 { return float64(v.Byte()) }}
	case pq.Int32:
		return converter{number: func(v pq.Value) float64 { return float64(v.Int32()) }}
	case pq.Int64:
		return fromDigits(func(v pq.Value) string { return strconv.FormatInt(v.Int64(), 10) })
	case pq.Float:
		return converter{number: func(v pq.Value) float64 { return number.Widen(v.Float()) }}
	case pq.Double:
		return converter{number: pq.Value.Double}
	case pq.Int96:
		return converter{text: sparkTimestamp}
	default:
		return converter{text: func(v pq.Value) string { return strings.ToValidUTF8(string(v.ByteArray()), "\uFFFD") }}
	}
}

// fromDigits returns the converter that gives both a value's digits and the nearest double.
func fromDigits(digits func(pq.Value) string) converter {
	nearest := func(v pq.Value) float64 {
		x, _ := strconv.ParseFloat(digits(v), 64) // The only possible error comes with an infinity.
		return x
	}
	return converter{number: nearest, text: digits}
}

// halfPrecision returns the exact value of a FLOAT16.
func halfPrecision(v pq.Value) float64 {
	bits := binary.LittleEndian.Uint16(v.ByteArray())
	return float64(float16.Frombits(bits).Float32())
}

// date writes a number of days since 1970.
func date(v pq.Value) string { return number.Date(time.Unix(secondsPerDay*int64(v.Int32()), 0)) }

// sparkTimestamp writes an INT96, which has two words of nanoseconds and then a Julian day.
func sparkTimestamp(v pq.Value) string {
	const unixDay = 2_440_588 // The Julian day of 1 January 1970.
	words := v.Int96()
	nanoseconds := int64(words[1])<<32 | int64(words[0])
	days := int64(words[2]) - unixDay
	return number.Date(time.Unix(secondsPerDay*days, nanoseconds))
}

func uuid(v pq.Value) string {
	b := v.ByteArray()
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// exponent returns what follows the digits of a decimal that has some places.
func exponent(places int32) string {
	if places == 0 {
		return ""
	}
	return fmt.Sprint("e", -places)
}

// unscaled returns a decimal's digits. As bytes, they are in two's complement with the highest first.
func unscaled(v pq.Value) string {
	switch v.Kind() {
	case pq.Int32:
		return strconv.Itoa(int(v.Int32()))
	case pq.Int64:
		return strconv.FormatInt(v.Int64(), 10)
	default:
	}
	const mostBytes, signBit = 64, 0x80
	b := v.ByteArray()
	if len(b) > mostBytes {
		panic("a decimal has more than 150 digits")
	}
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= signBit {
		modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*len(b)))
		n.Sub(n, modulus)
	}
	return n.String()
}
