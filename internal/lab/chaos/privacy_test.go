package chaos_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// private matches every secret of these tests, and a rider's coordinates.
var private = regexp.MustCompile(`.{0,80}(Secret|\b(47\.6417|6\.8451|47\.6283|6\.8716)\d{0,2}\b).{0,80}`)

func checkNoLeaks(t *testing.T, what, text string) {
	t.Helper()
	for _, found := range private.FindAllString(text, 3) {
		t.Errorf("%s holds: %s", what, found)
	}
}

// The test exercises error paths, because errors tend to quote their input.
func TestSecretsAndPlacesStayOutOfLogsAndTraces(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs SIGTERM")
	}
	t.Parallel()
	ctx, collector, roads := t.Context(), testenv.Collector(t), osrmtest.Start(t)
	bus := testenv.NATSWith(t, &server.Options{Username: "baton", Password: "natsSecret"})
	redis := testenv.RedisProcess(t, "--requirepass", "redisSecret")
	url := "nats://baton:natsSecret@" + bus.Addr().String()
	service := testenv.ServeEnv(t,
		[]string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.URL(), "OTEL_EXPORTER_OTLP_HEADERS=authorization=otlpSecret,brokenSecret"},
		"--nats", url, "--redis", "redis://:redisSecret@"+redis.Addr, "--budget", "50ms", "--log-level", "debug",
		"--osrm", strings.Replace(roads.URL, "://", "://baton:osrmSecret@", 1))
	conn := testenv.Connect(t, url)
	a, setup := newApp(t, conn, "city"), oneVan()
	setup.Travel = &model.Travel{Model: model.OSRM}
	testenv.Must(t, a.Setup(ctx, setup))

	roads.Budget.Store(0)
	a.book(ctx, t, "first")
	a.book(ctx, t, "second")
	redis.Kill()
	a.book(ctx, t, "third")
	named := rider("named")
	named.Data = `{"nameSecret":"phoneSecret"}`
	testenv.Must(t, a.Submit(ctx, named))
	a.awaitState(t, named.ID, model.StatePlanned)
	named.ID = "bad"
	body, err := json.Marshal(model.Batch{Demands: []model.Demand{named}})
	testenv.Must(t, err)
	faulty := []*nats.Msg{
		{Subject: subject.Demands("city"), Data: body[:len(body)-2]},
		{Subject: subject.Demands("city"), Data: []byte(strings.Replace(string(body), "47.641759", `"47.641759"`, 1))},
		{Subject: subject.Demands("city"), Data: []byte(strings.Replace(string(body), `"phoneSecret"`, "phoneSecret", 1))},
		{Subject: subject.Demands("city") + ".v2", Data: body},
	}
	for _, msg := range faulty {
		_, err := conn.RequestMsg(msg, waitTimeout)
		testenv.Must(t, err)
	}
	a.await(t, "the rejections", func() bool { return a.rejected == len(faulty) })
	bus.Shutdown()
	testenv.Eventually(t, "the loss of NATS to be logged", func() bool { return strings.Contains(service.Log(), "lost the connection") })

	for _, path := range []string{"/metrics", "/readyz"} {
		_, page, err := service.Get(ctx, path)
		testenv.Must(t, err)
		checkNoLeaks(t, path, page)
	}
	testenv.Must(t, service.Terminate())
	checkNoLeaks(t, "the log", service.Log())
	for line := range strings.Lines(service.Log()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("a line of the log is not JSON: %s", line)
		}
	}
	if len(collector.Spans()) == 0 {
		t.Error("no span was exported")
	}
	for _, span := range collector.Spans() {
		checkNoLeaks(t, "the span "+span.Name, span.Text)
	}
}

func TestStartupErrorsContainNoSecret(t *testing.T) {
	t.Parallel()
	addr := testenv.NATSWith(t, &server.Options{Username: "baton", Password: "natsSecret"}).Addr().String()
	good := "nats://baton:natsSecret@" + addr
	for _, args := range [][]string{
		{"--nats", "nats://baton:wrongSecret@" + addr},
		{"--nats", "nats://tokenSecret@" + addr},
		{"--nats", "nats://baton:100%Secret@" + addr},
		{"--nats", good, "--redis", "redis://:100%Secret@" + addr},
		{"--nats", good, "--osrm", "http://baton:100%Secret@" + addr},
	} {
		checkNoLeaks(t, fmt.Sprint("the refusal of ", args[len(args)-2]), startupError(t, args...))
	}
}
