package scenario

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// A field's path leads from the request to the field, as in sides[0].logit.price_coefficient. The request's own path is "".

func fieldPath(parent string, field protoreflect.FieldDescriptor) string {
	if parent == "" {
		return string(field.Name())
	}
	return parent + "." + string(field.Name())
}

func itemPath(list string, position int) string { return fmt.Sprintf("%s[%d]", list, position) }

func entryPath(mapField, key string) string { return mapField + "." + key }

// parentOf returns a path without its last step.
func parentOf(path string) string {
	lastStep := strings.LastIndexAny(path, ".[")
	if lastStep < 0 {
		return ""
	}
	return path[:lastStep]
}

// isWithin reports whether a path leads to another field or to a part of that field.
func isWithin(path, outer string) bool {
	return path == outer || strings.HasPrefix(path, outer+".") || strings.HasPrefix(path, outer+"[")
}

// stepsOf splits a path that a user wrote, which may start with "request.", into its names and positions.
func stepsOf(path string) []string {
	path = strings.TrimPrefix(strings.TrimSpace(path), "request.")
	return strings.FieldsFunc(path, func(r rune) bool { return strings.ContainsRune(".[]", r) })
}
