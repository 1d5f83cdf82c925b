package capitalgame

import (
	"cmp"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

const (
	maxPolicies = 10_000
	// extremes counts the policies that are in every search: blocking everything and allowing everything.
	extremes = 2
	// largestCount keeps the size of an absurd search within an int.
	largestCount = 1e18
)

// families holds the grids of the Herfindahl rules and of the capital-stock rules.
type families struct {
	thresholds                             []float64
	totalAtMost, totalAtLeast, eachAtLeast []int32
}

// readFamilies returns the request's grids, or by default those of the paper's search.
func (in *industry) readFamilies(r *pb.SearchCapitalPoliciesRequest) families {
	if r.GetSkipFamilies() {
		if len(r.GetHerfindahlThresholds()) > 0 || r.CapitalStock != nil {
			in.Faults.Add("skip_families",
				"it leaves out the families that herfindahl_thresholds and capital_stock describe; give one or the other")
		}
		return families{}
	}
	stock := r.GetCapitalStock()
	return families{
		thresholds: orDefault(r.GetHerfindahlThresholds(),
			0.6, 0.625, 0.65, 0.675, 0.7, 0.725, 0.75, 0.775, 0.8, 0.825, 0.85, 0.875, 0.9, 0.925),
		totalAtMost:  orDefault(stock.GetTotalAtMost(), 2, 4, 6, 8, 10, 12),
		totalAtLeast: orDefault(stock.GetTotalAtLeast(), 6, 8, 10, 12, 14, 16, 18, 20),
		eachAtLeast:  orDefault(stock.GetEachAtLeast(), 1, 2, 3, 4, 5, 6, 7),
	}
}

func orDefault[T any](given []T, otherwise ...T) []T {
	if len(given) > 0 {
		return given
	}
	return otherwise
}

// size counts the policies in floating point, since the product of three grids may overflow an int.
func (f families) size() float64 {
	stockRules := float64(len(f.totalAtMost)) * float64(len(f.totalAtLeast)) * float64(len(f.eachAtLeast))
	return float64(len(f.thresholds)) + stockRules
}

func (f families) policies() []*pb.CapitalPolicy {
	var policies []*pb.CapitalPolicy
	for _, threshold := range f.thresholds {
		rule := &pb.CapitalHerfindahlPolicy{Threshold: threshold}
		policies = append(policies, &pb.CapitalPolicy{Rule: &pb.CapitalPolicy_Herfindahl{Herfindahl: rule}})
	}
	for _, eachAtLeast := range f.eachAtLeast {
		for _, totalAtMost := range f.totalAtMost {
			for _, totalAtLeast := range f.totalAtLeast {
				rule := &pb.CapitalStockPolicy{
					TotalAtMost:  totalAtMost,
					TotalAtLeast: &totalAtLeast,
					EachAtLeast:  eachAtLeast,
				}
				policies = append(policies, &pb.CapitalPolicy{Rule: &pb.CapitalPolicy_CapitalStock{CapitalStock: rule}})
			}
		}
	}
	return policies
}

// candidate is a policy in a search.
type candidate struct {
	name   string
	policy *pb.CapitalPolicy
	// inFamily marks a policy that the request did not ask for by name. It gets no row if it repeats an earlier policy.
	inFamily bool
}

// readCandidates lists the request's own policies, then the two extremes, then the families.
func (in *industry) readCandidates(r *pb.SearchCapitalPoliciesRequest) ([]candidate, error) {
	grids := in.readFamilies(r)
	if size := float64(len(r.GetPolicies())+extremes) + grids.size(); size > maxPolicies {
		return nil, fault.TooLarge("the search", int(min(size, largestCount)), maxPolicies, "policies", "use coarser grids")
	}

	var candidates []candidate
	for k, named := range r.GetPolicies() {
		policy := named.GetPolicy()
		in.checkPolicy(fmt.Sprintf("policies[%d].policy", k), policy)
		candidates = append(candidates, candidate{name: cmp.Or(named.GetName(), describePolicy(policy)), policy: policy})
	}
	for _, policy := range [extremes]*pb.CapitalPolicy{{Rule: &pb.CapitalPolicy_BlockAll{}}, {Rule: &pb.CapitalPolicy_AllowAll{}}} {
		candidates = append(candidates, candidate{name: describePolicy(policy), policy: policy})
	}
	for _, policy := range grids.policies() {
		candidates = append(candidates, candidate{name: describePolicy(policy), policy: policy, inFamily: true})
	}
	return candidates, nil
}
