package panel

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

var inferredOwners = result.Warning("NATIONAL_OWNERS_INFERRED",
	"The national owners in %s were taken to be those that buy or have several stations. "+
		"That leaves out any that could have entered and did not; name them all in national_owners.")

// NoteInferredOwners warns that a market's national owners were taken from the data.
func (p *Panel) NoteInferredOwners(s Series) {
	p.in.Warnings.NoteOnce(inferredOwners, text.Quote(s.Name))
}

// OwnerIDs returns names as the table would spell them, without repeats and without empty names.
func OwnerIDs(names []string) []string {
	var ids []string
	for _, name := range names {
		if id := text.ID(name); id != "" && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// NationalOwners returns a market's national owners.
//
// If the request names the national owners, any other owner of several stations outside the fringe is a fault. If the
// request names none, such owners join those that are known from elsewhere.
func (p *Panel) NationalOwners(s Series, named, known []string) []string {
	owners := slices.Clone(known)
	if len(named) > 0 {
		owners = OwnerIDs(named)
	}
	for _, observation := range s.Observations {
		rowOf := map[string]int{}
		for _, entry := range observation {
			if entry.Fringe || entry.Owner == "" || slices.Contains(owners, entry.Owner) {
				continue
			}
			otherRow, hasAnother := rowOf[entry.Owner]
			rowOf[entry.Owner] = entry.Row
			if !hasAnother {
				continue
			}
			if len(named) > 0 {
				p.Columns.Owner.Reject(entry.Row,
					"%s also has the station in %s, but a local owner has one; "+
						"add it to national_owners, or put its stations in the fringe",
					text.Quote(entry.Owner), p.Table.Place(otherRow))
				continue
			}
			owners = append(owners, entry.Owner)
			p.NoteInferredOwners(s)
		}
	}
	if slices.Contains(owners, radiomarket.LocalOwner) {
		p.in.Faults.Add("national_owners",
			"%s cannot be a national owner, since results use that name for local ones; leave a local owner's cell empty",
			text.Quote(radiomarket.LocalOwner))
	}
	return owners
}

// Station returns a row's station as a history holds it. An owner that is not among the national owners is a local owner.
func (p *Panel) Station(entry Entry, nationalOwners, formats []string) history.Station {
	owner := slices.Index(nationalOwners, entry.Owner)
	if owner < 0 {
		owner = radio.LocalOwner
	}
	return history.Station{Owner: owner, Format: p.FormatOf(entry, formats)}
}
