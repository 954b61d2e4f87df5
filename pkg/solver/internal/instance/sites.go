package instance

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Hub is a site where loads may change vehicle.
type Hub struct {
	// Site is an index of the problem's sites.
	Site int
	// Storage is the room for goods, by dimension.
	Storage []float64
	// LimitedStorage says that the problem's goods would not all fit at once.
	LimitedStorage bool
	// Stored lists the goods that wait here when the problem begins.
	Stored []int32

	stop Stop // a negative Service stands for the demand's own
}

// Loc returns the hub's place in Travel.
func (h *Hub) Loc() int32 { return h.stop.Loc }

func (c *compiler) indexSites() {
	holding := map[string]bool{}
	for i := range c.Problem.Demands {
		if d := &c.Problem.Demands[i]; d.Stored && len(d.Via) > 0 {
			holding[d.Via[len(d.Via)-1]] = true
		}
	}
	for i := range c.Problem.Sites {
		site := c.Problem.Sites[i]
		c.siteIndex[site.ID] = i
		if site.Transfer == nil {
			if !holding[site.ID] {
				continue
			}
			site.Transfer, c.formerHubs = &model.Transfer{}, append(c.formerHubs, int32(len(c.Hubs)))
		}
		hub := Hub{Site: i, Storage: c.vector(site.Transfer.Storage, capacityTolerance)}
		hub.stop = c.stop(Drop, model.Place{Site: site.ID}, model.Window{}, Unbounded)
		hub.stop.Hub, hub.stop.Service = int32(len(c.Hubs)), -1
		if site.Transfer.ServiceS != nil {
			hub.stop.Service = *site.Transfer.ServiceS
		}
		c.hubIndex[site.ID] = hub.stop.Hub
		c.Hubs = append(c.Hubs, hub)
	}
}

func (c *compiler) indexStorage() {
	goods := make([]float64, len(c.Dimensions))
	for i := range c.Demands {
		d := &c.Demands[i]
		if !d.Goods {
			continue
		}
		for k, amount := range d.Load {
			goods[k] += amount
		}
		if d.Stored != None {
			c.Hubs[d.Stored].Stored = append(c.Hubs[d.Stored].Stored, int32(i))
		}
	}
	for h := range c.Hubs {
		c.Hubs[h].LimitedStorage = !Fits(goods, c.Hubs[h].Storage)
	}
}

// stop builds a stop whose window may be overrun by up to delayLimit.
func (c *compiler) stop(kind Kind, place model.Place, window model.Window, delayLimit float64) Stop {
	s := Stop{Kind: kind, Demand: None, Hub: None, SiteDue: Unbounded, Loc: c.locate(place, kind)}
	s.Earliest, s.Due = c.window(window)
	if place.Site != "" {
		var opens float64
		opens, s.SiteDue = c.window(c.Problem.Sites[c.siteIndex[place.Site]].Open)
		s.Earliest = max(s.Earliest, opens)
	}
	s.Latest = min(Unbounded, s.Due+delayLimit, s.SiteDue+c.Problem.Settings.DelayLimitS())
	return s
}

// locate gives one index to each site, and to each point where vehicles start
// or end, so that vehicles of one depot can be seen to be alike.
func (c *compiler) locate(place model.Place, kind Kind) int32 {
	var key [2]float64
	switch {
	case place.Site != "":
		i := c.siteIndex[place.Site]
		if c.siteLoc[i] == OpenEnd {
			c.siteLoc[i] = c.Travel.add(c.Problem.Sites[i].Place(), i)
		}
		return c.siteLoc[i]
	case kind != Start && kind != End && !c.sharePoints:
		return c.Travel.add(place, None)
	case place.Lat != nil:
		key = [2]float64{*place.Lat, *place.Lon}
	case place.X != nil:
		key = [2]float64{*place.X, *place.Y}
	default:
		return OpenEnd
	}
	if c.points[key] == OpenEnd {
		c.points[key] = c.Travel.add(place, None)
	}
	return c.points[key]
}

func (in *Instance) window(w model.Window) (from, to float64) {
	from, to = 0, Unbounded
	if !w.From.IsZero() {
		from = max(0, in.Seconds(w.From))
	}
	if !w.To.IsZero() {
		to = in.Seconds(w.To) + Tolerance
	}
	return from, to
}

// Seconds returns a moment on the instance's clock. It avoids time.Duration,
// which ends at 292 years.
func (in *Instance) Seconds(t time.Time) float64 {
	return float64(t.UnixMilli()-in.Origin.UnixMilli()) / 1000
}
