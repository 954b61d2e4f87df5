package gate

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// createConsumer creates or updates a consumer. The request is decoded and written
// again, so the server sees nothing that was not checked.
func (g *gate) createConsumer(ctx context.Context, u user, name string, body []byte) (*server.JSApiConsumerCreateResponse, error) {
	var create server.CreateConsumerRequest
	if err := decode(body, &create); err != nil {
		return nil, err
	}
	create.Stream = subject.OutStream
	config := &create.Config
	config.Name = cmp.Or(name, config.Name, config.Durable, rand.Text())
	if err := u.confine(config); err != nil {
		return nil, err
	}
	body, err := json.Marshal(create)
	if err != nil {
		return nil, err
	}
	api := fmt.Sprintf(server.JSApiConsumerCreateT+".%s", subject.OutStream, config.Name)
	reply, err := request[server.JSApiConsumerCreateResponse](ctx, g, api, body)
	if err == nil {
		u.present(reply.ConsumerInfo)
	}
	return reply, err
}

// confine holds a consumer to the user's names, subjects and inboxes. One with no filter
// gets all that the user may read.
func (u user) confine(config *server.ConsumerConfig) (err error) {
	if strings.ContainsAny(config.Name, " \t\r\n\f.*>") {
		return server.NewJSConsumerBadDurableNameError()
	}
	if config.Direct || config.Sourcing {
		return u.forbid("copy the stream into another")
	}
	config.Name = u.storedName(config.Name)
	if config.Durable != "" {
		config.Durable = u.storedName(config.Durable)
	}
	if cmp.Or(config.FilterSubject, ">") == ">" && len(config.FilterSubjects) == 0 {
		config.FilterSubject, config.FilterSubjects = "", u.readable()
	}
	for _, filter := range config.FilterSubjects {
		err = cmp.Or(err, u.checkFilter(filter))
	}
	if config.FilterSubject != "" {
		err = cmp.Or(err, u.checkFilter(config.FilterSubject))
	}
	if err == nil && config.DeliverSubject != "" {
		config.DeliverSubject, err = u.inbox(config.DeliverSubject)
	}
	return err
}

func (u user) checkFilter(filter string) error {
	if u.mayRead(filter) {
		return nil
	}
	return u.forbid(fmt.Sprintf("read %q, only %s", filter, strings.Join(u.readable(), " and ")))
}

// present gives a consumer, if there is one, the names that the user knows.
func (u user) present(info *server.ConsumerInfo) {
	if info == nil || info.Config == nil {
		return
	}
	config := info.Config
	info.Name, config.Name, config.Durable = u.givenName(info.Name), u.givenName(config.Name), u.givenName(config.Durable)
	config.DeliverSubject = strings.TrimPrefix(config.DeliverSubject, u.inboxPrefix())
}

func (g *gate) consumerInfo(ctx context.Context, u user, name string) (*server.JSApiConsumerInfoResponse, error) {
	reply, err := request[server.JSApiConsumerInfoResponse](ctx, g, fmt.Sprintf(server.JSApiConsumerInfoT, subject.OutStream, u.storedName(name)), nil)
	if err == nil {
		u.present(reply.ConsumerInfo)
	}
	return reply, err
}

// ownPage returns the names of the user's consumers on the page that a request asks for.
func (g *gate) ownPage(ctx context.Context, u user, body []byte, limit int) (names []string, page server.ApiPaged, err error) {
	var query server.JSApiConsumersRequest
	if err := decode(body, &query); err != nil {
		return nil, page, err
	}
	outputs, err := g.js.Stream(ctx, subject.OutStream)
	if err != nil {
		return nil, page, err
	}
	all := outputs.ConsumerNames(ctx)
	names = []string{}
	for stored := range all.Name() {
		if name, own := strings.CutPrefix(stored, u.namePrefix()); own {
			names = append(names, name)
		}
	}
	page = server.ApiPaged{Total: len(names), Offset: min(max(query.Offset, 0), len(names)), Limit: limit}
	return names[page.Offset:min(page.Offset+limit, len(names))], page, all.Err()
}

func (g *gate) consumerNames(ctx context.Context, u user, body []byte) (*server.JSApiConsumerNamesResponse, error) {
	names, page, err := g.ownPage(ctx, u, body, server.JSApiNamesLimit)
	return &server.JSApiConsumerNamesResponse{
		ApiResponse: server.ApiResponse{Type: server.JSApiConsumerNamesResponseType}, ApiPaged: page, Consumers: names,
	}, err
}

func (g *gate) consumerList(ctx context.Context, u user, body []byte) (*server.JSApiConsumerListResponse, error) {
	names, page, err := g.ownPage(ctx, u, body, server.JSApiListLimit)
	if err != nil {
		return nil, err
	}
	list := &server.JSApiConsumerListResponse{ApiResponse: server.ApiResponse{Type: server.JSApiConsumerListResponseType}, ApiPaged: page}
	for _, name := range names {
		reply, err := g.consumerInfo(ctx, u, name)
		if err != nil {
			return nil, err
		}
		if reply.ConsumerInfo != nil { // Or it has just been deleted.
			list.Consumers = append(list.Consumers, reply.ConsumerInfo)
		}
	}
	return list, nil
}
