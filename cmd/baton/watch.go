package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

type watchCommand struct {
	Fleet string `arg:"" help:"Name of the fleet."`

	Show []string `default:"plans,routes,statuses,rejections" enum:"plans,routes,statuses,rejections" help:"What to print."`
	JSON bool     `help:"Print each message as a line of JSON, under the key plan, route, status or rejection."`

	NATS stream.ConnectOptions `embed:""`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *watchCommand) Validate() error {
	if len(c.Show) == 0 {
		return errors.New("--show needs at least one of plans, routes, statuses and rejections")
	}
	return nil
}

// Run prints the present plan and then each change, until it is interrupted.
func (c *watchCommand) Run(ctx context.Context, term *terminal) error {
	if c.Fleet == "" {
		return usageError{errors.New("the fleet's name is empty")}
	}
	// Apps and dispatchers may receive only on the usual inboxes, not on the services'.
	nc, err := connect(term, c.NATS, nats.CustomInboxPrefix("_INBOX"))
	if err != nil {
		return err
	}
	defer nc.Close()
	// A nil handler subscribes to nothing, so an app's permissions are enough to watch
	// statuses.
	handlers := client.Handlers{
		Route:     printer(c, term.out, "routes", "route", describeRoute),
		Status:    printer(c, term.out, "statuses", "status", describeStatus),
		Rejection: printer(c, term.out, "rejections", "rejection", describeRejection),
		Error:     func(err error) { fmt.Fprintln(term.err, "baton:", err) },
	}
	if show := printer(c, term.out, "plans", "plan", describePlan); show != nil {
		handlers.Plan = func(plan model.PlanUpdate, _ client.Routes) { show(plan) }
	}
	stop, err := client.New(nc, c.Fleet).Follow(ctx, handlers)
	if err != nil {
		return err
	}
	defer stop()
	fmt.Fprintf(term.err, "Watching fleet %s. Ctrl-C ends it.\n", printable(c.Fleet))
	<-ctx.Done()
	return nil
}

// printer returns the handler for one kind of message, or nil if it is not shown.
func printer[T any](c *watchCommand, out io.Writer, kinds, kind string, describe func(*T) string) func(T) {
	switch {
	case !slices.Contains(c.Show, kinds):
		return nil
	case c.JSON:
		return func(message T) {
			line, _ := json.Marshal(map[string]T{kind: message}) // it has just been decoded from JSON
			fmt.Fprintf(out, "%s\n", line)
		}
	default:
		return func(message T) { fmt.Fprintf(out, "%-9s %s\n", kind, printable(describe(&message))) }
	}
}

func describePlan(plan *model.PlanUpdate) string {
	o := &plan.Objectives
	text := fmt.Sprintf("v%d at %s: %.1f km, delay %.0f s, vehicles %d, transfers %d, routes changed %d",
		plan.Version, timeOfDay(plan.At), o.DistanceM/1000, o.TotalDelayS, o.Vehicles, o.Transfers, len(plan.Changed))
	if o.TimeCost > 0 {
		text += fmt.Sprintf(", time cost %.1f km", o.TimeCost/1000)
	}
	if plan.RepositionedM > 0 {
		text += fmt.Sprintf(", repositioned %.1f km so far", plan.RepositionedM/1000)
	}
	return text
}

func describeRoute(route *model.RouteUpdate) string {
	const shown = 3
	var stops []string
	for i := range route.Stops {
		stop := &route.Stops[i]
		name := stop.Demand + stop.Break
		if name == "" {
			continue
		}
		text := fmt.Sprintf("%s %s %s", timeOfDay(stop.Start), stop.Type, name)
		if stop.Site != "" {
			text += " at " + stop.Site
		}
		stops = append(stops, text)
	}
	switch more := len(stops) - shown; {
	case len(stops) == 0:
		stops = []string{"no work"}
	case more > 0:
		stops = append(stops[:shown], fmt.Sprintf("and %d more", more))
	}
	if stop, ok := client.Reposition(route); ok {
		stops = append(stops, fmt.Sprintf("repositioning %.1f km to %s by %s", stop.DistanceM/1000, describePlace(stop.Place), timeOfDay(stop.Arrival)))
	}
	return fmt.Sprintf("v%d %s: %s", route.Version, route.Vehicle, strings.Join(stops, ", "))
}

func describePlace(place model.Place) string {
	switch {
	case place.Site == "" && place.Lat != nil && place.Lon != nil:
		return fmt.Sprintf("(%.5f, %.5f)", *place.Lat, *place.Lon)
	case place.Site == "" && place.X != nil && place.Y != nil:
		return fmt.Sprintf("(%.0f, %.0f)", *place.X, *place.Y)
	default:
		return place.Site
	}
}

func describeStatus(status *model.Status) string {
	var legs []string
	for i, leg := range status.Legs {
		if i == 0 {
			legs = append(legs, leg.Vehicle)
		} else {
			legs = append(legs, leg.Vehicle+" from "+leg.From.Site)
		}
	}
	facts := []string{string(status.State), strings.Join(legs, " then ")}
	if status.State == model.StatePlanned {
		facts = append(facts, "pickup "+timeOfDay(status.PickupETA))
	}
	if !status.DeliveryETA.IsZero() {
		facts = append(facts, "delivery "+timeOfDay(status.DeliveryETA))
	}
	if status.Late {
		facts = append(facts, "late")
	}
	facts = append(facts, string(status.Reason), status.Message)
	if status.Data != "" {
		facts = append(facts, "data "+string(status.Data))
	}
	facts = slices.DeleteFunc(facts, func(fact string) bool { return fact == "" })
	return fmt.Sprintf("v%d %s: %s", status.Version, status.Demand, strings.Join(facts, ", "))
}

func describeRejection(rejection *model.Rejection) string {
	return fmt.Sprintf("%s #%d: %s", rejection.Subject, rejection.Sequence, strings.ReplaceAll(rejection.Errors.Error(), "\n", "; "))
}

func timeOfDay(t time.Time) string { return t.Local().Format(time.TimeOnly) }

// printable escapes control characters, because ids and data are untrusted text.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}
