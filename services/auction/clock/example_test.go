package clock_test

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// This is the three-station example of the paper's appendix. Only one station can stay on the air, and one firm owns
// stations A and C. By withholding C, the firm raises the price of A from 500 to 900, and its profit from 600 to 800.
func Example() {
	names := []string{"A", "B", "C"}
	values := []float64{100, 500, 300}

	// Channel 14 is the only channel left, and no two stations can share it.
	channel := repack.Range(14, 14)
	constraints := repack.NewBuilder([]repack.Channels{channel, channel, channel})
	constraints.Forbid(0, channel, 1, 0)
	constraints.Forbid(0, channel, 2, 0)
	constraints.Forbid(1, channel, 2, 0)

	auction := clock.Auction{
		Checker:      repack.Checker{Graph: constraints.Graph()},
		Stations:     []clock.Station{{Volume: 1}, {Volume: 1}, {Volume: 1}},
		OpeningPrice: 900,
	}
	show := func(title string, bids []float64) {
		outcome, err := auction.Run(context.Background(), bids)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(title)
		for s, result := range outcome.Stations {
			if result.Sold() {
				fmt.Printf("  %s is frozen by %s and paid %g\n", names[s], names[result.FrozenBy], result.Payout)
			} else {
				fmt.Printf("  %s stays on the air at %g\n", names[s], result.Price)
			}
		}
	}

	bids := auction.Truthful(values)
	show("Truthful bids:", bids)

	bids[2] = auction.OpeningPrice
	show("C is withheld:", bids)

	// Output:
	// Truthful bids:
	//   A is frozen by B and paid 500
	//   B stays on the air at 500
	//   C is frozen by B and paid 500
	// C is withheld:
	//   A is frozen by C and paid 900
	//   B is frozen by C and paid 900
	//   C stays on the air at 900
}
