package dynamicmerger

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// movesRequest is a message about one kind of move.
type movesRequest interface {
	GetArrivalRate() float64
	GetCostPerProfit() float64
	GetShockScalePerProfit() float64
}

func opportunity(r movesRequest) radio.Opportunity {
	return radio.Opportunity{ArrivalRate: r.GetArrivalRate(), PerProfit: radio.Terms{Cost: r.GetCostPerProfit(), ShockScale: r.GetShockScalePerProfit()}}
}

// leastShockScale keeps a gain over the scale finite.
const leastShockScale = 1e-15

func (m *market) readAcquisition(r *pb.RadioAcquisition) {
	a := radio.Acquisition{Opportunity: opportunity(r)}
	scales := m.oneOrByFormat("acquisition", "shock_scale", r.GetShockScale(), r.GetFormatShockScales())
	for f, cost := range m.oneOrByFormat("acquisition", "cost", r.GetCost(), r.GetFormatCosts()) {
		a.Terms = append(a.Terms, radio.Terms{Cost: cost, ShockScale: scales[f]})
	}
	if m.Model.Acquisition = a; a.ArrivalRate > 0 && len(r.GetFormatShockScales()) == 0 && r.GetShockScale() < leastShockScale {
		m.reject("acquisition.shock_scale", "it must be positive: an acquisition happens when its shock is good enough")
	}
	m.call.Warnings.NoEffect(r != nil && a.ArrivalRate == 0, m.field+"acquisition", "it has no arrival_rate")
}

func (m *market) readRepositioning(r *pb.RadioRepositioning) {
	formats := m.Model.Formats
	national, local := &m.Model.NationalRepositioning, &m.Model.LocalRepositioning
	kinds := map[pb.RadioOwnerType][]*radio.Repositioning{
		pb.RadioOwnerType_RADIO_OWNER_TYPE_UNSPECIFIED: {national, local},
		pb.RadioOwnerType_RADIO_OWNER_TYPE_NATIONAL:    {national},
		pb.RadioOwnerType_RADIO_OWNER_TYPE_LOCAL:       {local},
	}
	for _, kind := range kinds[0] {
		kind.Opportunity = opportunity(r)
		for range formats {
			kind.Terms = append(kind.Terms, slices.Repeat([]radio.Terms{{Cost: r.GetCost(), ShockScale: r.GetShockScale()}}, len(formats)))
		}
	}
	if r != nil {
		local.ArrivalRate = optional.Or(r.LocalArrivalRate, local.ArrivalRate)
	}
	for k, o := range r.GetOverrides() {
		field := fmt.Sprintf("%srepositioning.overrides[%d]", m.field, k)
		from, to := m.formatsNamed(field+".from_format", o.GetFromFormat()), m.formatsNamed(field+".to_format", o.GetToFormat())
		if o.GetFromFormat() != "" && o.GetFromFormat() == o.GetToFormat() {
			m.call.Faults.Add(field, "from_format and to_format are both %s, which is no change", text.Quote(o.GetToFormat()))
		}
		m.call.Warnings.NoEffect(o.Cost == nil && o.ShockScale == nil, field, "it has no cost or shock_scale")
		for _, kind := range kinds[o.GetOwnerType()] {
			for _, f := range from {
				for _, g := range to {
					t := &kind.Terms[f][g]
					t.Cost, t.ShockScale = optional.Or(o.Cost, t.Cost), optional.Or(o.ShockScale, t.ShockScale)
				}
			}
		}
	}
	m.call.Warnings.NoEffect(r != nil && national.ArrivalRate+local.ArrivalRate == 0, m.field+"repositioning", "it has no arrival_rate")
	for k, kind := range kinds[0] {
		for f, row := range kind.Terms {
			for g, t := range row {
				if kind.ArrivalRate > 0 && f != g && t.ShockScale < leastShockScale {
					m.reject("repositioning.shock_scale", "it must be positive, here or in an override, for every change; a %s owner's from %s to %s has none",
						[]string{"national", "local"}[k], text.Quote(formats[f]), text.Quote(formats[g]))
					return
				}
			}
		}
	}
}

// formatsNamed returns the position of a format, or of all for an empty name.
func (m *market) formatsNamed(field, name string) (positions []int) {
	for f := range m.Model.Formats {
		positions = append(positions, f)
	}
	if name != "" {
		return []int{max(0, m.call.find(field, "format", name, m.Model.Formats))}
	}
	return positions
}
