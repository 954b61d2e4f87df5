package virtual

import "github.com/baton-dispatch/baton/pkg/model"

// Outcome summarises a day. Times and distances are as driven, not as planned.
type Outcome struct {
	// Booked demands end as Delivered, Cancelled or Unserved.
	Booked, Delivered, Cancelled, Unserved int
	// Late counts the delivered demands whose final status was marked late.
	Late int
	// Assigned counts the demands that were ever planned. Reassignments counts how often the
	// pickup of one then moved to another vehicle.
	Assigned, Reassignments int
	// Rescues counts the pickups of loads that a breakdown had left on the road.
	Transfers, Rescues int
	// Breaks counts those taken, and LateBreaks those of them that began after their windows.
	Breaks, LateBreaks int

	// Moves counts the reposition stops sent. Returns counts the vehicles that then went back
	// to their ends with no work in between.
	Moves, Returns int

	// SilentRoutes counts the routes sent to silent vehicles, and CutOff the statuses of loads
	// aboard with no way on. Misplaced counts the statuses of bookings with wrong coordinates.
	SilentRoutes, CutOff, Misplaced int
	// Tied counts the statuses of demands that an order has tied to their vehicles.
	Tied int
	// IgnoredPositions counts reports, and WrongClocks vehicles.
	IgnoredPositions, WrongClocks int

	// RepositionM is the part of DistanceM that led toward reposition stops, and EmptyM the part
	// with nothing aboard. Occupancy is the mean number aboard.
	DistanceM, RepositionM, EmptyM, Occupancy float64
	// WaitS, RideS and DetourS are summed over the delivered demands. A detour is what a ride
	// took beyond the direct drive of the fastest vehicle.
	WaitS, RideS, DetourS float64

	// Told is the day as the last plan message gave it.
	Told *model.Day

	// Routes counts the route updates sent. Refused counts the groups of proposed routes that
	// the fleet rejected as stale.
	Rounds, Routes, Refused, Crashes int
}
