package api

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

var (
	doubles  = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 0, 1, -1, 0.5, 2, 0.999999999999, 1e-9, -1e-9, 30, -30, 1e9, -1e9, 1e50, 1e99, -1e99, 1e-99, 1e308, -1e308, 5e-324}
	integers = []int64{0, 1, 1, 2, 3, -1, 7, 50, 1000, 2006, 100_000, math.MaxInt32, math.MinInt32}
	oddTexts = []string{"", " ", "*", "constant", "price", "1", "NA", "<b>%s\x00", "a^2*", "log()", "levels(year)*", "=|", "operations/1", "uploads/1", strings.Repeat("é", 500)}
)

// mutator changes requests at random, by their descriptors.
type mutator struct {
	*rand.Rand
	// words holds the request's own texts and column names, and log what has been changed.
	words, log []string
}

func pick[T any](m *mutator, list []T) T { return list[m.IntN(len(list))] }

// place is a message within a request.
type place struct {
	path    string
	message protoreflect.Message
}

// places lists them, with at most three of each list's.
func (m *mutator) places(message protoreflect.Message, path string) []place {
	list, fields := []place{{path, message}}, message.Descriptor().Fields()
	if table, isTable := message.Interface().(*commonv1.Table); isTable {
		for _, c := range table.GetColumns() {
			m.words = append(append(m.words, c.GetName()), c.GetTexts()[:min(1, len(c.GetTexts()))]...)
		}
		return slices.Repeat(list, 3)
	}
	for k := range fields.Len() {
		switch field := fields.Get(k); {
		case !message.Has(field) || field.IsMap():
		case field.IsList():
			items := message.Get(field).List()
			for j := range min(3, items.Len()) {
				if field.Message() != nil {
					list = append(list, m.places(items.Get(j).Message(), fmt.Sprintf("%s%s[%d].", path, field.Name(), j))...)
				} else if field.Kind() == protoreflect.StringKind {
					m.words = append(m.words, items.Get(j).String())
				}
			}
		case field.Message() != nil:
			list = append(list, m.places(message.Get(field).Message(), path+string(field.Name())+".")...)
		case field.Kind() == protoreflect.StringKind:
			m.words = append(m.words, message.Get(field).String())
		}
	}
	return list
}

// mutate makes one change somewhere.
func (m *mutator) mutate(request proto.Message) {
	m.words = []string{"a"}
	p := pick(m, m.places(request.ProtoReflect(), ""))
	if table, isTable := p.message.Interface().(*commonv1.Table); isTable && len(table.GetColumns()) > 0 {
		m.log = append(m.log, p.path+m.mutateTable(table))
	} else if fields := p.message.Descriptor().Fields(); fields.Len() > 0 {
		field := fields.Get(m.IntN(fields.Len()))
		m.log = append(m.log, fmt.Sprintf("%s%s: %.300s", p.path, field.Name(), m.mutateField(p.message, field, 0)))
	}
}

func (m *mutator) mutateField(message protoreflect.Message, field protoreflect.FieldDescriptor, depth int) string {
	switch {
	case message.Has(field) && m.IntN(6) == 0:
		message.Clear(field)
		return "cleared"
	case field.IsMap():
		entries, key := message.Mutable(field).Map(), pick(m, m.words)
		v := m.value(field.MapValue(), entries.NewValue(), depth)
		entries.Set(protoreflect.ValueOfString(key).MapKey(), v)
		return fmt.Sprintf("%q is %v", key, v.Interface())
	case !field.IsList():
		v := message.NewField(field)
		if field.Message() == nil {
			v = message.Get(field)
		}
		message.Set(field, m.value(field, v, depth))
		return fmt.Sprint(message.Get(field).Interface())
	}
	list := message.Mutable(field).List()
	switch n, kind := list.Len(), m.IntN(4); {
	case n > 0 && kind == 0:
		list.Truncate(n - 1)
		return "the last is dropped"
	case n > 0 && kind == 1:
		v := list.Get(0)
		if field.Message() != nil {
			v = protoreflect.ValueOfMessage(proto.Clone(v.Message().Interface()).ProtoReflect())
		}
		list.Append(v)
		return "the first is repeated"
	case n > 0 && kind == 2:
		list.Truncate(n - 1)
	}
	list.Append(m.value(field, list.NewElement(), depth))
	return fmt.Sprintf("[%d] is %v", list.Len()-1, list.Get(list.Len()-1).Interface())
}

// value returns one of a field's kind, given its present value, or an empty message to fill.
func (m *mutator) value(field protoreflect.FieldDescriptor, old protoreflect.Value, depth int) protoreflect.Value {
	switch field.Kind() {
	case protoreflect.MessageKind:
		fields := field.Message().Fields()
		for range m.IntN(2 + fields.Len()) {
			if fields.Len() > 0 && depth < 3 {
				m.mutateField(old.Message(), fields.Get(m.IntN(fields.Len())), depth+1)
			}
		}
		return old
	case protoreflect.DoubleKind:
		return protoreflect.ValueOfFloat64(m.double(old.Float()))
	case protoreflect.Int32Kind:
		return protoreflect.ValueOfInt32(int32(pick(m, integers)))
	case protoreflect.Int64Kind:
		return protoreflect.ValueOfInt64(pick(m, integers))
	case protoreflect.Uint64Kind:
		return protoreflect.ValueOfUint64(uint64(pick(m, integers)))
	case protoreflect.BoolKind:
		return protoreflect.ValueOfBool(!old.Bool())
	case protoreflect.EnumKind:
		return protoreflect.ValueOfEnum(protoreflect.EnumNumber(m.IntN(field.Enum().Values().Len() + 1)))
	case protoreflect.BytesKind:
		data := slices.Clone(old.Bytes())
		if len(data) > 0 {
			data[m.IntN(len(data))] = pick(m, []byte("0159,\n-x"))
		}
		return protoreflect.ValueOfBytes(data)
	default:
		return protoreflect.ValueOfString(pick(m, pick(m, [][]string{m.words, m.words, oddTexts})))
	}
}

func (m *mutator) double(old float64) float64 {
	if m.IntN(3) == 0 && old != 0 {
		return old * pick(m, []float64{-1, 1e-6, 0.01, 0.5, 2, 100, 1e6})
	}
	return pick(m, doubles)
}

func (m *mutator) mutateTable(table *commonv1.Table) string {
	k := m.IntN(len(table.GetColumns()))
	c := table.GetColumns()[k]
	rows := len(c.GetNumbers()) + len(c.GetTexts())
	if rows == 0 || len(c.GetNumbers()) > 0 && len(c.GetTexts()) > 0 {
		return "unchanged"
	}
	switch kind, row := m.IntN(9), m.IntN(rows); {
	case kind == 0:
		table.Columns = slices.Delete(table.Columns, k, k+1)
		return c.GetName() + " is dropped"
	case kind == 1:
		n := pick(m, []int{0, 1, 2, 3, 10, row, row})
		for _, c := range pick(m, [][]*commonv1.Column{{c}, table.Columns, table.Columns, table.Columns}) {
			c.Numbers, c.Texts = c.Numbers[:min(n, len(c.Numbers))], c.Texts[:min(n, len(c.Texts))]
		}
		return fmt.Sprintf("%s, or all, cut to %d rows", c.GetName(), n)
	case len(c.Texts) > 0 && kind < 4:
		c.Texts = slices.Repeat(c.Texts[row:row+1], rows)
		return fmt.Sprintf("%s is all %q", c.GetName(), c.Texts[0])
	case len(c.Texts) > 0:
		c.Texts[row] = pick(m, pick(m, [][]string{c.Texts, oddTexts}))
		return fmt.Sprintf("%s[%d] is %.20q", c.GetName(), row, c.Texts[row])
	case kind < 4:
		c.Numbers = slices.Repeat([]float64{pick(m, []float64{c.Numbers[row], m.double(c.Numbers[row])})}, rows)
		return fmt.Sprintf("%s is all %g", c.GetName(), c.Numbers[0])
	case kind < 6:
		factor := m.double(1)
		for j := range c.Numbers {
			c.Numbers[j] *= factor
		}
		return fmt.Sprintf("%s is times %g", c.GetName(), factor)
	default:
		c.Numbers[row] = m.double(c.Numbers[row])
		return fmt.Sprintf("%s[%d] is %g", c.GetName(), row, c.Numbers[row])
	}
}
