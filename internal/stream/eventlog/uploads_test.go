package eventlog

import (
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/upload"
)

// assembleAll feeds in one part a minute, with the bodies "a", "b" and so on. The
// outcome of each is the joined body, "-" if incomplete, or "!" for an error.
func assembleAll(headers []string) (outcomes []string, pending uploads) {
	for i, header := range headers {
		e := &Entry{
			Event:   fleet.Event{Time: time.Unix(int64(60*i), 0), Body: []byte{'a' + byte(i%26)}},
			Subject: "baton.in.f.setup", Header: nats.Header{upload.PartHeader: {header}},
		}
		switch complete, err := pending.assemble(e); {
		case err != nil:
			outcomes = append(outcomes, "!")
		case complete:
			outcomes = append(outcomes, string(e.Body))
		default:
			outcomes = append(outcomes, "-")
		}
	}
	return outcomes, pending
}

func TestUploads(t *testing.T) {
	t.Parallel()
	for parts, want := range map[string]string{
		"u 1/3,u 2/3,u 3/3":        "- - abc",
		"u 1/2,v 1/2,,v 2/2,u 2/2": "- - c bd ae",
		"u 1/2,u 1/2,u 2/2":        "- - ac",
		"u 1/3,u 3/3,u 2/3":        "- ! !",
		"u 1/2,u 2/3":              "- !",
		"u 1/2,,,,,,u 2/2":         "- b c d e f !",
		"u 0/2,u 3/2,u,u 1/1":      "! ! ! d",
	} {
		if got, _ := assembleAll(strings.Split(parts, ",")); strings.Join(got, " ") != want {
			t.Errorf("%q gives %q, want %q", parts, got, want)
		}
	}
}

func FuzzUploads(f *testing.F) {
	f.Add("u 1/2,v 1/9,u 2/2,u -1/0")
	f.Fuzz(func(t *testing.T, parts string) {
		headers := strings.Split(parts, ",")
		outcomes, pending := assembleAll(headers)
		used := 0
		for _, outcome := range outcomes {
			used += len(strings.Trim(outcome, "-!"))
		}
		if used > len(headers) || len(pending) > maxUploads {
			t.Errorf("%d parts gave %d bytes and left %d uploads open", len(headers), used, len(pending))
		}
	})
}
