package model

import "cmp"

// QuoteRequest is the body of a request on baton.quote.<fleet>.
type QuoteRequest struct {
	// Demand needs no id.
	Demand Demand `json:"demand"`
}

// Quote is the status that a demand would get if it were booked now.
type Quote struct {
	Status
	// AddedCost is how much the demand would add to the plan's cost.
	AddedCost float64 `json:"added_cost"`
	// AddedTimeCost is the same for the time cost, its own and that of other demands.
	AddedTimeCost float64 `json:"added_time_cost,omitempty"`
	// Errors are given if the state is rejected.
	Errors Errors `json:"errors,omitempty"`
}

type (
	quoteInput struct {
		Demand quotedDemand `json:"demand"`
	}
	// quotedDemand is a demand whose id is optional.
	quotedDemand Demand
)

// DecodeQuoteRequest reads a [QuoteRequest] and checks what needs no [Scope]. The error is of
// type [Errors].
func DecodeQuoteRequest(data []byte) (*Demand, error) {
	var in quoteInput
	if err := decodeMessage(data, &in); err != nil {
		return nil, err
	}
	named := Demand(in.Demand)
	named.ID = cmp.Or(named.ID, "any")
	return (*Demand)(&in.Demand), named.checkOnStream().Under("demand").orNil()
}
