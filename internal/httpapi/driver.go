package httpapi

import (
	"encoding/json"
	"net/http"
	"slices"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// checkOwnDemands lets a driver report only on demands that the vehicle has or once had. The fleet
// takes any report as a fact, so it could otherwise finish or cancel any demand.
func (a *api) checkOwnDemands(r *request, report *model.Item[model.Report]) error {
	if r.grant.Role != auth.Driver {
		return nil
	}
	demands := slices.Clone(report.Value.NoShow)
	for _, done := range report.Value.Done {
		if done.Demand != "" {
			demands = append(demands, done.Demand)
		}
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(demands))) {
		last, err := stream.LastMessage(r.Context(), a.Bus.Out, subject.Demand(r.fleet, id))
		if err != nil {
			return err
		}
		var status model.Status
		if json.Unmarshal(last.Data, &status) != nil || !hasHad(&status, r.grant.Vehicle) {
			return refusal(http.StatusForbidden, "%s: demand %q has not been given to this vehicle", report.Path, id)
		}
	}
	return nil
}

func hasHad(status *model.Status, vehicle string) bool {
	return slices.ContainsFunc(status.Legs, func(leg model.Leg) bool { return leg.Vehicle == vehicle }) ||
		slices.ContainsFunc(status.History, func(m model.Milestone) bool { return m.Vehicle == vehicle })
}
