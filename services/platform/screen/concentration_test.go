package screen_test

import (
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// The firms hold 30, 20, 25 and 15 percent, and a fringe holds 10. Firms 0 and 1 merge, and so do firms 2 and 3.
func TestConcentrationIsTheSumOfSquaredPercentages(t *testing.T) {
	sales := []float64{20, 40, 40, 50, 30, 20}
	c := screen.Concentrate(sales, []int{0, 0, 1, 2, 3, -1}, []int{0, 0, 0, 2, 2, -1}, 0)
	numtest.Near(t, "share", c.Share, 0.5, 1e-15)
	numtest.Near(t, "HHI", c.HHI, 30*30+20*20+25*25+15*15, 1e-9)
	numtest.Near(t, "HHI after both mergers", c.HHIAfter, 50*50+40*40, 1e-9)
	numtest.Near(t, "change from the first merger", c.Delta, 2*30*20, 1e-9)
}

// Guideline 1 asks for a change above 100, with an HHI above 1,800 or a share above 30%.
func TestAPresumptionNeedsFiguresAboveItsThresholds(t *testing.T) {
	for name, c := range map[string]struct {
		figures        screen.Concentration
		byHHI, byShare bool
	}{
		"at both levels":        {figures: screen.Concentration{Share: 0.3 + 1e-15, HHIAfter: 1800 + 1e-12, Delta: 500}},
		"at the change":         {figures: screen.Concentration{Share: 0.6, HHIAfter: 5000, Delta: 100 + 1e-12}},
		"above the HHI alone":   {figures: screen.Concentration{Share: 0.2, HHIAfter: 1801, Delta: 101}, byHHI: true},
		"above the share alone": {figures: screen.Concentration{Share: 0.301, HHIAfter: 1000, Delta: 101}, byShare: true},
	} {
		if c.figures.HHIPresumption() != c.byHHI || c.figures.SharePresumption() != c.byShare {
			t.Errorf("%s: by HHI %v, by share %v", name, c.figures.HHIPresumption(), c.figures.SharePresumption())
		}
	}
}
