package verify

import "errors"

// checkArea checks that a demand is served only within the area, unless it already has a vehicle.
func checkArea(c *check, d *demand) error {
	area := c.settings.Area
	if area == nil || d.underWay() || len(d.currentSteps) > 0 {
		return nil
	}
	if !area.Contains(*c.locate(&d.Pickup.Place).at) || !area.Contains(*c.locate(&d.Delivery.Place).at) {
		return errors.New("it has an end outside the area")
	}
	return nil
}
