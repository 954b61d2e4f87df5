package wire

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/mailbox"
	"github.com/baton-dispatch/baton/pkg/model"
)

// maxFrontStops is the most stops that a front may have and still be sent in full.
const maxFrontStops = 10_000

type proposal struct {
	Snapshot []byte `cbor:"snapshot"`
	// Front has the stops of its routes packed in Stops, in order.
	Front []model.Plan `cbor:"front"`
	Stops [][]byte     `cbor:"stops"`
	// Legs are the roads that the plans drive, as JSON, under the osrm model.
	Legs []byte `cbor:"legs,omitempty"`
}

func (p *proposal) pack() {
	for i := range p.Front {
		routes := slices.Clone(p.Front[i].Routes)
		for r := range routes {
			p.Stops, routes[r].Stops = append(p.Stops, packStops(routes[r].Stops)), nil
		}
		p.Front[i].Routes = routes
	}
}

func (p *proposal) decode(body []byte) (err error) {
	if err := decoding.Unmarshal(body, p); err != nil {
		return err
	} else if len(p.Front) == 0 {
		return errors.New("it has no plan")
	}
	for _, plan := range p.Front {
		if len(plan.Routes) > len(p.Stops) {
			return errCorrupt
		}
		for r := range plan.Routes {
			plan.Routes[r].Stops, err = unpackStops(p.Stops[r])
			if err != nil {
				return err
			}
		}
		p.Stops = p.Stops[len(plan.Routes):]
	}
	return nil
}

// Propose passes the front for a snapshot to the publisher, with the roads that
// it was planned on if there are any. In a large front, the plans that the
// policy would not choose keep only their objectives.
func (in *SnapshotInbox) Propose(ctx context.Context, header nats.Header, s *Snapshot, front []model.Plan, roads *osrm.Table) error {
	p := proposal{Snapshot: s.encoded, Front: slices.Clone(front)}
	if chosen := s.Problem.Settings.Policy.Choose(front); 2*len(s.Problem.Demands)*len(front) > maxFrontStops {
		for i := range front {
			p.Front[i] = model.Plan{Objectives: front[i].Objectives}
		}
		p.Front[chosen] = front[chosen]
	}
	if roads != nil {
		var err error
		p.Legs, err = roads.Legs(s.Problem, &model.Result{Front: p.Front}).MarshalJSON()
		if err != nil {
			return fmt.Errorf("encode a proposal: %w", err)
		}
	}
	p.pack()
	body, err := encoding.Marshal(&p)
	if err != nil {
		return fmt.Errorf("encode a proposal: %w", err)
	}
	// A reminder sent before this proposal arrives lacks its plan, so drop it. A newer
	// snapshot will follow.
	in.Discard(reminderHeader)
	return mailbox.Send(ctx, in.bus, in.name, kindProposal, mailbox.WorkMessage{Header: header, Body: body})
}

// Proposal is a front, which is not empty, and the snapshot that it answers.
type Proposal struct {
	*fleet.Snapshot
	Header nats.Header
	Front  []model.Plan
}

// ProposalInbox is the publisher's inbox for one fleet.
type ProposalInbox struct{ receiver }

// OpenProposalInbox opens a fleet's inbox, which must be closed.
func OpenProposalInbox(ctx context.Context, b *stream.Bus, name string) (*ProposalInbox, error) {
	inbox, err := mailbox.OpenInbox(ctx, b, name, kindProposal)
	return &ProposalInbox{receiver{Inbox: inbox, bus: b, name: name}}, err
}

// Take removes and returns the waiting message. Call it only once the inbox is ready.
func (in *ProposalInbox) Take(ctx context.Context) (*Proposal, error) {
	msg, err := in.Inbox.Take(ctx)
	if err != nil {
		return nil, err
	}
	var p proposal
	if err := p.decode(msg.Body); err != nil {
		return nil, fmt.Errorf("read a proposal: %w", err)
	}
	snapshot, err := in.decodeSnapshot(ctx, p.Snapshot)
	if err != nil {
		return nil, err
	}
	if p.Legs != nil {
		legs := &osrm.Legs{}
		if err := legs.UnmarshalJSON(p.Legs); err != nil {
			return nil, fmt.Errorf("read a proposal's roads: %w", err)
		}
		snapshot.Problem.Travel.Roads = legs
	}
	return &Proposal{snapshot, msg.Header, p.Front}, nil
}
