package gate

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// callTimeout is as long as clients wait by default.
const callTimeout = 5 * time.Second

// call answers a request of the JetStream API, whose subject is given after "$JS.API.".
// What is not listed here is forbidden.
func (g *gate) call(ctx context.Context, u user, call string, body []byte) (reply any, err error) {
	verb, rest, _ := strings.Cut(call+".", "."+subject.OutStream+".")
	name, _, _ := strings.Cut(rest, ".")
	switch verb {
	case "INFO.":
		// The real figures are totals over all fleets.
		return server.JSApiAccountInfoResponse{
			ApiResponse: server.ApiResponse{Type: server.JSApiAccountInfoResponseType}, JetStreamAccountStats: &server.JetStreamAccountStats{},
		}, nil
	case "STREAM.NAMES.":
		return streamNames(body)
	case "STREAM.INFO":
		return g.streamInfo(ctx, u)
	case "CONSUMER.CREATE", "CONSUMER.DURABLE.CREATE":
		return g.createConsumer(ctx, u, name, body)
	case "CONSUMER.INFO":
		return g.consumerInfo(ctx, u, name)
	case "CONSUMER.DELETE":
		return request[json.RawMessage](ctx, g, fmt.Sprintf(server.JSApiConsumerDeleteT, subject.OutStream, u.storedName(name)), nil)
	case "CONSUMER.NAMES":
		return g.consumerNames(ctx, u, body)
	case "CONSUMER.LIST":
		return g.consumerList(ctx, u, body)
	default:
		return nil, u.forbid("call $JS.API." + call)
	}
}

// streamNames answers a client that looks for the stream of a subject.
func streamNames(body []byte) (*server.JSApiStreamNamesResponse, error) {
	var query server.JSApiStreamNamesRequest
	if err := decode(body, &query); err != nil {
		return nil, err
	}
	reply := &server.JSApiStreamNamesResponse{ApiResponse: server.ApiResponse{Type: server.JSApiStreamNamesResponseType}}
	if query.Subject == "" || server.SubjectsCollide(query.Subject, subject.AllOut) {
		reply.Streams = []string{subject.OutStream}
	}
	reply.Total, reply.Limit = len(reply.Streams), server.JSApiNamesLimit
	return reply, nil
}

// streamInfo describes the stream without its contents, whose subjects hold the ids of
// other fleets' demands and vehicles.
func (g *gate) streamInfo(ctx context.Context, u user) (*server.JSApiStreamInfoResponse, error) {
	reply, err := request[server.JSApiStreamInfoResponse](ctx, g, fmt.Sprintf(server.JSApiStreamInfoT, subject.OutStream), nil)
	if err == nil && reply.StreamInfo != nil {
		reply.Config.Subjects = u.readable()
		reply.State = server.StreamState{FirstSeq: reply.State.FirstSeq, LastSeq: reply.State.LastSeq}
	}
	return reply, err
}

// request calls the JetStream API as Baton. An error of the API stays in the reply.
func request[Reply any](ctx context.Context, g *gate, subject string, body []byte) (*Reply, error) {
	msg, err := g.js.Conn().RequestWithContext(ctx, subject, body)
	if err != nil {
		return nil, err
	}
	reply := new(Reply)
	return reply, json.Unmarshal(msg.Data, reply)
}

// decode reads a request's body, which may be empty.
func decode(body []byte, into any) error {
	if len(body) == 0 {
		return nil
	}
	if err := json.Unmarshal(body, into); err != nil {
		return server.NewJSInvalidJSONError(err)
	}
	return nil
}

// respond sends a reply, or an error in the form of JetStream's own.
func respond(msg *nats.Msg, reply any, err error) error {
	if msg.Reply == "" {
		return nil
	}
	if err != nil {
		apiError, ok := errors.AsType[*server.ApiError](err)
		if !ok {
			apiError = unavailable(err)
		}
		reply = server.ApiResponse{Error: apiError}
	}
	body, err := json.Marshal(reply)
	if err != nil {
		return err
	}
	return msg.Respond(body)
}

func forbidden(format string, args ...any) *server.ApiError {
	return &server.ApiError{Code: http.StatusForbidden, ErrCode: uint16(server.JSBadRequestErr), Description: fmt.Sprintf(format, args...)}
}

// unavailable has the code after which clients try again.
func unavailable(cause error) *server.ApiError {
	return &server.ApiError{Code: http.StatusServiceUnavailable, ErrCode: uint16(server.JSClusterNotAvailErr), Description: cause.Error()}
}
