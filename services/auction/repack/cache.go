package repack

import (
	"slices"
	"sync"
)

// The most that a cache keeps: plans in all, and sets of each other kind for each station. The oldest go first.
const (
	cachedPlans = 1 << 13
	cachedSets  = 1 << 10
)

// cache answers from earlier answers by containment. A nil cache knows nothing.
type cache struct {
	mutex sync.RWMutex
	plans []cachedPlan
	// cores holds infeasible sets, under each of their stations. stalled holds in the same way the sets on
	// which the SAT solver ran out of time.
	cores, stalled [][]Set
}

type cachedPlan struct {
	onAir Set
	plan  Plan
}

func newCache(stations int) *cache {
	return &cache{
		cores:   make([][]Set, stations),
		stalled: make([][]Set, stations),
	}
}

// appendBounded appends an element, and drops the oldest elements so that the list holds no more than limit.
func appendBounded[T any](list []T, element T, limit int) []T {
	dropped := max(0, len(list)+1-limit)
	return append(list[dropped:], element)
}

// plan returns a plan for the set, cut from the newest plan that covers the set, or nil.
func (c *cache) plan(set Set) Plan {
	if c == nil {
		return nil
	}
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	for k := len(c.plans) - 1; k >= 0; k-- {
		if set.within(c.plans[k].onAir) {
			return c.plans[k].plan.only(set)
		}
	}
	return nil
}

// addPlan records a plan. It first puts on the air every other station that has a free channel, so that the plan
// answers more questions.
func (c *cache) addPlan(g *Graph, plan Plan) {
	if c == nil {
		return
	}
	plan = slices.Clone(plan)
	for s := range plan {
		if plan[s] == 0 {
			g.Place(plan, s, 0)
		}
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.plans = appendBounded(c.plans, cachedPlan{onAir: g.OnAir(plan), plan: plan}, cachedPlans)
}

// sets returns each station's list of the sets that were infeasible, or of those that were undecided.
func (c *cache) sets(verdict Verdict) [][]Set {
	if verdict == Infeasible {
		return c.cores
	}
	return c.stalled
}

// subset returns a part of the set that had the verdict and holds one of some stations, or nil.
func (c *cache) subset(verdict Verdict, set Set, stations []int) Set {
	if c == nil {
		return nil
	}
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	for _, s := range stations {
		for _, part := range c.sets(verdict)[s] {
			if part.within(set) {
				return part
			}
		}
	}
	return nil
}

// addSet records an infeasible or an undecided set, in place of any sets that contain it.
func (c *cache) addSet(verdict Verdict, set Set) {
	if c == nil {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	lists := c.sets(verdict)
	for s := range set.All() {
		kept := slices.DeleteFunc(lists[s], set.within)
		lists[s] = appendBounded(kept, set, cachedSets)
	}
}
