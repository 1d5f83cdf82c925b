package jobs

import (
	"encoding"
	"fmt"
	"math"
	"reflect"

	"github.com/fxamacker/cbor/v2"
)

// A child's result is CBOR, which keeps what gob and JSON lose: the sign of a zero, a NaN, a pointer to 0,
// and a nil slice apart from an empty one. The options are valid, so there are no errors.
var (
	encoder, _ = cbor.EncOptions{NaNConvert: cbor.NaNConvertNone, InfConvert: cbor.InfConvertNone}.EncMode()
	decoder, _ = cbor.DecOptions{
		MaxArrayElements: math.MaxInt32,
		MaxMapPairs:      math.MaxInt32,
		UTF8:             cbor.UTF8DecodeInvalid,
	}.DecMode()
)

func encode(result any) ([]byte, error) {
	if err := checkExported(reflect.TypeOf(result), map[reflect.Type]bool{}); err != nil {
		return nil, err
	}
	return encoder.Marshal(result)
}

func decode(data []byte, into any) error { return decoder.Unmarshal(data, into) }

// checkExported refuses a type of which a part would silently be lost.
func checkExported(t reflect.Type, seen map[reflect.Type]bool) error {
	if seen[t] || t.Implements(reflect.TypeFor[encoding.BinaryMarshaler]()) {
		return nil
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return checkExported(t.Elem(), seen)
	case reflect.Struct:
		for k := range t.NumField() {
			f := t.Field(k)
			if !f.IsExported() || f.Type.Kind() == reflect.Interface {
				return fmt.Errorf("a child's result cannot hold the field %s of %s", f.Name, t)
			}
			if err := checkExported(f.Type, seen); err != nil {
				return err
			}
		}
	}
	return nil
}
