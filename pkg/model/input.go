package model

import "reflect"

// Item is one entry of a list on the stream. It is accepted or rejected on its own.
type Item[T any] struct {
	// Value is complete only if there are no Errors.
	Value T
	// ID is the entry's id, or a report's vehicle. It is empty when it could not
	// be read, or when an earlier entry of the list has it.
	ID string
	// Path is the entry's position in the message, as in demands[3].
	Path string
	// Errors are the entry's errors, with paths that start with Path.
	Errors Errors
}

func (item *Item[T]) decode(s *scanner) {
	others := s.errs
	s.errs = nil
	s.value(reflect.ValueOf(&item.Value).Elem())
	if s.aborted {
		others = append(others, s.errs[len(s.errs)-1])
	}
	s.itemErrors += len(s.errs)
	item.Errors, s.errs = s.errs, others
}

// SetupInput is a [Setup] as it arrived.
type SetupInput struct {
	Travel   *Travel         `json:"travel"`
	Settings *FleetSettings  `json:"settings"`
	Sites    []Item[Site]    `json:"sites"`
	Vehicles []Item[Vehicle] `json:"vehicles"`
}

type (
	batchInput struct {
		Demands []Item[Demand] `json:"demands"`
	}
	cancelInput struct {
		Demands []Item[string] `json:"demands"`
	}
	progressInput struct {
		Reports []Item[Report] `json:"reports"`
	}
)

// DecodeSetup reads a [Setup] and checks what needs no [Scope]. The error, of
// type [Errors], refuses the whole message: it is not JSON, or has an error outside
// its sites and vehicles.
func DecodeSetup(data []byte) (*SetupInput, error) {
	var in SetupInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	var e Errors
	if in.Travel != nil {
		e.nest("travel", in.Travel.check())
		if len(in.Travel.DistancesM) > maxFleetMatrixRows {
			e.overLimit("travel.distances_m", "the rows of a fleet's matrix", maxFleetMatrixRows)
		}
	}
	if in.Settings != nil {
		e.nest("settings", in.Settings.check())
	}
	if e != nil {
		return nil, e
	}
	checkItems("sites", in.Sites, func(s *Site) (string, Errors) { return s.ID, s.check() })
	checkItems("vehicles", in.Vehicles, func(v *Vehicle) (string, Errors) {
		e := v.check()
		e.readOnly("return_cost", v.ReturnCost != 0)
		e.readOnly("first_departure", !v.FirstDeparture.IsZero())
		e.readOnly("new_work_until", !v.NewWorkUntil.IsZero())
		e.readOnly("plan", len(v.Plan) > 0)
		return v.ID, e
	})
	refuseDuplicateIDs(in.Sites)
	refuseDuplicateIDs(in.Vehicles)
	return &in, nil
}

// DecodeBatch reads a [Batch] as [DecodeSetup] reads a setup.
func DecodeBatch(data []byte) ([]Item[Demand], error) {
	var in batchInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	checkItems("demands", in.Demands, func(d *Demand) (string, Errors) { return d.ID, d.checkOnStream() })
	refuseDuplicateIDs(in.Demands)
	return in.Demands, nil
}

func (d *Demand) checkOnStream() Errors {
	e := d.check()
	e.readOnly("via", len(d.Via) > 0)
	e.readOnly("stored", d.Stored)
	e.readOnly("promised_pickup", !d.PromisedPickup.IsZero())
	e.readOnly("promised_delivery", !d.PromisedDelivery.IsZero())
	e.readOnly("return_cost", d.ReturnCost != 0)
	e.readOnly("booked_at", !d.BookedAt.IsZero())
	return e
}

// DecodeCancel reads a [Cancel] as [DecodeSetup] reads a setup.
func DecodeCancel(data []byte) ([]Item[string], error) {
	var in cancelInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	checkItems("demands", in.Demands, func(id *string) (string, Errors) { return *id, checkID(*id) })
	return in.Demands, nil
}

// DecodeProgress reads a [Progress] as [DecodeSetup] reads a setup.
func DecodeProgress(data []byte) ([]Item[Report], error) {
	var in progressInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	checkItems("reports", in.Reports, func(r *Report) (string, Errors) { return r.Vehicle, r.check() })
	return in.Reports, nil
}

func decodeMessage(data []byte, into any) error {
	return decode(data, into, "a message's bytes", MaxMessageBytes)
}

// checkItems sets the ID, Path and Errors of decoded items. check returns a value's id
// and errors.
func checkItems[T any](list string, items []Item[T], check func(*T) (string, Errors)) {
	for i := range items {
		item := &items[i]
		id, errs := check(&item.Value)
		if checkID(id) == nil {
			item.ID = id
		}
		if item.Errors == nil {
			item.Errors = errs
		}
		item.Path = indexed(list, i)
		item.Errors.prefix(item.Path)
	}
}

func refuseDuplicateIDs[T any](items []Item[T]) {
	seen := make(map[string]bool, len(items))
	for i := range items {
		item := &items[i]
		if item.ID != "" && seen[item.ID] {
			item.Errors.nest(item.Path, duplicateID(item.ID))
			item.ID = ""
		}
		seen[item.ID] = true
	}
}

// readOnly refuses a field that, on the stream, Baton derives from plans and reports.
func (e *Errors) readOnly(path string, given bool) {
	if given {
		e.addf(path, CodeInvalid, "is maintained by Baton and cannot be set on the stream")
	}
}
