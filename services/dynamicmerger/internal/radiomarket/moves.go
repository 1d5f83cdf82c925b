package radiomarket

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// leastShockScale keeps a gain divided by the scale finite.
const leastShockScale = 1e-15

// movesMessage is a message about one kind of move.
type movesMessage interface {
	GetArrivalRate() float64
	GetCostPerProfit() float64
	GetShockScalePerProfit() float64
}

func opportunity(given movesMessage) radio.Opportunity {
	return radio.Opportunity{
		ArrivalRate: given.GetArrivalRate(),
		PerProfit:   radio.Terms{Cost: given.GetCostPerProfit(), ShockScale: given.GetShockScalePerProfit()},
	}
}

func (f fields) readAcquisition(given *pb.RadioAcquisition) radio.Acquisition {
	scales := f.oneOrByFormat("acquisition", "shock_scale", given.GetShockScale(), given.GetFormatShockScales())
	costs := f.oneOrByFormat("acquisition", "cost", given.GetCost(), given.GetFormatCosts())
	acquisition := radio.Acquisition{Opportunity: opportunity(given)}
	for format, cost := range costs {
		acquisition.Terms = append(acquisition.Terms, radio.Terms{Cost: cost, ShockScale: scales[format]})
	}
	if acquisition.ArrivalRate > 0 && len(given.GetFormatShockScales()) == 0 && given.GetShockScale() < leastShockScale {
		f.reject("acquisition.shock_scale", "it must be positive: an acquisition happens when its shock is good enough")
	}
	f.Warnings.NoEffect(given != nil && acquisition.ArrivalRate == 0, f.path("acquisition"), "it has no arrival_rate")
	return acquisition
}

// readRepositioning gives every change of format the message's own terms, and then applies the overrides in order.
func (f fields) readRepositioning(given *pb.RadioRepositioning) (national, local radio.Repositioning) {
	national = f.uniformRepositioning(given)
	local = f.uniformRepositioning(given)
	if given != nil {
		local.ArrivalRate = optional.Or(given.LocalArrivalRate, local.ArrivalRate)
	}
	for k, override := range given.GetOverrides() {
		f.applyOverride(f.path(fmt.Sprintf("repositioning.overrides[%d]", k)), override, national, local)
	}

	neverArrives := given != nil && national.ArrivalRate+local.ArrivalRate == 0
	f.Warnings.NoEffect(neverArrives, f.path("repositioning"), "it has no arrival_rate")
	// One fault is enough, since both kinds of owner usually lack the same field.
	if f.checkShockScales("national", national) {
		f.checkShockScales("local", local)
	}
	return national, local
}

func (f fields) uniformRepositioning(given *pb.RadioRepositioning) radio.Repositioning {
	terms := radio.Terms{Cost: given.GetCost(), ShockScale: given.GetShockScale()}
	repositioning := radio.Repositioning{Opportunity: opportunity(given)}
	for range f.formats {
		repositioning.Terms = append(repositioning.Terms, slices.Repeat([]radio.Terms{terms}, len(f.formats)))
	}
	return repositioning
}

// applyOverride changes the Terms of the kinds of owner that an override covers. It takes the override's whole path.
func (f fields) applyOverride(path string, override *pb.RadioRepositioningOverride, national, local radio.Repositioning) {
	origins := f.formatsNamed(path+".from_format", override.GetFromFormat())
	destinations := f.formatsNamed(path+".to_format", override.GetToFormat())
	if override.GetFromFormat() != "" && override.GetFromFormat() == override.GetToFormat() {
		f.Faults.Add(path, "from_format and to_format are both %s, which is no change", text.Quote(override.GetToFormat()))
	}
	f.Warnings.NoEffect(override.Cost == nil && override.ShockScale == nil, path, "it has no cost or shock_scale")

	var covered []radio.Repositioning
	switch override.GetOwnerType() {
	case pb.RadioOwnerType_RADIO_OWNER_TYPE_UNSPECIFIED:
		covered = append(covered, national, local)
	case pb.RadioOwnerType_RADIO_OWNER_TYPE_NATIONAL:
		covered = append(covered, national)
	case pb.RadioOwnerType_RADIO_OWNER_TYPE_LOCAL:
		covered = append(covered, local)
	}
	for _, kind := range covered {
		for _, from := range origins {
			for _, to := range destinations {
				terms := &kind.Terms[from][to]
				terms.Cost = optional.Or(override.Cost, terms.Cost)
				terms.ShockScale = optional.Or(override.ShockScale, terms.ShockScale)
			}
		}
	}
}

// formatsNamed returns the position of a format, or the positions of all formats for an empty name.
func (f fields) formatsNamed(path, name string) []int {
	if name != "" {
		return []int{max(0, f.Find(path, "format", name, f.formats))}
	}
	all := make([]int, len(f.formats))
	for format := range all {
		all[format] = format
	}
	return all
}

// checkShockScales notes the first change of format that can happen but has no shock. It returns false after that fault.
func (f fields) checkShockScales(ownerType string, kind radio.Repositioning) (sound bool) {
	for from, row := range kind.Terms {
		for to, terms := range row {
			if kind.ArrivalRate > 0 && from != to && terms.ShockScale < leastShockScale {
				f.reject("repositioning.shock_scale",
					"it must be positive, here or in an override, for every change; a %s owner's from %s to %s has none",
					ownerType, text.Quote(f.formats[from]), text.Quote(f.formats[to]))
				return false
			}
		}
	}
	return true
}
