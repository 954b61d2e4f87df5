package console

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
)

// absence says which services no replica runs. It is empty if all are running.
func (c *console) absence() string {
	if missing := c.MissingServices(); len(missing) > 0 {
		return fmt.Sprintf("No %s is running", strings.Join(missing, " or "))
	}
	return ""
}

// serveAbsence is for a page that has no fleet to follow, perhaps because none can be planned.
func (c *console) serveAbsence(w http.ResponseWriter, _ *http.Request) { writeJSON(w, c.absence()) }

// describeStall says why a fleet is not being planned, from an attempt to read it. It is empty if
// nothing is wrong.
func describeStall(snapshot Snapshot, err error) string {
	switch {
	case err != nil:
		return "The fleet's log cannot be read"
	case snapshot.UnansweredFor > fleet.AnswerPatience:
		return fmt.Sprintf("A booking has waited %s", snapshot.UnansweredFor.Round(time.Second))
	}
	return ""
}
