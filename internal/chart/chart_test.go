package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

func TestTicksAreRoundAndShort(t *testing.T) {
	for want, c := range map[string]struct {
		ticks
		least, most float64
	}{
		"0 20m 40m 60m":            {ticks{}, 0, 7.1e7},
		"−0.4 −0.2 0 0.2 0.4":      {ticks{}, -0.45, 0.5},
		"1990 1995 2000 2005 2010": {ticks{true}, 1988, 2011},
		"0 1 2":                    {ticks{true}, 0, 2},
		"2.89 2.90 2.91 2.92 2.93": {ticks{}, 2.887, 2.935},
	} {
		var labels []string
		for _, tick := range c.Ticks(c.least, c.most) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// texts returns those of a drawing, which must be well formed and have only plain shapes.
func texts(t *testing.T, c *pb.Chart) (list []string) {
	t.Helper()
	svg, err := SVG(c)
	if err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Fatalf("%v: %v\n%s", c, err, svg)
	}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return list
		} else if err != nil {
			t.Fatal(err)
		}
		if start, is := token.(xml.StartElement); is && !slices.Contains([]string{"svg", "g", "path", "text"}, start.Name.Local) {
			t.Error(start)
		} else if data, is := token.(xml.CharData); is {
			list = append(list, strings.TrimSpace(string(data)))
		}
	}
}

func TestEveryKindDrawsOnePointOfAnySizeAndKeepsItsText(t *testing.T) {
	const name = "<script>&\x00$\\a$\uffff"
	for kind := pb.ChartKind_CHART_KIND_BARS; kind <= pb.ChartKind_CHART_KIND_HEAT_MAP; kind++ {
		for _, x := range []float64{0, 1e-300, -3, 1e150} {
			c := &pb.Chart{Kind: kind, XLabel: "across", ValueLabel: "value", Points: []*pb.ChartPoint{{Series: name, Category: name, X: 2011, Value: x, Lower: &x, Upper: &x}}}
			if got := texts(t, c); !slices.Contains(got, `<script>&\x00$\a$`+"\ufffd") || !slices.Contains(got, "across") || !slices.Contains(got, "value") {
				t.Error(kind, got)
			}
		}
	}
}

func TestALongNameKeepsItsEnd(t *testing.T) {
	if got := label(strings.Repeat("long ", 20) + "name, north"); len([]rune(got)) > longestLabel || !strings.HasSuffix(got, "name, north") || !strings.HasPrefix(got, "long long") {
		t.Error(got)
	}
}
