package eventlog

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/upload"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// An upload is dropped after uploadTTL without a new part. Beyond maxUploads, the one
	// that has waited longest is dropped.
	uploadTTL  = 5 * time.Minute
	maxUploads = 8
)

// partial is a multipart entry that is not yet complete.
type partial struct {
	Subject    string    `cbor:"subject"`
	ID         string    `cbor:"id"`
	Received   int       `cbor:"have"`
	Total      int       `cbor:"of"`
	LastPartAt time.Time `cbor:"last"`
	Body       []byte    `cbor:"body"`
}

// uploads are the incomplete uploads of a fleet. They are part of its state: they
// depend only on the log, and are kept in checkpoints.
type uploads []*partial

// clone returns a copy that later parts do not change. A body only grows, so it is shared.
func (u *uploads) clone() uploads {
	copied := slices.Clone(*u)
	for i, pending := range copied {
		copied[i] = new(*pending)
	}
	return copied
}

// assemble reports whether an entry is complete. On the last part of an upload, it
// replaces the entry's body with the joined parts.
func (u *uploads) assemble(e *Entry) (complete bool, err error) {
	*u = slices.DeleteFunc(*u, func(pending *partial) bool { return e.Time.Sub(pending.LastPartAt) > uploadTTL })
	text := e.Header.Get(upload.PartHeader)
	if text == "" {
		return true, nil
	}
	var id string
	var part, total int
	if _, err := fmt.Sscanf(text, upload.PartLayout, &id, &part, &total); err != nil || part < 1 || part > total {
		return false, errors.New(`the header ` + upload.PartHeader + ` must be like "upload-id 2/3"`)
	}
	at := slices.IndexFunc(*u, func(pending *partial) bool { return pending.ID == id && pending.Subject == e.Subject })
	pending := &partial{Subject: e.Subject, ID: id, Total: total}
	if at >= 0 {
		pending = (*u)[at]
		if part <= pending.Received {
			return false, nil // A duplicate from the sender's retry.
		}
		*u = slices.Delete(*u, at, at+1)
	}
	switch {
	case part != pending.Received+1 || total != pending.Total:
		return false, fmt.Errorf("part %d of %d does not follow the parts before it; send all of them again, in order", part, total)
	case e.IsInput() && len(pending.Body)+len(e.Body) > model.MaxMessageBytes:
		return false, stream.OverLimit("a message's bytes", model.MaxMessageBytes)
	}
	pending.Received, pending.LastPartAt, pending.Body = part, e.Time, append(pending.Body, e.Body...)
	if part == total {
		e.Body = pending.Body
		return true, nil
	}
	*u = append(*u, pending)
	if len(*u) > maxUploads {
		*u = slices.Delete(*u, 0, 1)
	}
	return false, nil
}
