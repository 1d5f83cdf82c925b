package dynamicmerger

import (
	"cmp"
	"slices"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

var criteria = map[pb.RadioStaticCriterion]radio.Measure{
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_LISTENER_SURPLUS:   radio.ListenerSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_ADVERTISER_SURPLUS: radio.AdvertiserSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_CONSUMER_SURPLUS:   radio.ConsumerSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_TOTAL_SURPLUS:      radio.TotalSurplus,
}

var refusals = map[radio.Refusal]string{radio.RefusedByCap: "ownership_cap", radio.RefusedByScreen: "hhi", radio.RefusedByCriterion: "static_criterion"}

func (m *market) twoSided() bool {
	_, twoSided := m.Model.Stage.(radio.QuantityCompetition)
	return twoSided
}

// readPolicy adds a policy to the plan.
func (m *market) readPolicy(field string, r *pb.RadioPolicy) {
	r = cmp.Or(r, &pb.RadioPolicy{})
	p := radio.Policy{BlockingProbability: r.GetBlockingProbability()}
	var caps []int
	switch total, sameService := radio.TelecomActCaps(m.licensed); r.GetCapPreset() {
	case pb.RadioCapPreset_RADIO_CAP_PRESET_TELECOM_ACT_1996_SAME_SERVICE:
		caps = append(caps, sameService)
	case pb.RadioCapPreset_RADIO_CAP_PRESET_TELECOM_ACT_1996_TOTAL:
		caps = append(caps, total)
	default:
	}
	if r.OwnershipCap != nil {
		caps = append(caps, int(r.GetOwnershipCap()))
	}
	if caps != nil {
		p.OwnershipCap = new(slices.Min(caps))
	}

	for _, criterion := range append([]pb.RadioStaticCriterion{r.GetStaticCriterion()}, r.GetFurtherStaticCriteria()...) {
		if measure, set := criteria[criterion]; set {
			p.Criteria = append(p.Criteria, measure)
		}
	}
	if slices.Contains(p.Criteria, radio.AdvertiserSurplus) && !m.twoSided() {
		m.call.Faults.Add(field, "advertiser_surplus cannot be a criterion: %s has price_competition, and so no advertisers", m.describe())
	}

	if r.HhiThreshold != nil || r.HhiIncrease != nil {
		p.Screen = &radio.Screen{Threshold: r.GetHhiThreshold(), Increase: r.GetHhiIncrease()}
	}
	onScale := func(name string, x float64) {
		if x > 0 && x <= 1 {
			m.call.Faults.Add(field+name, "it is %g, but the HHI runs to 10,000 here; did you mean %g?", x, 10_000*x)
		}
	}
	onScale(".hhi_threshold", r.GetHhiThreshold())
	onScale(".hhi_increase", r.GetHhiIncrease())
	m.Policies = append(m.Policies, p)
}

// checkEnforceable warns of a policy that is given for a market in which nobody buys.
func (m *market) checkEnforceable(given bool) {
	m.call.Warnings.NoEffect(given && (m.Model.Acquisition.ArrivalRate == 0 || len(m.owners) == 0), "the policy", "no national owner in "+m.describe()+" has a chance of acquisition")
}
