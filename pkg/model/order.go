package model

// Assign is the body of baton.in.<fleet>.assign, which holds a dispatcher's orders.
type Assign struct {
	Assignments []Assignment `json:"assignments"`
}

// Assignment ties a demand to a vehicle, or unties it.
type Assignment struct {
	Demand string `json:"demand"`
	// Vehicle is to carry the demand all the way. With none, the demand is untied.
	Vehicle string `json:"vehicle,omitempty"`
	// Next makes the demand's next stop the vehicle's first that is not locked.
	Next bool `json:"next,omitempty"`
}

type assignInput struct {
	Assignments []Item[Assignment] `json:"assignments"`
}

// DecodeAssign reads an [Assign] as [DecodeSetup] reads a setup.
func DecodeAssign(data []byte) ([]Item[Assignment], error) {
	var in assignInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	checkItems("assignments", in.Assignments, func(a *Assignment) (_ string, e Errors) {
		e.nest("demand", checkID(a.Demand))
		if a.Vehicle != "" {
			e.nest("vehicle", checkID(a.Vehicle))
		} else if a.Next {
			e.addf("next", CodeConflict, "needs a vehicle")
		}
		return a.Demand, e
	})
	return in.Assignments, nil
}
