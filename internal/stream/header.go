package stream

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
)

const (
	// Format is the version of everything that Baton stores in NATS or sends through it.
	Format = 1
	// FormatHeader gives the Format in which a message was written.
	FormatHeader = "Baton-Format"
	// CauseHeader gives the sequence of the log entry that caused an output or a dead letter.
	CauseHeader = "Baton-Sequence"
	// PhasesHeader holds, as JSON, the milliseconds that each phase of a round has taken so far.
	PhasesHeader = "Baton-Phases"
)

// HeaderUint reads a numeric header. It returns 0 if the header is absent.
func HeaderUint(header nats.Header, name string) uint64 {
	n, _ := strconv.ParseUint(header.Get(name), 10, 64)
	return n
}

// HeaderPhases reads [PhasesHeader]. It returns nil if that is absent or damaged.
func HeaderPhases(header nats.Header) (ms map[string]float64) {
	if json.Unmarshal([]byte(header.Get(PhasesHeader)), &ms) != nil {
		return nil
	}
	return ms
}

// SetHeaderUint writes a numeric header.
func SetHeaderUint(header nats.Header, name string, n uint64) {
	header.Set(name, strconv.FormatUint(n, 10))
}

// CheckFormat returns an error that wraps [fleet.ErrNewerFormat] if found is newer than [Format].
func CheckFormat(what string, found uint64) error {
	if found > Format {
		return fmt.Errorf("%s has format %d, not %d: %w", what, found, Format, fleet.ErrNewerFormat)
	}
	return nil
}
