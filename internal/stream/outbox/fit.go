package outbox

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/pkg/model"
)

// maxTextBytes is what an output that is too large keeps of a text that may quote its input.
const maxTextBytes = 256

// encodeToFit encodes an output, and leaves off what does not fit in one message.
func encodeToFit(output any, maxBytes int) ([]byte, error) {
	for {
		body, err := json.Marshal(output)
		if err != nil || len(body) <= maxBytes {
			return body, err
		}
		// keep returns how many of n items to try next, which is always fewer.
		keep := func(n int) int { return n * maxBytes / len(body) * 9 / 10 }
		var shorter bool
		switch o := output.(type) {
		case model.RouteUpdate:
			output, shorter = shortenRoute(o, keep)
		case model.Status:
			output, shorter = shortenStatus(o, keep)
		case model.PlanUpdate:
			output, shorter = shortenPlan(o, keep)
		case model.Rejection:
			output, shorter = shortenRejection(o, keep)
		}
		if !shorter {
			return nil, fmt.Errorf("an output of %d bytes is over the server's max_payload", len(body))
		}
	}
}

// shortenRoute never leaves no stops, which would withdraw the vehicle's work.
func shortenRoute(route model.RouteUpdate, keep func(int) int) (model.RouteUpdate, bool) {
	if omitData(&route, keep) {
		return route, true
	}
	n := len(route.Stops)
	if n <= 1 {
		return route, false
	}
	kept := max(1, keep(n))
	route.Stops, route.MoreStops = route.Stops[:kept], route.MoreStops+n-kept
	return route, true
}

// omitData leaves the data off the last stops that have any, and reports whether there were such.
// A driver needs the whole route more, and is sent that data as the stops come nearer.
func omitData(route *model.RouteUpdate, keep func(int) int) bool {
	var withData []int
	for i := range route.Stops {
		if route.Stops[i].Data != "" {
			withData = append(withData, i)
		}
	}
	route.Stops = slices.Clone(route.Stops)
	for _, i := range withData[keep(len(withData)):] {
		route.Stops[i].Data = ""
		route.DataOmitted++
	}
	return withData != nil
}

func shortenStatus(status model.Status, keep func(int) int) (model.Status, bool) {
	switch {
	case clip(&status.Message):
	case status.History != nil:
		status.History = nil
	case status.Data != "":
		status.Data, status.DataOmitted = "", true
	case len(status.Legs) > 0:
		status.Legs = status.Legs[:keep(len(status.Legs))]
	default:
		return status, false
	}
	return status, true
}

func shortenPlan(plan model.PlanUpdate, keep func(int) int) (model.PlanUpdate, bool) {
	if n := len(plan.Changed); n > 0 {
		plan.Changed, plan.MoreChanged = plan.Changed[:keep(n)], plan.MoreChanged+n-keep(n)
		return plan, true
	}
	n := len(plan.Front)
	plan.Front, plan.Chosen = []model.Objectives{plan.Objectives}, 0
	return plan, n > 1
}

func shortenRejection(rejection model.Rejection, keep func(int) int) (model.Rejection, bool) {
	clipped := clip(&rejection.Subject)
	rejection.Errors = slices.Clone(rejection.Errors)
	for i := range rejection.Errors {
		path, message := clip(&rejection.Errors[i].Path), clip(&rejection.Errors[i].Message)
		clipped = clipped || path || message
	}
	n := len(rejection.Errors)
	if clipped || n <= 1 {
		return rejection, clipped
	}
	rejection.Errors = rejection.Errors[:max(1, keep(n))]
	return rejection, true
}

// clip shortens a long text, and reports whether it did.
func clip(text *string) bool {
	const ellipsis = "…"
	if len(*text) <= maxTextBytes {
		return false
	}
	*text = strings.ToValidUTF8((*text)[:maxTextBytes-len(ellipsis)], "") + ellipsis
	return true
}
