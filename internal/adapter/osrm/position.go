package osrm

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// position is a latitude and a longitude in millionths of a degree, as OSRM keeps them.
type position [2]int32

func positionAt(lat, lon float64) position {
	return position{int32(math.Round(lat * 1e6)), int32(math.Round(lon * 1e6))}
}

// metresTo returns the great-circle distance.
func (p position) metresTo(q position) float64 {
	const radians = math.Pi / 180e6
	latP, latQ := float64(p[0])*radians, float64(q[0])*radians
	north, east := math.Sin((latQ-latP)/2), math.Sin(float64(q[1]-p[1])*radians/2)
	return 2 * model.EarthRadiusM * math.Asin(math.Sqrt(min(1, north*north+math.Cos(latP)*math.Cos(latQ)*east*east)))
}

// siteIndex gives the positions of a problem's sites.
type siteIndex map[string]position

func newSiteIndex(p *model.Problem) siteIndex {
	s := make(siteIndex, len(p.Sites))
	for i := range p.Sites {
		s[p.Sites[i].ID] = positionAt(*p.Sites[i].Lat, *p.Sites[i].Lon)
	}
	return s
}

func (s siteIndex) positionOf(p *model.Place) position {
	if p.Site != "" {
		return s[p.Site]
	}
	return positionAt(*p.Lat, *p.Lon)
}
