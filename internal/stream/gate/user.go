package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	roleApp        = "app"
	roleDispatcher = "dispatcher"
)

// user is a role in a fleet. The account's import sets it, so a client cannot.
type user struct{ fleet, role string }

// parseUser splits "<fleet>.<role>.<request>".
func parseUser(text string) (u user, request string, err error) {
	token, text, _ := strings.Cut(text, ".")
	u.role, request, _ = strings.Cut(text, ".")
	if u.fleet, err = subject.Unescape(token); err != nil {
		return u, "", forbidden("the fleet in this account's import: %v", err)
	}
	if u.role != roleApp && u.role != roleDispatcher {
		return u, "", forbidden("the role in this account's import is %q, and must be %s or %s", u.role, roleApp, roleDispatcher)
	}
	return u, request, nil
}

func (u user) String() string { return fmt.Sprintf("the %s of fleet %q", u.role, u.fleet) }

func (u user) forbid(action string) error { return forbidden("%s may not %s", u, action) }

// readable returns the filters of all that the user may read.
func (u user) readable() []string {
	if u.role == roleApp {
		return []string{subject.Statuses(u.fleet), subject.Rejected(u.fleet)}
	}
	return []string{subject.Out(u.fleet)}
}

// mayRead reports whether all that a filter matches is readable. It relies on each
// readable filter having no wildcard but at its end.
func (u user) mayRead(filter string) bool {
	return slices.ContainsFunc(u.readable(), func(readable string) bool {
		stem := strings.TrimRight(readable, "*>")
		return filter == readable || stem != readable && strings.HasPrefix(filter, stem)
	})
}

// namePrefix begins the stored names of the user's consumers. An escaped fleet has no
// "~", so no user's prefix begins another's.
func (u user) namePrefix() string { return subject.Escape(u.fleet) + "~" + u.role + "~" }

// storedName returns the server's name for one of the user's consumers. It also accepts
// that name itself, which some clients take from a message's metadata.
func (u user) storedName(name string) string { return u.namePrefix() + u.givenName(name) }

// givenName is the inverse of storedName.
func (u user) givenName(stored string) string { return strings.TrimPrefix(stored, u.namePrefix()) }

// inboxPrefix begins the subjects that the user's account imports as its inboxes.
func (u user) inboxPrefix() string {
	return "baton.inbox." + subject.Escape(u.fleet) + "." + u.role + "."
}

// inbox returns the subject in Baton's account that reaches one of the user's inboxes.
func (u user) inbox(own string) (string, error) {
	if !strings.HasPrefix(own, nats.InboxPrefix) || !server.IsValidPublishSubject(own) {
		return "", u.forbid(fmt.Sprintf("receive on %q, only on subjects that begin with %s", own, nats.InboxPrefix))
	}
	return u.inboxPrefix() + own, nil
}

// mayAcknowledge reports whether a subject, after "$JS.", is for the acknowledgements or
// the flow control of one of the user's consumers.
func (u user) mayAcknowledge(request string) bool {
	kind, rest, _ := strings.Cut(request, ".")
	tokens := strings.Split(rest, ".")
	// The first format begins with the stream and the consumer, and has this many tokens.
	// The second has a domain and an account before them.
	length, known := map[string]int{"ACK": 7, "FC": 3}[kind]
	if known && len(tokens) > length {
		tokens = tokens[2:]
	}
	return known && len(tokens) >= length && tokens[0] == subject.OutStream && strings.HasPrefix(tokens[1], u.namePrefix())
}
