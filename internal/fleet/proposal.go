package fleet

import (
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Proposal is a plan for a part of a fleet. It says nothing of the other vehicles.
type Proposal struct {
	// Snapshot is the part as it was planned, against which the plan is verified.
	Snapshot
	Plan *model.Plan
	// Order is given if the proposal answers a dispatcher's order.
	Order *OrderOutcome
	// Improvement says that the plan comes from the search, and so answers no input.
	Improvement bool
	// Unfinished says that an answer leaves more to plan.
	Unfinished bool
	// Obstacles kept some routes from being planned. The snapshot is without those routes.
	Obstacles []Obstacle
	// Provisional lists the vehicles whose routes rest on legs that OSRM has yet to give.
	Provisional []string
	// TravelFault says why the optimizer cannot plan under the fleet's travel model, if it cannot.
	TravelFault string
	// Front holds the objectives of each plan that the search last offered for some part.
	Front  []model.Objectives
	Chosen int
}

// encodedProposal leaves out the travel model, the sites and the area, which the publisher has.
type encodedProposal struct {
	Proposal    Proposal              `json:"proposal"`
	FreeStorage map[string]model.Load `json:"free_storage"`
	// OnRoads says that it was planned on an extract's roads.
	OnRoads bool `json:"roads"`
	// TimeFactor is the one that it was planned with. The fleet's pace may have changed since.
	TimeFactor *float64 `json:"time_factor"`
}

// Encode encodes the proposal for [State.DecodeProposal].
func (p *Proposal) Encode() ([]byte, error) {
	out, problem := encodedProposal{*p, p.freeStorage, p.Problem.Travel.Model == model.RoadsModel, p.Problem.Travel.TimeFactor}, *p.Problem
	problem.Travel, problem.Sites, problem.Settings.Area, out.Proposal.Problem = model.Travel{}, nil, nil, &problem
	data, err := encoding.Marshal(&out)
	if err != nil {
		return nil, fmt.Errorf("encode a proposal: %w", err)
	}
	return data, nil
}

// DecodeProposal decodes a proposal, and gives it the state's travel model, sites and area. Those are
// the ones that it was planned with, unless [State.Outdates] says otherwise.
func (s *State) DecodeProposal(data []byte) (*Proposal, error) {
	var in encodedProposal
	if err := decoding.Unmarshal(data, &in); err != nil {
		return nil, fmt.Errorf("read a proposal: %w", err)
	}
	p := &in.Proposal
	if p.Problem == nil || p.Plan == nil {
		return nil, errors.New("read a proposal: it lacks its problem or its plan")
	}
	p.Problem.Travel, p.Problem.Sites, p.Problem.Settings.Area = s.Travel, withStorage(s.Sites, in.FreeStorage), s.Settings.Area
	switch {
	case in.OnRoads:
		p.Problem.Travel = model.Travel{Model: model.RoadsModel}
	case p.TravelFault != "":
		p.Problem.Travel = model.Travel{}
	}
	p.Problem.Travel.TimeFactor = in.TimeFactor
	return p, nil
}
