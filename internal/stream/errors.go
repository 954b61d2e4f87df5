package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/pkg/model"
)

// The server's error codes that the client has no name for.
const (
	codeNoPeers                 jetstream.ErrorCode = 10005
	codeClusterUnavailable      jetstream.ErrorCode = 10008
	codeStreamOffline           jetstream.ErrorCode = 10118
	codeStoreFailed             jetstream.ErrorCode = 10077
	codeWrongReplicatedSequence jetstream.ErrorCode = 10164
)

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.ErrorCode == code
}

// IsSequenceConflict reports whether a publish failed its check of the expected
// sequence, because another writer published first.
func IsSequenceConflict(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, codeWrongReplicatedSequence)
}

// conflictingSequence returns the last sequence that a sequence conflict names, if it names one.
func conflictingSequence(err error) (sequence uint64, _ bool) {
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || api.ErrorCode != jetstream.JSErrCodeStreamWrongLastSequence {
		return 0, false
	}
	_, err = fmt.Sscanf(api.Description, "wrong last sequence: %d", &sequence)
	return sequence, err == nil
}

// IsStoreFailed reports whether a stream could not store a message, as when it is full.
func IsStoreFailed(err error) bool { return hasCode(err, codeStoreFailed) }

// IsTransient reports whether an error is one that a NATS server or cluster gives
// while it starts.
func IsTransient(err error) bool {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return hasCode(api, codeClusterUnavailable) || hasCode(api, codeNoPeers) || hasCode(api, codeStreamOffline)
	}
	network, _ := errors.AsType[*net.OpError](err)
	return network != nil && network.Op == "dial" || slices.ContainsFunc(
		[]error{nats.ErrNoServers, nats.ErrNoResponders, nats.ErrTimeout, nats.ErrReconnectBufExceeded, context.DeadlineExceeded, io.EOF},
		func(transient error) bool { return errors.Is(err, transient) })
}

// OverLimit returns the error with which to reject an input that exceeds a limit.
func OverLimit(what string, limit int) model.FieldError {
	return model.FieldError{Code: model.CodeLimit, Message: fmt.Sprintf("over the limit on %s, which is %d", what, limit)}
}
