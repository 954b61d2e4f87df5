package instance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAProjectionNeverStretchesAWay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		lat, lon, degrees := 120*random.Float64()-60, 300*random.Float64()-150, math.Pow(20, 2*random.Float64()-1)
		travel := newTravel(&model.Travel{}, 3)
		for range 3 {
			travel.add(model.Place{Lat: new(lat + degrees*random.Float64()), Lon: new(lon + degrees*random.Float64())}, 0)
		}
		a, b := travel.Project(2), travel.Project(3)
		share := math.Hypot(a.East-b.East, a.North-b.North) / travel.Metres(2, 3)
		if share > 1+1e-9 || degrees < 1 && share < 0.999 {
			t.Fatalf("within %g° of %g, %g, the map has %g of a way's length", degrees, lat, lon, share)
		}
	}
}
