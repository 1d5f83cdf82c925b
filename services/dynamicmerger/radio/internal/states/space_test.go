package states

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
)

func (s State) clone() State {
	c := State{Local: slices.Clone(s.Local)}
	for _, p := range s.National {
		c.National = append(c.National, slices.Clone(p))
	}
	return c
}

// unlabelled is the same for states that differ only in the order of national owners.
func (s State) unlabelled() string {
	return fmt.Sprint(slices.SortedFunc(slices.Values(s.National), slices.Compare), s.Local)
}

// eachMove visits the states that follow s. An acquisition has a from of −1.
func (s State) eachMove(limit int, visit func(next State, owner, from, to int)) {
	for owner, split := range append(slices.Clone(s.National), s.Local) {
		for to := range split {
			for from := -1; from < len(split); from++ {
				next := s.clone()
				mine := append(slices.Clone(next.National), next.Local)[owner]
				switch {
				case from < 0 && owner < len(s.National) && sum(split) < limit && s.Local[to] > 0:
					next.Local[to]--
				case from >= 0 && from != to && split[from] > 0:
					mine[from]--
				default:
					continue
				}
				mine[to]++
				visit(next, owner, from, to)
			}
		}
	}
}

func TestThePapersLargestMarketHasItsNumberOfStates(t *testing.T) {
	start := State{National: [][]int{{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, Local: []int{22, 0, 0}}
	bounds := Reach([]State{start}, 5)
	space, err := NewSpace(t.Context(), bounds)
	// Σ over sorted triples of the 56 portfolios of C(24 − their stations, 2).
	if want := 2_392_152; err != nil || space.Len != want || bounds.Count().States != float64(want) {
		t.Errorf("built %d and counted %v, want %d: %v", space.Len, bounds.Count(), want, err)
	}
}

func TestASpaceNumbersExactlyTheStatesThatASearchReaches(t *testing.T) {
	calltest.Long(t)
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		formats, limit := 1+random.IntN(4), random.IntN(4)
		start := State{Local: make([]int, formats)}
		for range random.IntN(5) {
			start.National = append(start.National, make([]int, formats))
		}
		for range 1 + random.IntN(6) {
			append(slices.Clone(start.National), start.Local, start.Local)[random.IntN(len(start.National)+2)][random.IntN(formats)]++
		}
		reached := map[string]bool{start.unlabelled(): true}
		for queue := []State{start}; len(queue) > 0; queue = queue[1:] {
			queue[0].eachMove(limit, func(next State, _, _, _ int) {
				if !reached[next.unlabelled()] {
					reached[next.unlabelled()], queue = true, append(queue, next)
				}
			})
		}

		bounds := Reach([]State{start}, limit)
		space, _ := NewSpace(t.Context(), bounds)
		if space.Len != len(reached) || bounds.Count().States != float64(len(reached)) {
			t.Fatalf("%v under %d: built %d and counted %v, but reached %d", start, limit, space.Len, bounds.Count(), len(reached))
		}
		here, there, slots := space.Cursor(), space.Cursor(), make([]uint8, len(start.National))
		for state := range space.Len {
			here.Seek(state)
			if found, _, ok := space.Find(here.State); !ok || found != state || !reached[here.unlabelled()] {
				t.Fatalf("state %d is %v, which is found at %d", state, here.State, found)
			}
			local := state - here.First
			here.eachMove(limit, func(next State, owner, from, to int) {
				switch {
				case owner == len(slots):
					there.Seek(here.First + space.More(space.Fewer(local, from), to))
				case from < 0:
					there.Seek(here.Acquire(slots, owner, to) + space.Fewer(local, to))
				default:
					if there.Seek(here.Reposition(slots, owner, from, to) + local); there.Colour() == here.Colour() {
						t.Fatalf("the neighbours %v and %v have one colour", here.State, there.State)
					}
				}
				same := there.unlabelled() == next.unlabelled()
				for k := 0; owner < len(slots) && k < len(slots); k++ {
					same = same && slices.Equal(there.National[slots[k]], next.National[k])
				}
				if !same {
					t.Fatalf("from %v, reached %v with slots %v, want %v", here.State, there.State, slots, next)
				}
			})
		}
	}
}
