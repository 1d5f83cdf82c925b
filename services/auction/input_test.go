package auction_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/shared/progress"
)

func TestBadInputNamesItsPlaceAndCause(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	edited := func(from, to string) string {
		return file(t, "stations", strings.Replace(exampleStations(t), from, to, 1))
	}
	stations := func(rows string) string { return file(t, "stations", "station,market,volume,value\n"+rows) }
	for example, cases := range map[string]map[string]string{
		"auction-clock": {
			edited("102,", "999,"):                                             `row 2 (line 3 of "mine.csv"), column "station": station "999" has no domain in "auction-domains.csv"`,
			edited("102,", "101.0,"):                                           `row 2 (line 3 of "mine.csv"), column "station": station "101" is already in row 1 (line 2 of "mine.csv")`,
			edited(",yes", ",perhaps"):                                         `"perhaps" is neither true nor false`,
			edited(",yes", ","):                                                `column "market": the cell is empty`,
			edited("population", "people"):                                     `has no column "volume"`,
			edited("value", "worth"):                                           `has no column "value"`,
			stations("101,Harbor City,-5,1\n"):                                 `row 1 (line 2 of "mine.csv"), column "volume": it is -5; it must be above 0`,
			stations("101,Harbor City,,1\n"):                                   "the station needs a volume",
			stations("101,Harbor City,5,-1\n"):                                 `column "value": it is -1; it must be at least 0`,
			stations("101,Harbor City,5,NA\n"):                                 `column "value": the value is missing`,
			"focal_market=Harbour City":                                        `did you mean "Harbor City"?`,
			"bids={station: 7, bid: 1}":                                        `bids[0].station: there is no station "7"`,
			"bids={station: 130, bid: 1}":                                      "outside the region",
			"bids={station: 134, bid: 1}":                                      "always on the air",
			"bids={station: 101}":                                              "bids[0].bid: value is required",
			"opening_price=0":                                                  "opening_price: must be greater than 0",
			"constraints.min_channel=21":                                       "above the highest channel, 20",
			"constraints.clearing_target_mhz=126":                              "either this or clearing_target_mhz",
			"constraints.clearing_target_mhz=100":                              "126, 114, 108 or 84",
			"solver.sat_solver=kissat":                                         "solver.sat_solver: there is no program kissat",
			"constraints.interference={}":                                      "constraints.interference: the table is empty",
			"constraints.interference_form=by_channel":                         `line 1 of "auction-interference.csv": in a file by channel`,
			file(t, "constraints.interference", "CO,14,25,101,102\nCO,14,101"): `constraints.interference: line 2 of "mine.csv": it is cut short`,
			file(t, "constraints.domains", "DOMAIN,101,14,x"):                  `constraints.domains: line 1 of "mine.csv": cell 4 is "x"`,
		},
		"auction-three-stations": {
			"repacking=limited": "limited repacking needs a focal_market",
			file(t, "stations", "station,volume,value\n1,1,1\n"):                                           `has no column "owner"`,
			file(t, "value_draws", "draw,station,value\n1,1,5\n1,1,6\n"):                                   `line 3 of "mine.csv"), column "station": station "1" already has a value in draw "1"`,
			"constraints.domains={columns: [{name: station, numbers: 1}, {name: channel, numbers: 14.5}]}": "it must be a channel from 1 to 63",
		},
		"auction-withholding": {"multi_market_owners=Cedr": `did you mean "Cedar"?`},
		"auction-region":      {"uhf_only=true": `has no column "channel"`},
		"auction-efficient":   {"constraints.max_channel=16": `there is no room for all of "134"`},
		"auction-uncertainty": {"firm_values=[100, 900]": "below the opening price, 900"},
	} {
		for set, want := range cases {
			sets := []string{set}
			if example == "auction-efficient" {
				sets = append(sets, "keep_all_stations=true")
			}
			if _, err := calltest.Try(t.Context(), t, local, example, sets...); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", set, err, want)
			}
		}
	}
}

func TestAGameThatIsTooLargeIsRefusedWithAWayOut(t *testing.T) {
	for owners, want := range map[int]string{1: "33 stations in play", 8: "set search to best_response"} {
		table := "station,owner,volume,value\n"
		for k := range 33 {
			table += fmt.Sprintf("%d,%d,1,%d\n", 101+k, k%owners, 10+k)
		}
		_, err := calltest.Try(t.Context(), t, local, "auction-withholding", "focal_market=", file(t, "stations", table))
		if status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSuspiciousInputIsWarnedOf(t *testing.T) {
	calltest.RequireWarnings(t, runAuction(t, "constraints.max_channel=15", "focal_market=", "keep_all_stations=true"), "NO_CHANNEL", "NO_EFFECT", "FAILED_AT_OUTSET")
	calltest.RequireWarnings(t, runAuction(t, file(t, "constraints.interference", "CO,14,14,1,2")), "NO_INTERFERENCE", "NOTHING_SOLD")
	calltest.RequireWarnings(t, runAuction(t, file(t, "constraints.interference", "CO,14,14,101,102,103\nCO,14,14,102,101,103")), "ONE_SIDED_INTERFERENCE")
	table := strings.NewReplacer("always_on_air", "Always On Air", "104,Harbor City", "104,Harbor city", "Dogwood", "NA").Replace(exampleStations(t))
	calltest.RequireWarnings(t, findEquilibria(t, "validate_only=true", file(t, "stations", table)), "SIMILAR_NAMES", "NAME_LOOKS_MISSING")
	calltest.RequireWarnings(t, findEquilibria(t, threeStations("random_values=", file(t, "value_draws", "draw,station,value\n1,2,300"))...), "TIED_BIDS")
}

func TestLongCallsReportProgressAndStopWhenCancelled(t *testing.T) {
	for _, example := range []string{"auction-clock", "auction-withholding", "auction-efficient"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := calltest.Try(progress.WithListener(ctx, func(string, int, int) { cancel() }), t, local, example)
		if cancel(); status.Code(err) != codes.Canceled {
			t.Errorf("%s: %v", example, err)
		}
	}
}
