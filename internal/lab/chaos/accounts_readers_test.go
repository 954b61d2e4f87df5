package chaos_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestReadersUnderTheDeployedAccounts(t *testing.T) {
	t.Parallel()
	server := startAccounts(t)
	apps := map[string]*app{}
	for _, fleet := range []string{"city", "town"} {
		apps[fleet] = newApp(t, server.login(t, fleet+"-dispatcher"), fleet)
		testenv.Must(t, apps[fleet].Setup(t.Context(), oneVan()))
		apps[fleet].book(t.Context(), t, fleet+"-rider")
	}

	t.Run("users who choose one name get a consumer each", server.checkOneName)
	t.Run("another's consumer is out of reach", server.checkOthersConsumer)
	t.Run("the stream's info has no subjects of others", func(t *testing.T) {
		info := ask(t, server.login(t, "city-app"), "$JS.API.STREAM.INFO.BATON_OUT", `{"subjects_filter":">"}`)
		if !strings.Contains(info, `"name":"BATON_OUT"`) || strings.Contains(info, "town") || strings.Contains(info, "van") {
			t.Errorf("got %s", info)
		}
	})
	t.Run("an ordered consumer with several filters, as in JavaScript", func(t *testing.T) {
		consumer, err := outputs(t, server.login(t, "city-app")).OrderedConsumer(t.Context(), jetstream.OrderedConsumerConfig{
			FilterSubjects: []string{"baton.out.city.demand.*", "baton.out.city.rejected"}, DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy,
		})
		testenv.Must(t, err)
		next(t, consumer, "baton.out.city.demand.city-rider")
	})
	t.Run("an ordered consumer that pushes, as in Python", func(t *testing.T) {
		js, err := server.login(t, "city-dispatcher").JetStream(nats.MaxWait(waitTimeout))
		testenv.Must(t, err)
		const route = "baton.out.city.vehicle.van"
		sub, err := js.SubscribeSync(route, nats.OrderedConsumer(), nats.DeliverLastPerSubject())
		testenv.Must(t, err)
		if msg, err := sub.NextMsg(waitTimeout); err != nil || msg.Subject != route {
			t.Errorf("got %v, %v", msg, err)
		}
	})
	t.Run("a server that hides the reply subject is named", func(t *testing.T) {
		// Within Baton's account, as on an older server, a pull has no header with its reply subject.
		conn := server.login(t, "baton")
		const pull = "$JS.API.CONSUMER.MSG.NEXT.BATON_GATE.city.app.API.CONSUMER.MSG.NEXT.BATON_OUT.c"
		testenv.Must(t, conn.PublishRequest(pull, subscribedInbox(t, conn), nil))
		testenv.Eventually(t, "the log to name the version", func() bool { return strings.Contains(server.service.Log(), "need NATS 2.15.3") })
	})
	t.Run("a follower outlives Baton", func(t *testing.T) {
		server.service.Kill()
		testenv.Must(t, server.service.Start())
		newApp(t, server.login(t, "city-app"), "city").book(t.Context(), t, "later")
		apps["city"].book(t.Context(), t, "later")
	})
}

func (a *accounts) checkOneName(t *testing.T) {
	filters := map[string]string{
		"town-dispatcher": "baton.out.town.vehicle.van", "city-dispatcher": "baton.out.city.vehicle.van", "city-app": "",
	}
	for user, filter := range filters {
		_, err := outputs(t, a.login(t, user)).CreateOrUpdateConsumer(t.Context(), jetstream.ConsumerConfig{
			Durable: "billing", FilterSubject: filter, DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy,
		})
		testenv.Must(t, err)
	}
	filters["city-app"] = "baton.out.city.demand.city-rider" // With no filter, it reads all that it may.
	for user, want := range filters {
		stream := outputs(t, a.login(t, user))
		consumer, err := stream.Consumer(t.Context(), "billing")
		testenv.Must(t, err)
		testenv.Must(t, next(t, consumer, want).DoubleAck(t.Context()))
		if info, err := consumer.Info(t.Context()); err != nil || info.Config.Durable != "billing" || info.AckFloor.Consumer != 1 {
			t.Errorf("after one acknowledgement, %s has %+v, %v", user, info, err)
		}
		for call, own := range map[string]string{"NAMES": "billing", "LIST": `"durable_name":"billing"`} {
			if list := ask(t, a.login(t, user), "$JS.API.CONSUMER."+call+".BATON_OUT", ""); strings.Count(list, own) != 1 || strings.Contains(list, "~") {
				t.Errorf("%s for %s: %s", call, user, list)
			}
		}
		testenv.Must(t, stream.DeleteConsumer(t.Context(), "billing"))
	}
}

func (a *accounts) checkOthersConsumer(t *testing.T) {
	const route = "baton.out.town.vehicle.van"
	consumer, err := outputs(t, a.login(t, "town-dispatcher")).CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "routes", FilterSubject: route})
	testenv.Must(t, err)
	msg := next(t, consumer, route)
	meta, err := msg.Metadata()
	testenv.Must(t, err)
	for _, user := range []string{"city-app", "city-dispatcher", "town-app"} {
		conn := a.login(t, user)
		checkForbidden(t, conn, msg.Reply(), "+NXT")
		for _, name := range []string{"routes", meta.Consumer} {
			testenv.Must(t, conn.PublishRequest("$JS.API.CONSUMER.MSG.NEXT.BATON_OUT."+name, subscribedInbox(t, conn), []byte("1000")))
			for _, call := range []string{"INFO", "DELETE"} {
				if reply := ask(t, conn, fmt.Sprintf("$JS.API.CONSUMER.%s.BATON_OUT.%s", call, name), ""); !strings.Contains(reply, "consumer not found") {
					t.Errorf("%s of %s by %s: %s", call, name, user, reply)
				}
			}
		}
	}
	// A pull that had reached the consumer would still be waiting for the rest of its batch.
	if info, err := consumer.Info(t.Context()); err != nil || info.NumWaiting != 0 || info.NumAckPending != 1 {
		t.Errorf("its owner finds %+v, %v", info, err)
	}
}

func subscribedInbox(t *testing.T, conn *nats.Conn) string {
	t.Helper()
	sub, err := conn.SubscribeSync(conn.NewInbox())
	testenv.Must(t, err)
	return sub.Subject
}

// outputs finds the stream by a subject and asks for its info, as most clients do first.
func outputs(t *testing.T, conn *nats.Conn) jetstream.Stream {
	t.Helper()
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(waitTimeout))
	testenv.Must(t, err)
	name, err := js.StreamNameBySubject(t.Context(), "baton.out.city.rejected")
	testenv.Must(t, err)
	stream, err := js.Stream(t.Context(), name)
	testenv.Must(t, err)
	return stream
}

func next(t *testing.T, consumer jetstream.Consumer, subject string) jetstream.Msg {
	t.Helper()
	msg, err := consumer.Next(jetstream.FetchMaxWait(waitTimeout))
	testenv.Must(t, err)
	if msg.Subject() != subject {
		t.Errorf("got a message on %s, want one on %s", msg.Subject(), subject)
	}
	return msg
}
