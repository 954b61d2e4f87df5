// Package auth decides who may use the HTTP API and the console.
//
// A token is a random secret. The operator's file holds each token's hash with its grant: a
// role, a fleet and, for a driver, a vehicle.
package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Role is what a token's holder does in a fleet.
type Role string

// The roles.
const (
	App        Role = "app"
	Driver     Role = "driver"
	Dispatcher Role = "dispatcher"
	Operator   Role = "operator"
)

// Grant is what one token allows.
type Grant struct {
	// Name tells tokens apart in the file and in logs.
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Fleet may be empty for an operator, who then has every fleet.
	Fleet   string `json:"fleet,omitempty"`
	Vehicle string `json:"vehicle,omitempty"`
}

// local is the grant of a request that needs no token.
var local = Grant{Role: Operator}

type grantKey struct{}

// NewContext returns a context that carries a grant.
func NewContext(ctx context.Context, g Grant) context.Context {
	return context.WithValue(ctx, grantKey{}, g)
}

// FromContext returns the grant of a request. On a server with no tokens it has every fleet.
func FromContext(ctx context.Context) Grant {
	if g, ok := ctx.Value(grantKey{}).(Grant); ok {
		return g
	}
	return local
}

// HasFleet reports whether the grant is good for a fleet.
func (g Grant) HasFleet(fleet string) bool { return g.Fleet == "" || g.Fleet == fleet }

// HasVehicle reports whether the grant is good for a vehicle of its fleet.
func (g Grant) HasVehicle(vehicle string) bool { return g.Vehicle == "" || g.Vehicle == vehicle }

func (g Grant) check() error {
	switch {
	case g.Name == "":
		return errors.New("name: must be given")
	case !slices.Contains([]Role{App, Driver, Dispatcher, Operator}, g.Role):
		return fmt.Errorf("role: there is no role %q; use app, driver, dispatcher or operator", g.Role)
	case g.Fleet == "" && g.Role != Operator:
		return errors.New("fleet: must be given, except for an operator")
	case (g.Vehicle != "") != (g.Role == Driver):
		return errors.New("vehicle: must be given for a driver, and for no other role")
	}
	return nil
}
