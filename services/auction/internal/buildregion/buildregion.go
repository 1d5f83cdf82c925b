// Package buildregion handles BuildRegion, which lists the stations and markets round a focal market and solves nothing.
package buildregion

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
)

// Build answers a request.
func Build(ctx context.Context, r *pb.BuildRegionRequest) (*pb.BuildRegionResponse, error) {
	in := new(intake.New(ctx))
	area, err := readRegion(ctx, in, r)
	if err != nil {
		return nil, err
	}
	area.NoteOddGraph(in)
	volumes := area.Volumes(in, false)
	values := area.Values(func(int) bool { return false })
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}

	markets, focalStations := marketRows(area)
	return &pb.BuildRegionResponse{
		Stations:          stationRows(area, volumes, values, rules.OpeningPrice(r)),
		Markets:           markets,
		StationCount:      result.Count(len(area.Stations)),
		MarketCount:       result.Count(len(markets)),
		FocalStationCount: focalStations,
		ConflictCount:     result.Count(area.Size().Conflicts),
		InterferenceForm:  area.InterferenceForm,
		Warnings:          in.Warnings.List(),
	}, nil
}

// readRegion leaves out the stations that the request does not want, and then those beyond the focal market's reach.
func readRegion(ctx context.Context, in *intake.Intake, r *pb.BuildRegionRequest) (*region.Region, error) {
	roster, err := region.ReadRoster(in, r)
	if err != nil {
		return nil, err
	}
	if r.GetUhfOnly() {
		roster = roster.OnlyUHF(in)
	}
	without := region.WithoutDomain{Skip: r.GetSkipStationsWithoutDomain(), FocalMarket: r.GetFocalMarket()}
	whole, err := roster.ReadConstraints(ctx, in, r.GetConstraints(), without)
	if err != nil {
		return nil, err
	}
	return whole.Focus(in, r.GetFocalMarket(), false)
}

func stationRows(area *region.Region, volumes, values []float64, openingPrice float64) []*pb.RegionStation {
	rows := make([]*pb.RegionStation, len(area.Stations))
	for k, s := range area.Stations {
		neighbours := 0
		for range area.Graph.Neighbours(k) {
			neighbours++
		}
		rows[k] = &pb.RegionStation{
			Station:        s.ID,
			CallSign:       s.CallSign,
			Market:         s.Market,
			Owner:          s.Owner,
			AlwaysOnAir:    s.AlwaysOnAir,
			Volume:         result.Defined(volumes[k]),
			Value:          result.Defined(values[k]),
			OpeningPayout:  result.Defined(volumes[k] * openingPrice),
			ChannelCount:   result.Count(area.Graph.Domain(k).Len()),
			NeighbourCount: result.Count(neighbours),
		}
	}
	return rows
}

// marketRows lists the markets in order of first appearance, and counts the stations of the focal market.
func marketRows(area *region.Region) (rows []*pb.RegionMarket, focalStations int32) {
	byName := map[string]*pb.RegionMarket{}
	for _, s := range area.Stations {
		if s.Market == "" {
			continue
		}
		row := byName[s.Market]
		if row == nil {
			row = &pb.RegionMarket{Market: s.Market, Focal: s.Market == area.Focal}
			byName[s.Market] = row
			rows = append(rows, row)
		}
		row.StationCount++
		if row.GetFocal() {
			focalStations++
		}
	}
	return rows, focalStations
}
