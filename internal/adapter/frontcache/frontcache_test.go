package frontcache

import (
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// sampleFront returns a front with every kind of step.
func sampleFront() []model.Outline {
	return []model.Outline{{
		"van-1": {{Type: model.Pickup, Demand: "r1", Locked: true}, {Type: model.Drop, Demand: "r1", Site: "gare é"}},
		"van-2": {{Type: model.Collect, Demand: "r1", Site: "gare é"}, {Type: model.Delivery, Demand: "r1"}},
		"idle":  {},
	}, {
		"van-1": {{Type: model.Pickup, Demand: "r1", Locked: true}, {Type: model.Delivery, Demand: "r1"}},
	}}
}

func singleDemandFront(demand string) []model.Outline {
	return []model.Outline{{"van": {{Type: model.Delivery, Demand: demand}}}}
}

func openRedis(t *testing.T, url string, options ...Option) *Redis {
	t.Helper()
	cache, err := NewRedis(url, options...)
	testenv.Must(t, err)
	t.Cleanup(func() { testenv.Must(t, cache.Close()) })
	return cache
}

func wantFront(t *testing.T, cache Cache, fleet string, want []model.Outline) {
	t.Helper()
	got, err := cache.Load(t.Context(), fleet)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("Load(%q) = %.200s, %v; want %.200s", fleet, fmt.Sprint(got), err, fmt.Sprint(want))
	}
}

// contract is what every Cache does. Each case has a cache of its own.
var contract = map[string]func(*testing.T, Cache){
	"an unknown fleet has no front": func(t *testing.T, cache Cache) {
		t.Helper()
		wantFront(t, cache, "city", nil)
	},
	"the last front stored comes back": func(t *testing.T, cache Cache) {
		t.Helper()
		testenv.Must(t, cache.Store(t.Context(), "city", singleDemandFront("old")))
		testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
		wantFront(t, cache, "city", sampleFront())
	},
	"fleets are kept apart": func(t *testing.T, cache Cache) {
		t.Helper()
		fleets := []string{"city", "City", "city:2", "*", "a b\r\n", "\xff"}
		for _, fleet := range fleets {
			testenv.Must(t, cache.Store(t.Context(), fleet, singleDemandFront(fleet)))
		}
		for _, fleet := range fleets {
			wantFront(t, cache, fleet, singleDemandFront(fleet))
		}
	},
	"callers share nothing with it": func(t *testing.T, cache Cache) {
		t.Helper()
		given := sampleFront()
		testenv.Must(t, cache.Store(t.Context(), "city", given))
		given[0]["van-1"][0].Demand = "changed"
		loaded, err := cache.Load(t.Context(), "city")
		testenv.Must(t, err)
		loaded[0]["van-2"][0].Demand = "changed"
		wantFront(t, cache, "city", sampleFront())
	},
	"a front with a false step is refused": func(t *testing.T, cache Cache) {
		t.Helper()
		testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
		err := cache.Store(t.Context(), "city", []model.Outline{{"van": {{Type: model.End}}}})
		if err == nil || !strings.Contains(err.Error(), `"van"`) {
			t.Errorf("Store = %v, want an error that names the vehicle", err)
		}
		wantFront(t, cache, "city", sampleFront())
	},
	"a front may be over a megabyte": func(t *testing.T, cache Cache) {
		t.Helper()
		plan := model.Outline{}
		for i := range 40_000 {
			vehicle, demand := fmt.Sprint("van-", i%2000), fmt.Sprintf("%036d", i)
			plan[vehicle] = append(plan[vehicle], model.Step{Type: model.Pickup, Demand: demand}, model.Step{Type: model.Delivery, Demand: demand})
		}
		front := []model.Outline{plan, plan}
		if entry, _ := encode(front); len(entry) <= 1<<20 {
			t.Fatalf("the front has only %d bytes", len(entry))
		}
		testenv.Must(t, cache.Store(t.Context(), "city", front))
		wantFront(t, cache, "city", front)
	},
	"two owners at once leave a whole front": func(t *testing.T, cache Cache) {
		t.Helper()
		var owners sync.WaitGroup
		for _, front := range [][]model.Outline{sampleFront(), singleDemandFront("r2")} {
			owners.Go(func() {
				for range 50 {
					stored := cache.Store(t.Context(), "city", front)
					got, err := cache.Load(t.Context(), "city")
					if stored != nil || err != nil || !reflect.DeepEqual(got, sampleFront()) && !reflect.DeepEqual(got, singleDemandFront("r2")) {
						t.Errorf("Store = %v; Load = %v, %v", stored, got, err)
					}
				}
			})
		}
		owners.Wait()
	},
}

func TestContract(t *testing.T) {
	for name, check := range contract {
		t.Run("memory/"+name, func(t *testing.T) { check(t, NewMemory()) })
		t.Run("redis/"+name, func(t *testing.T) { check(t, openRedis(t, testenv.Redis(t))) })
	}
}

func TestMemoryForgetsIdleFleets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache := NewMemory()
		testenv.Must(t, cache.Store(t.Context(), "gone", sampleFront()))
		time.Sleep(Expiry - time.Second) // The clock is virtual.
		wantFront(t, cache, "gone", sampleFront())
		time.Sleep(time.Second)
		wantFront(t, cache, "gone", nil)
		testenv.Must(t, cache.Store(t.Context(), "new", sampleFront()))
		if len(cache.entries) != 1 {
			t.Errorf("%d entries are held, want 1", len(cache.entries))
		}
	})
}
