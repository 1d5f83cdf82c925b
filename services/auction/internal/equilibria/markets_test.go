package equilibria_test

import (
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/intake"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/equilibria"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
)

func TestOneReadingOfTheTablesServesEveryMarket(t *testing.T) {
	ctx := t.Context()
	example := calltest.Load(t, "auction-withholding", "", "random_values.draw_count=2", "repacking=limited")
	request := example.Request.(*pb.FindEquilibriaRequest)
	in := new(intake.New(ctx))
	whole, err := region.Read(ctx, in, request)
	if err != nil {
		t.Fatal(err)
	}
	markets := whole.Markets()
	if len(markets) < 2 {
		t.Fatalf("the example has only the markets %q", markets)
	}

	for _, market := range markets {
		area, err := whole.Focus(in, market, false)
		if err != nil {
			t.Fatal(err)
		}
		got, err := equilibria.InRegion(ctx, in, area, rules.NewAuction(in, area, request), request)
		if err != nil {
			t.Fatal(err)
		}

		alone := proto.CloneOf(request)
		alone.FocalMarket = market
		want, err := equilibria.Find(ctx, alone)
		if err != nil {
			t.Fatal(err)
		}
		// The shared intake also holds the warnings of earlier markets.
		got.Warnings, want.Warnings = nil, nil
		if !proto.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", market, got.GetDraws(), want.GetDraws())
		}
	}
}
