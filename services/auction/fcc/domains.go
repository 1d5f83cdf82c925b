package fcc

import (
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// A line of a domain file has this keyword, a station, and then any channels.
const (
	domainKeyword     = "DOMAIN"
	domainStationCell = 1
)

// ReadDomains reads a domain file in UTF-8, and returns each station's channels. Its lines are
//
//	DOMAIN,station,channel,…
func ReadDomains(data []byte) (map[string]repack.Channels, error) {
	domains := map[string]repack.Channels{}
	lineOf := map[string]int{}
	for l := range lines(data, allCells) {
		if !strings.EqualFold(l.cells[0], domainKeyword) || len(l.cells) <= domainStationCell {
			return nil, l.fault("it starts with %s; a domain file has no header, and its lines are DOMAIN,station,channel,…",
				text.Quote(l.cells[0]))
		}
		station, err := l.station(domainStationCell)
		if err != nil {
			return nil, err
		}
		if first, seen := lineOf[station]; seen {
			return nil, l.fault("station %s already has a domain on line %d", text.Quote(station), first)
		}
		lineOf[station] = l.number

		var channels repack.Channels
		for k := domainStationCell + 1; k < len(l.cells); k++ {
			channel, err := l.channel(k)
			if err != nil {
				return nil, err
			}
			channels |= repack.Range(channel, channel)
		}
		domains[station] = channels
	}
	return domains, nil
}
