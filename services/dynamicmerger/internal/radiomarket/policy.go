package radiomarket

import (
	"cmp"
	"slices"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// monopolyHHI is the top of the HHI's scale.
const monopolyHHI = 10_000

var criteria = map[pb.RadioStaticCriterion]radio.Measure{
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_LISTENER_SURPLUS:   radio.ListenerSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_ADVERTISER_SURPLUS: radio.AdvertiserSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_CONSUMER_SURPLUS:   radio.ConsumerSurplus,
	pb.RadioStaticCriterion_RADIO_STATIC_CRITERION_TOTAL_SURPLUS:      radio.TotalSurplus,
}

// Policy reads a policy as it applies to one market. A nil message allows every acquisition.
func (r *Reader) Policy(m Market, field string, given *pb.RadioPolicy) radio.Policy {
	given = cmp.Or(given, &pb.RadioPolicy{})
	policy := radio.Policy{
		OwnershipCap:        ownershipCap(given, m.Licensed),
		BlockingProbability: given.GetBlockingProbability(),
	}

	named := append([]pb.RadioStaticCriterion{given.GetStaticCriterion()}, given.GetFurtherStaticCriteria()...)
	for _, criterion := range named {
		if measure, set := criteria[criterion]; set {
			policy.Criteria = append(policy.Criteria, measure)
		}
	}
	if slices.Contains(policy.Criteria, radio.AdvertiserSurplus) && !m.TwoSided() {
		r.Faults.Add(field, "advertiser_surplus cannot be a criterion: %s has price_competition, and so no advertisers", m.Describe())
	}

	if given.HhiThreshold != nil || given.HhiIncrease != nil {
		policy.Screen = &radio.Screen{Threshold: given.GetHhiThreshold(), Increase: given.GetHhiIncrease()}
	}
	r.checkHHIScale(field+".hhi_threshold", given.GetHhiThreshold())
	r.checkHHIScale(field+".hhi_increase", given.GetHhiIncrease())
	return policy
}

// ownershipCap returns the lower of a policy's own cap and its preset's cap, or nil if the policy has neither.
func ownershipCap(given *pb.RadioPolicy, licensed int) *int {
	var caps []int
	total, sameService := radio.TelecomActCaps(licensed)
	switch given.GetCapPreset() {
	case pb.RadioCapPreset_RADIO_CAP_PRESET_TELECOM_ACT_1996_SAME_SERVICE:
		caps = append(caps, sameService)
	case pb.RadioCapPreset_RADIO_CAP_PRESET_TELECOM_ACT_1996_TOTAL:
		caps = append(caps, total)
	}
	if given.OwnershipCap != nil {
		caps = append(caps, int(given.GetOwnershipCap()))
	}
	if caps == nil {
		return nil
	}
	return new(slices.Min(caps))
}

// checkHHIScale catches an HHI that was written as a fraction.
func (r *Reader) checkHHIScale(field string, hhi float64) {
	if hhi > 0 && hhi <= 1 {
		r.Faults.Add(field, "it is %g, but the HHI runs to 10,000 here; did you mean %g?", hhi, monopolyHHI*hhi)
	}
}

// CheckEnforceable warns that a policy does nothing, if nobody in the market can buy a station.
func (r *Reader) CheckEnforceable(m Market) {
	nobodyBuys := m.Model.Acquisition.ArrivalRate == 0 || len(m.Owners) == 0
	r.Warnings.NoEffect(nobodyBuys, "the policy", "no national owner in "+m.Describe()+" has a chance of acquisition")
}
