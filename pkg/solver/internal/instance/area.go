package instance

import "github.com/baton-dispatch/baton/pkg/model"

func (c *compiler) outsideArea(d *Demand) bool {
	area, places := c.settings.Area, c.Travel.places
	return area != nil && (!area.Contains(places[d.Pickup.Loc]) || !area.Contains(places[d.Delivery.Loc]))
}

// OutsideAreaMessage names the end of a demand that is outside the area.
func (in *Instance) OutsideAreaMessage(demand int32) string {
	area, d := in.Problem.Settings.Area, &in.Demands[demand]
	end, place := "pickup", in.Travel.places[d.Pickup.Loc]
	if area.Contains(place) {
		end, place = "delivery", in.Travel.places[d.Delivery.Loc]
	}
	if place.Lat != nil && area.Contains(model.Place{Lat: place.Lon, Lon: place.Lat}) {
		return "its " + end + " is outside the area; are lat and lon swapped, in it or in the area?"
	}
	return "its " + end + " is outside the area"
}
