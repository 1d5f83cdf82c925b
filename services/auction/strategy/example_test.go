package strategy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// This is the paper's example of three stations with room for one on the air. One firm owns stations 0 and 2. By
// withholding station 2, it has the other two bought at the opening price.
func Example() {
	// All three stations have only channel 14, and no two of them can share it.
	channel := repack.Range(14, 14)
	constraints := repack.NewBuilder([]repack.Channels{channel, channel, channel})
	constraints.Forbid(0, channel, 1, 0)
	constraints.Forbid(0, channel, 2, 0)
	constraints.Forbid(1, channel, 2, 0)

	game := strategy.Game{
		Auction: clock.Auction{
			Checker:      repack.Checker{Graph: constraints.Graph()}.Cached(),
			Stations:     []clock.Station{{Volume: 1}, {Volume: 1}, {Volume: 1}},
			OpeningPrice: 900,
		},
		Owners: [][]int{{0, 2}, {1}},
	}
	values := []float64{100, 500, 300}
	solution, err := game.Enumerate(context.Background(), values)
	if err != nil {
		log.Fatal(err)
	}

	show := func(group strategy.Group) {
		for _, sale := range group.Sales {
			fmt.Printf("  station %d is sold for %g\n", sale.Station, sale.Payout)
		}
		fmt.Printf("  the firm earns %g\n", group.Profits[0])
	}
	fmt.Println("With truthful bids:")
	show(solution.Truthful)
	for _, group := range solution.Groups {
		fmt.Printf("In equilibrium, with stations %v withheld:\n", group.Equilibria[0].Withheld)
		show(group)
	}
	// Output:
	// With truthful bids:
	//   station 0 is sold for 500
	//   station 2 is sold for 500
	//   the firm earns 600
	// In equilibrium, with stations [2] withheld:
	//   station 0 is sold for 900
	//   station 1 is sold for 900
	//   the firm earns 800
}
