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

// undefinedValue searches one value. If the caller knows the numeric fields of the struct that v leads to, it passes
// them, which saves a look-up for each row of a list.
func undefinedValue(v reflect.Value, fields []int) (path string, found bool) {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		x := v.Float()
		return "", math.IsNaN(x) || math.IsInf(x, 0)
	case reflect.Pointer, reflect.Interface:
		return undefinedValue(v.Elem(), fields)
	case reflect.Slice:
		row := v.Type().Elem()
		if row.Kind() == reflect.Uint8 {
			return "", false // The bytes of a file are not numbers.
		}
		if row.Kind() == reflect.Pointer {
			fields = numericFields(row.Elem())
		}
		for k := range v.Len() {
			if path, found := undefinedValue(v.Index(k), fields); found {
				return path, true
			}
		}
	case reflect.Struct:
		if fields == nil {
			fields = numericFields(v.Type())
		}
		for _, k := range fields {
			if path, found := undefinedValue(v.Field(k), nil); found {
				return "." + v.Type().Field(k).Name + path, true
			}
		}
	}
	return "", false
}

// fieldsByType caches the results of [numericFields].
var fieldsByType sync.Map

// numericFields returns the positions of a struct's exported fields that may hold a fraction.
func numericFields(t reflect.Type) []int {
	if known, cached := fieldsByType.Load(t); cached {
		return known.([]int)
	}
	fields := []int{}
	for k := range t.NumField() {
		f := t.Field(k)
		kind := f.Type.Kind()
		if f.IsExported() && kind != reflect.String && kind != reflect.Bool && kind != reflect.Int32 {
			fields = append(fields, k)
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}
