package model

// This file checks the items of problems and messages, as far as each shows by itself.

func (t *Travel) check() (e Errors) {
	oneOf(&e, "model", t.Model, Haversine, Euclidean, MatrixModel, OSRM, RoadsModel)
	optional(&e, "detour", t.Detour, factors)
	optional(&e, "time_factor", t.TimeFactor, factors)
	if t.Detour != nil && (t.Model == Euclidean || t.Model == MatrixModel || t.Model == RoadsModel) {
		e.addf("detour", CodeConflict, "does not apply to the %s model", t.Model)
	}
	matrix := func(path string, m Matrix, values valueRange) {
		switch {
		case t.Model != MatrixModel && len(m) > 0:
			e.addf(path, CodeConflict, `needs "model": "matrix"`)
		case t.Model == MatrixModel && len(m) == 0:
			e.addf(path, CodeMissing, "must be given for the matrix model")
		case len(m) > 0 && len(t.DistancesM) > 0:
			e.nest(path, m.check(len(t.DistancesM), values))
		}
	}
	matrix("distances_m", t.DistancesM, metres)
	matrix("durations_s", t.DurationsS, seconds)
	return e
}

func (s *Settings) check() (e Errors) {
	oneOf(&e, "preset", s.Preset, Distance, Pooling, Courier, Paratransit)
	optional(&e, "wait_cost", s.WaitCost, prices)
	optional(&e, "ride_cost", s.RideCost, prices)
	optional(&e, "max_delay_s", s.MaxDelayS, seconds)
	optional(&e, "max_transfers", s.MaxTransfers, transfers)
	e.number("transfer_cost", s.TransferCost, metres)
	oneOf(&e, "policy", s.Policy, Punctual, Cheapest, Balanced, Weighted)
	optional(&e, "reassign_cost", s.ReassignCost, metres)
	optional(&e, "max_pickup_shift_s", s.MaxPickupShiftS, seconds)
	optional(&e, "max_delivery_shift_s", s.MaxDeliveryShiftS, seconds)
	e.nest("never_together", s.NeverTogether.check())
	if s.Area != nil {
		e.nest("area.coordinates", s.Area.check())
	}
	return e
}

func (s *FleetSettings) check() Errors {
	e := s.Settings.check()
	oneOf(&e, "clock", s.Clock, WallClock, EventClock)
	optional(&e, "lock_horizon_s", s.LockHorizonS, seconds)
	optional(&e, "max_wait_s", s.MaxWaitS, seconds)
	optional(&e, "max_detour_s", s.MaxDetourS, seconds)
	optional(&e, "max_silence_s", s.MaxSilenceS, seconds)
	e.number("new_work_after_shift_s", s.NewWorkAfterShiftS, seconds)
	return e
}

func (s *Site) check() (e Errors) {
	place := s.Place()
	e.nest("id", checkID(s.ID))
	e.nest("", place.checkCoordinates())
	e.nest("open", s.Open.check())
	if s.Transfer != nil {
		e.nest("transfer.storage", s.Transfer.Storage.check())
		optional(&e, "transfer.service_s", s.Transfer.ServiceS, seconds)
	}
	return e
}

func (v *Vehicle) check() (e Errors) {
	e.nest("id", checkID(v.ID))
	e.nest("start", v.Start.check())
	if v.End != nil {
		e.nest("end", v.End.check())
	}
	e.nest("capacity", v.Capacity.check())
	e.nest("shift", v.Shift.check())
	optional(&e, "max_duration_s", v.MaxDurationS, seconds)
	optional(&e, "max_distance_m", v.MaxDistanceM, metres)
	e.nest("", v.checkBreaks())
	e.time("first_departure", v.FirstDeparture)
	e.time("new_work_until", v.NewWorkUntil)
	optional(&e, "speed_kmh", v.SpeedKmh, speeds)
	optional(&e, "speed_factor", v.SpeedFactor, factors)
	oneOf(&e, "profile", v.Profile, Car, Bike)
	e.ids("skills", v.Skills, maxSkills)
	e.number("fixed_cost", v.FixedCost, metres)
	optional(&e, "distance_cost", v.DistanceCost, metrePrices)
	e.number("duty_cost", v.DutyCost, prices)
	e.number("return_cost", v.ReturnCost, metres)
	e.ids("onboard", v.Onboard, maxOnboard)
	return e
}

func (t *Task) check() Errors {
	e := t.Place.check()
	e.nest("window", t.Window.check())
	e.number("service_s", t.ServiceS, seconds)
	e.number("setup_s", t.SetupS, seconds)
	return e
}

func (d *Demand) check() (e Errors) {
	e.nest("id", checkID(d.ID))
	oneOf(&e, "kind", d.Kind, Passenger, Goods)
	e.nest("load", d.Load.check())
	e.nest("pickup", d.Pickup.check())
	e.nest("delivery", d.Delivery.check())
	e.ids("vehicles", d.Vehicles, MaxVehicles)
	e.ids("requires", d.Requires, maxRequires)
	e.ids("tags", d.Tags, maxTags)
	optional(&e, "max_ride_s", d.MaxRideS, seconds)
	optional(&e, "max_detour_s", d.MaxDetourS, seconds)
	e.time("picked_up_at", d.PickedUpAt)
	e.number("priority", float64(d.Priority), priorities)
	optional(&e, "max_transfers", d.MaxTransfers, transfers)
	optional(&e, "max_delay_s", d.MaxDelayS, seconds)
	e.time("promised_pickup", d.PromisedPickup)
	e.time("promised_delivery", d.PromisedDelivery)
	e.time("booked_at", d.BookedAt)
	e.number("return_cost", d.ReturnCost, metres)
	optional(&e, "wait_cost", d.WaitCost, prices)
	optional(&e, "ride_cost", d.RideCost, prices)
	e.nest("data", d.Data.check())
	if d.Stored && len(d.Via) == 0 {
		e.addf("via", CodeMissing, "must end with the site where the demand is stored")
	}
	return e
}

func (r *Report) check() (e Errors) {
	e.nest("vehicle", checkID(r.Vehicle))
	if r.Place != (Place{}) {
		e.nest("", r.Place.check())
	}
	for i := range r.Done {
		e.nestItem("done", i, r.Done[i].check())
	}
	oneOf(&e, "status", r.Status, Available, OutOfService)
	return e
}

func (d *Done) check() (e Errors) {
	oneOf(&e, "type", d.Type, Start, Pickup, Drop, Collect, Delivery, BreakStop, End, Reposition)
	switch d.Type {
	case "":
		e.addf("type", CodeMissing, "must be given")
	case Start, End, Reposition:
	case BreakStop:
		e.nest("break", checkID(d.Break))
	default:
		e.nest("demand", checkID(d.Demand))
	}
	if d.Site != "" {
		e.nest("site", checkID(d.Site))
	}
	return e
}
