package radiostudy_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

func TestTheVerdictSetsTheImmediateEffectBesideTheLongRun(t *testing.T) {
	for _, c := range []struct {
		atOnce, longRun, noise float64
		want                   radiostudy.Verdict
	}{
		{atOnce: -1, longRun: -1, want: radiostudy.RightlyBlocked},
		{atOnce: -1, longRun: 1, want: radiostudy.OverBlocked},
		{atOnce: 1, longRun: -1, want: radiostudy.UnderBlocked},
		{atOnce: 1, longRun: 1, want: radiostudy.RightlyApproved},
		{atOnce: 0, longRun: 0, want: radiostudy.RightlyApproved},
		{atOnce: 1, longRun: -1, noise: 0.49, want: radiostudy.UnderBlocked},
		{atOnce: 1, longRun: -1, noise: 0.51, want: radiostudy.Unclear},
	} {
		review := radiostudy.Review{
			Myopic:  radiostudy.Effect{Without: totalSurplus(10), With: totalSurplus(10 + c.atOnce)},
			LongRun: radiostudy.Effect{Without: totalSurplus(20), With: totalSurplus(20 + c.longRun)},
			Noise:   totalSurplus(c.noise),
		}
		if got := review.Verdict(radio.TotalSurplus); got != c.want {
			t.Errorf("%+v: got the verdict %d", c, got)
		}
		if got := review.Verdict(radio.ProducerSurplus); got != radiostudy.NotJudged {
			t.Errorf("%+v: producer surplus has the verdict %d", c, got)
		}
		near(t, "the long-run change", review.LongRun.Change(radio.TotalSurplus), c.longRun/20)
	}
}

func TestTheBuyerPaysTheSellersValue(t *testing.T) {
	merger := radiostudy.Merger{Buyer: 1, Format: 0}
	seller := radio.Owner{Value: 6, StaticValue: 4}
	before := &radio.Situation{National: []radio.Owner{{Value: 50}, {Value: 10}}, Local: []radio.Owner{seller}}
	after := &radio.Situation{National: []radio.Owner{{Value: 70}, {Value: 19}}, Local: []radio.Owner{{Value: 8}}}
	near(t, "the gain, 19 − 10 − 6", merger.GainBeforeCost(before, after), 3)
	near(t, "the premium, 6/4 − 1", radiostudy.Premium(seller), 0.5)
	if premium := radiostudy.Premium(radio.Owner{Value: 6, StaticValue: -1}); !math.IsNaN(premium) {
		t.Errorf("a seller with a loss has the premium %g", premium)
	}
}

func TestOnlyTheSameDealAtARealRateMayRecur(t *testing.T) {
	merger := radiostudy.Merger{Buyer: 1, Format: 2}
	for deal, want := range map[radio.Deal]bool{
		{Buyer: 1, Format: 2, Choice: radio.Choice{Rate: 0.01}}: true,
		{Buyer: 1, Format: 2, Choice: radio.Choice{Rate: 1e-6}}: false,
		{Buyer: 0, Format: 2, Choice: radio.Choice{Rate: 0.01}}: false,
		{Buyer: 1, Format: 0, Choice: radio.Choice{Rate: 0.01}}: false,
	} {
		if got := merger.MayRecur(&radio.Situation{Deals: []radio.Deal{deal}}, 0.05); got != want {
			t.Errorf("%+v: got %v", deal, got)
		}
	}
}
