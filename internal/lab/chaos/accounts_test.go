package chaos_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const deployed = "../../../deploy/nats/"

var passwords = []string{"BATON_PASSWORD=batonSecret", "APP_PASSWORD=appSecret", "DISPATCHER_PASSWORD=dispatcherSecret"}

// accounts is Baton on a server with the shipped accounts, and a copy of them for the fleet "town".
type accounts struct {
	addr    string
	service *chaos.Service
}

func startAccounts(t *testing.T) *accounts {
	t.Helper()
	shipped, err := os.ReadFile(deployed + "nats.conf")
	testenv.Must(t, err)
	open := strings.TrimSuffix(string(shipped), "}\n")
	const first = "  CITY_APP {"
	_, rest, _ := strings.Cut(open, first)
	town := strings.NewReplacer("city", "town", "CITY", "TOWN").Replace(first + rest)
	config := filepath.Join(t.TempDir(), "nats.conf")
	testenv.Must(t, os.WriteFile(config, []byte(open+town+"}\n"), 0o600))

	a := &accounts{addr: testenv.FreeAddr(t)}
	natsServer(t, a.addr, passwords, "-c", config)
	a.service = testenv.Serve(t, "--nats", a.url("baton"), "--method", "insertion")
	return a
}

func (a *accounts) url(user string) string {
	role := user[strings.Index(user, "-")+1:]
	return fmt.Sprintf("nats://%s:%sSecret@%s", user, role, a.addr)
}

func (a *accounts) login(t *testing.T, user string) *nats.Conn {
	t.Helper()
	return testenv.Connect(t, a.url(user), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
}

func TestDeployedAccounts(t *testing.T) {
	t.Parallel()
	server := startAccounts(t)
	addr, login := server.addr, server.login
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
			publish: []string{"baton.in.city.setup", "baton.in.city.progress", "baton.in.city.assign"},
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
	for _, asker := range []*client.Client{app.Client, dispatcher} {
		if quote, err := asker.Quote(ctx, model.Demand{}); quote.State != model.StateRejected {
			t.Errorf("a quote gave %+v, %v", quote, err)
		}
	}
	testenv.Must(t, dispatcher.Assign(ctx, model.Assignment{Demand: "rides", Vehicle: "van"}))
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
		"baton.in.other.demands", "baton.quote.other", "baton.out.city.plan", "baton.out.city.vehicle.van", "baton.out.city.demand.rides",
		"baton.log.city.plan", "baton.work.city.proposal", "baton.state.fleets", "baton.replica.x.publisher") {
		testenv.Must(t, conn.Publish(subject, []byte("{}")))
		refused("publishing on", subject)
	}
	reads := append([]string{"baton.out.other.demand.*", "baton.out.*.demand.*", "baton.out.>"}, f.read...)
	for _, subject := range append(reads, "baton.in.city.demands", "baton.work.>", "baton.inbox.>") {
		_, err := conn.SubscribeSync(subject)
		testenv.Must(t, err)
		refused("subscribing to", subject)
	}
	const create = "$JS.API.CONSUMER.CREATE."
	request := func(subject, stream, config string) {
		t.Helper()
		checkForbidden(t, conn, subject, fmt.Sprintf(`{"stream_name":%q,"config":{"name":"c"%s}}`, stream, config))
	}
	for _, call := range []string{
		"STREAM.PURGE.BATON_OUT", "STREAM.MSG.GET.BATON_OUT", "DIRECT.GET.BATON_OUT", "STREAM.CREATE.MINE", "STREAM.LIST", "STREAM.INFO.BATON_LOG",
		"CONSUMER.LIST.BATON_LOG", "CONSUMER.MSG.NEXT.BATON_LOG.c", "CONSUMER.MSG.NEXT.BATON_GATE.other.dispatcher.API.INFO",
	} {
		checkForbidden(t, conn, "$JS.API."+call, "{}")
	}
	request(create+"BATON_OUT.c", "BATON_OUT", `,"direct":true`)
	request(create+"BATON_LOG.c.baton.in.city.demands", "BATON_LOG", `,"filter_subject":"baton.in.city.demands"`)
	for _, filter := range reads {
		request(create+"BATON_OUT.c."+filter, "BATON_OUT", fmt.Sprintf(`,"filter_subject":%q`, filter))
		// The subject is allowed, but the request body asks for a forbidden one.
		request(create+"BATON_OUT.c.baton.out.city.rejected", "BATON_OUT", fmt.Sprintf(`,"filter_subject":%q`, filter))
		request(create+"BATON_OUT.c.baton.out.city.rejected", "BATON_OUT", fmt.Sprintf(`,"filter_subjects":["baton.out.city.rejected",%q]`, filter))
	}
}

func checkForbidden(t *testing.T, conn *nats.Conn, subject, body string) {
	t.Helper()
	if reply := ask(t, conn, subject, body); !strings.Contains(reply, `"code":403`) {
		t.Errorf("%s with %s was not refused: %s", subject, body, reply)
	}
}

func ask(t *testing.T, conn *nats.Conn, subject, body string) string {
	t.Helper()
	reply, err := conn.Request(subject, []byte(body), waitTimeout)
	testenv.Must(t, err)
	return string(reply.Data)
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
		checkForbidden(t, conn, "$JS.API.CONSUMER.CREATE.BATON_OUT", fmt.Sprintf(`{"stream_name":"BATON_OUT","config":{"deliver_subject":%q}}`, subject))
	}
}
