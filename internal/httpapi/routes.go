package httpapi

import (
	"net/http"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Route is one operation. The OpenAPI document is generated from these.
type Route struct {
	Name, Method, Path, Summary string
	Roles                       []auth.Role
	Query                       []Parameter
	// Body and Reply name schemas in the folder api. An event stream has no Reply.
	Body, Reply string

	serve func(*api, *request) error
}

// Parameter is a parameter of a query.
type Parameter struct{ Name, Summary string }

// Receipt is the reply to an input.
type Receipt struct {
	// Sequence identifies the input in a rejection.
	Sequence uint64 `json:"sequence"`
	// Statuses are those that came within the wait, in the order of the demands.
	Statuses []model.Status `json:"statuses,omitempty"`
	// Errors are those that the fleet found within the wait.
	Errors model.Errors `json:"errors,omitempty"`
}

var (
	operators   = []auth.Role{auth.Operator}
	dispatchers = []auth.Role{auth.Dispatcher, auth.Operator}
	apps        = []auth.Role{auth.App, auth.Dispatcher, auth.Operator}
	drivers     = []auth.Role{auth.Driver, auth.Dispatcher, auth.Operator}
	everyone    = []auth.Role{auth.App, auth.Driver, auth.Dispatcher, auth.Operator}
)

const fleetPath = "/v1/fleets/{fleet}/"

// Routes lists the API.
var Routes = []Route{
	input(subject.KindSetup, dispatchers, (*api).setup, "Set the travel model and the settings, and upsert sites and vehicles."),
	input(subject.KindDemands, apps, (*api).book, "Book demands, or edit those whose ids are known.",
		Parameter{"wait", "How long to wait for their statuses, as in 2s."}),
	input(subject.KindCancel, apps, (*api).cancel, "Cancel demands that have not boarded."),
	input(subject.KindProgress, drivers, (*api).report, "Report positions, finished stops and breakdowns."),
	input(subject.KindAssign, dispatchers, (*api).assign, "Tie demands to vehicles, or untie them."),
	{
		Name: "quote", Method: http.MethodPost, Path: fleetPath + "quotes", Roles: apps, Body: "quote-request", Reply: "quote",
		Summary: "Get the status that a demand would have if it were booked now.", serve: (*api).quote,
	},
	output("status", "demands/{id}", apps, (*api).status, "Get a demand's latest status."),
	output("route", "vehicles/{id}", drivers, (*api).route, "Get a vehicle's latest route."),
	output("plan", "plan", dispatchers, (*api).plan, "Get the latest plan message."),
	{
		Name: "events", Method: http.MethodGet, Path: fleetPath + "events", Roles: everyone,
		Query:   []Parameter{{"demand", "Only this demand's statuses. It may be repeated."}, {"vehicle", "Only this vehicle's routes. It may be repeated."}},
		Summary: "Follow the outputs that the role may read.", serve: (*api).events,
	},
	{
		Name: "solve", Method: http.MethodPost, Path: "/v1/solve", Roles: operators, Body: "problem", Reply: "result",
		Query:   []Parameter{{"time", "Time to search, as in 1s."}, {"method", "One of hybrid, paper, exact and insertion."}, {"seed", "Seed of the search."}},
		Summary: "Plan one problem.", serve: (*api).solve,
	},
}

func input(kind subject.Kind, roles []auth.Role, serve func(*api, *request) error, summary string, query ...Parameter) Route {
	name := string(kind)
	return Route{Name: name, Method: http.MethodPost, Path: fleetPath + name, Summary: summary, Roles: roles, Query: query, Body: name, Reply: "receipt", serve: serve}
}

func output(name, path string, roles []auth.Role, serve func(*api, *request) error, summary string) Route {
	return Route{Name: name, Method: http.MethodGet, Path: fleetPath + path, Summary: summary, Roles: roles, Reply: name, serve: serve}
}
