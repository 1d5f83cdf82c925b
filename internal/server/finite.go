package server

import (
	"math"
	"reflect"
	"sync"
)

// undefinedField reports whether a response holds a NaN or an infinity, and the path to it. It
// walks the generated structs, which is several times quicker than going through their descriptors.
func undefinedField(response any) (path string, found bool) {
	return undefinedValue(reflect.ValueOf(response), nil)
}

// undefinedValue takes the numeric fields of the struct that v leads to, if they are known.
func undefinedValue(v reflect.Value, fields []int) (path string, found bool) {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		x := v.Float()
		return "", math.IsNaN(x) || math.IsInf(x, 0)
	case reflect.Pointer, reflect.Interface:
		return undefinedValue(v.Elem(), fields)
	case reflect.Slice:
		if row := v.Type().Elem(); row.Kind() == reflect.Uint8 {
			break
		} else if row.Kind() == reflect.Pointer {
			fields = numericFields(row.Elem())
		}
		for k := 0; k < v.Len() && !found; k++ {
			path, found = undefinedValue(v.Index(k), fields)
		}
	case reflect.Struct:
		if fields == nil {
			fields = numericFields(v.Type())
		}
		for _, k := range fields {
			if path, found = undefinedValue(v.Field(k), nil); found {
				return "." + v.Type().Field(k).Name + path, true
			}
		}
	default:
	}
	return path, found
}

var fieldsByType sync.Map

// numericFields returns the positions of a struct's exported fields that may hold a fraction.
func numericFields(t reflect.Type) []int {
	if known, cached := fieldsByType.Load(t); cached {
		return known.([]int)
	}
	fields := []int{}
	for k := range t.NumField() {
		f := t.Field(k)
		if kind := f.Type.Kind(); f.IsExported() && kind != reflect.String && kind != reflect.Bool && kind != reflect.Int32 {
			fields = append(fields, k)
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}
