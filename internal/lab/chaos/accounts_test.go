package chaos_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const deployed = "../../../deploy/nats/"

var passwords = []string{"BATON_PASSWORD=batonSecret", "APP_PASSWORD=appSecret", "DISPATCHER_PASSWORD=dispatcherSecret"}

func TestDeployedAccounts(t *testing.T) {
	t.Parallel()
	addr := testenv.FreeAddr(t)
	natsServer(t, addr, passwords, "-c", deployed+"nats.conf")
	testenv.Serve(t, "--nats", "nats://baton:batonSecret@"+addr, "--method", "insertion")
	login := func(t *testing.T, user string) *nats.Conn {
		t.Helper()
		password := strings.TrimPrefix(user, "city-") + "Secret"
		return testenv.Connect(t, addr, nats.UserInfo(user, password), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	}
	operator := login(t, "baton")
	other := newApp(t, operator, "other")
	testenv.Must(t, other.Setup(t.Context(), oneVan()))
	other.book(t.Context(), t, "their-rider")

	t.Run("each role can do its job", func(t *testing.T) { checkAllowedActions(t, login(t, "city-app"), login(t, "city-dispatcher")) })
	t.Run("a password is needed", func(t *testing.T) {
		for _, url := range []string{addr, "nats://baton:appSecret@" + addr} {
			if _, err := nats.Connect(url, nats.Timeout(waitTimeout)); !errors.Is(err, nats.ErrAuthorization) {
				t.Errorf("connecting to %s: %v", url, err)
			}
		}
	})
	for user, more := range map[string]forbidden{
		"city-dispatcher": {},
		"city-app": {
			publish: []string{"baton.in.city.setup", "baton.in.city.progress"},
			read:    []string{"baton.out.city.>", "baton.out.city.vehicle.van", "baton.out.city.plan"},
		},
	} {
		t.Run(user+" can do no more", func(t *testing.T) { more.check(t, login(t, user)) })
		t.Run(user+" cannot have a reply stored", func(t *testing.T) { checkRepliesStayOut(t, login(t, user), operator) })
	}
}

func checkAllowedActions(t *testing.T, appConn, dispatcherConn *nats.Conn) {
	t.Helper()
	ctx, app, dispatcher := t.Context(), newApp(t, appConn, "city"), client.New(dispatcherConn, "city")
	var routed atomic.Bool
	_, err := dispatcher.Follow(ctx, client.Handlers{Plan: func(_ model.PlanUpdate, routes client.Routes) { routed.Store(len(routes) > 0) }})
	testenv.Must(t, err)
	testenv.Must(t, dispatcher.Setup(ctx, oneVan()))
	app.book(ctx, t, "rides")
	app.book(ctx, t, "stays")
	testenv.Must(t, app.Cancel(ctx, "stays"))
	testenv.Must(t, app.Submit(ctx, model.Demand{ID: "nowhere"}))
	testenv.Must(t, dispatcher.Report(ctx, model.Report{Vehicle: "van", Done: []model.Done{{Type: model.Pickup, Demand: "rides"}}}))
	app.awaitState(t, "stays", model.StateCancelled)
	app.awaitState(t, "rides", model.StateOnboard)
	app.await(t, "the rejection", func() bool { return app.rejected == 1 })
	testenv.Eventually(t, "the dispatcher's plan", routed.Load)
}

// forbidden lists the subjects that an account may not use, besides those denied to all client
// accounts.
type forbidden struct{ publish, read []string }

func (f forbidden) check(t *testing.T, conn *nats.Conn) {
	t.Helper()
	refused := func(what, subject string) {
		t.Helper()
		testenv.Must(t, conn.FlushTimeout(waitTimeout))
		if err := conn.LastError(); !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), `"`+subject+`"`) {
			t.Errorf("%s %s was not refused (last error: %v)", what, subject, err)
		}
	}
	for _, subject := range append(f.publish,
		"baton.in.other.demands", "baton.out.city.plan", "baton.out.city.vehicle.van", "baton.out.city.demand.rides",
		"baton.log.city.plan", "baton.work.city.proposal", "baton.state.fleets", "baton.replica.x.publisher",
		"$JS.API.STREAM.PURGE.BATON_OUT", "$JS.API.STREAM.MSG.GET.BATON_OUT", "$JS.API.STREAM.CREATE.MINE") {
		testenv.Must(t, conn.Publish(subject, []byte("{}")))
		refused("publishing on", subject)
	}
	reads := append([]string{"baton.out.other.demand.*", "baton.out.*.demand.*", "baton.out.>"}, f.read...)
	for _, subject := range append(reads, "baton.in.city.demands", "baton.work.>") {
		_, err := conn.SubscribeSync(subject)
		testenv.Must(t, err)
		refused("subscribing to", subject)
	}
	const create = "$JS.API.CONSUMER.CREATE."
	request := func(subject, stream, config string) {
		t.Helper()
		reply, err := conn.Request(subject, fmt.Appendf(nil, `{"stream_name":%q,"config":{"name":"c"%s}}`, stream, config), waitTimeout)
		if !errors.Is(err, nats.ErrNoResponders) && (err != nil || !strings.Contains(string(reply.Data), `"error"`)) {
			t.Errorf("a consumer by %s with %s was not refused: %v", subject, config, err)
		}
	}
	request(create+"BATON_OUT.c", "BATON_OUT", "")
	request(create+"BATON_LOG.c.baton.in.city.demands", "BATON_LOG", `,"filter_subject":"baton.in.city.demands"`)
	for _, filter := range reads {
		request(create+"BATON_OUT.c."+filter, "BATON_OUT", fmt.Sprintf(`,"filter_subject":%q`, filter))
		// The subject is allowed, but the request body asks for a forbidden one.
		request(create+"BATON_OUT.c.baton.out.city.rejected", "BATON_OUT", fmt.Sprintf(`,"filter_subject":%q`, filter))
		request(create+"BATON_OUT.c.baton.out.city.rejected", "BATON_OUT", fmt.Sprintf(`,"filter_subjects":[%q]`, filter))
	}
}

// checkRepliesStayOut checks that an allowed request cannot direct its reply to Baton's own
// subjects.
func checkRepliesStayOut(t *testing.T, conn, operator *nats.Conn) {
	t.Helper()
	const nothing = `{"demands":[]}`
	targets := map[string]string{"baton.out.unused.plan": "BATON_OUT", "baton.log.unused.plan": "BATON_LOG"}
	for reply := range targets {
		testenv.Must(t, conn.PublishRequest("baton.in.city.cancel", reply, []byte(nothing)))
	}
	// Acknowledgements come in order, so after this one the others have been sent.
	_, err := conn.Request("baton.in.city.cancel", []byte(nothing), waitTimeout)
	testenv.Must(t, err)
	js, err := jetstream.New(operator)
	testenv.Must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), waitTimeout)
	defer cancel()
	for subject, name := range targets {
		stream, err := js.Stream(ctx, name)
		testenv.Must(t, err)
		if _, err := stream.GetLastMsgForSubject(ctx, subject); !errors.Is(err, jetstream.ErrMsgNotFound) {
			t.Errorf("%s is not empty: %v", subject, err)
		}
		const filter = "baton.out.city.rejected"
		consumer := rand.Text()
		reply, err := conn.Request("$JS.API.CONSUMER.CREATE.BATON_OUT."+consumer+"."+filter, fmt.Appendf(nil,
			`{"stream_name":"BATON_OUT","config":{"name":%q,"filter_subject":%q,"deliver_subject":%q}}`, consumer, filter, subject), waitTimeout)
		testenv.Must(t, err)
		if strings.Contains(string(reply.Data), `"push_bound":true`) {
			t.Errorf("a consumer delivers to %s: %s", subject, reply.Data)
		}
	}
}
