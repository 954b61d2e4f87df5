package httpapi

import (
	"encoding/json"
	"net/http"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

func (a *api) status(r *request) error {
	id := r.PathValue("id")
	if err := checkID("id", id); err != nil {
		return err
	}
	return a.latest(r, subject.Demand(r.fleet, id), "status of this demand")
}

func (a *api) route(r *request) error {
	id := r.PathValue("id")
	if err := r.checkVehicle("id", id); err != nil {
		return err
	}
	return a.latest(r, subject.Vehicle(r.fleet, id), "route of this vehicle")
}

func (a *api) plan(r *request) error { return a.latest(r, subject.Plan(r.fleet), "plan of this fleet") }

func (a *api) latest(r *request, from, what string) error {
	last, err := stream.LastMessage(r.Context(), a.Bus.Out, from)
	if err != nil {
		return err
	}
	if !json.Valid(last.Data) {
		return refusal(http.StatusNotFound, "there is no %s", what)
	}
	r.reply(http.StatusOK, json.RawMessage(last.Data))
	return nil
}

func (r *request) checkVehicle(path, id string) error {
	if !r.grant.HasVehicle(id) {
		return refusal(http.StatusForbidden, "the token is for another vehicle")
	}
	return checkID(path, id)
}
