package bus

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// partHeader numbers the pieces of an entry that is too large for one message.
	partHeader = "Baton-Part"
	partLayout = "%s %d/%d"

	// An upload is given up after uploadLife without a part, or to keep to maxUploads.
	uploadLife = 5 * time.Minute
	maxUploads = 8
)

// upload is an entry of which some parts have come.
type upload struct {
	Subject string    `cbor:"subject"`
	ID      string    `cbor:"id"`
	Have    int       `cbor:"have"`
	Of      int       `cbor:"of"`
	Last    time.Time `cbor:"last"`
	Body    []byte    `cbor:"body"`
}

// uploads are part of a fleet's state: they follow from its log alone, and are
// kept in its checkpoints.
type uploads []*upload

// join reports whether an entry is whole. A last part is given the whole body.
func (u *uploads) join(e *Entry) (whole bool, err error) {
	*u = slices.DeleteFunc(*u, func(open *upload) bool { return e.Time.Sub(open.Last) > uploadLife })
	text := e.Header.Get(partHeader)
	if text == "" {
		return true, nil
	}
	var id string
	var part, of int
	if _, err := fmt.Sscanf(text, partLayout, &id, &part, &of); err != nil || part < 1 || part > of {
		return false, errors.New(`the header ` + partHeader + ` must be like "upload-id 2/3"`)
	}
	at := slices.IndexFunc(*u, func(open *upload) bool { return open.ID == id && open.Subject == e.Subject })
	open := &upload{Subject: e.Subject, ID: id, Of: of}
	if at >= 0 {
		open = (*u)[at]
		if part <= open.Have {
			return false, nil // Its sender tried again.
		}
		*u = slices.Delete(*u, at, at+1)
	}
	switch {
	case part != open.Have+1 || of != open.Of:
		return false, fmt.Errorf("part %d of %d does not follow the parts before it; send all of them again, in order", part, of)
	case e.Input() && len(open.Body)+len(e.Body) > model.MaxMessageBytes:
		return false, overLimit("a message's bytes", model.MaxMessageBytes)
	}
	open.Have, open.Last, open.Body = part, e.Time, append(open.Body, e.Body...)
	if part == of {
		e.Body = open.Body
		return true, nil
	}
	*u = append(*u, open)
	if len(*u) > maxUploads {
		*u = slices.Delete(*u, 0, 1)
	}
	return false, nil
}
