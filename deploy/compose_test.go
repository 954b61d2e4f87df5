package deploy

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/dotenv"
	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
)

var batonServices = []string{"ingest", "optimizer", "publisher"}

// load reads docker-compose.yml as Docker Compose does.
func load(t *testing.T, passwords map[string]string) (*types.Project, error) {
	t.Helper()
	root, err := filepath.Abs("..")
	testenv.Must(t, err)
	return loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  root,
		ConfigFiles: types.ToConfigFiles([]string{filepath.Join(root, "docker-compose.yml")}),
		Environment: passwords,
	})
}

// loadWithPasswords follows the file's own instructions, in an empty folder.
func loadWithPasswords(t *testing.T) *types.Project {
	t.Helper()
	makefile, err := filepath.Abs("../Makefile")
	testenv.Must(t, err)
	dir := t.TempDir()
	if out, err := exec.CommandContext(t.Context(), "make", "-C", dir, "-f", makefile, ".env").CombinedOutput(); err != nil {
		t.Fatalf("make .env: %v\n%s", err, out)
	}
	passwords, err := dotenv.Read(filepath.Join(dir, ".env"))
	testenv.Must(t, err)
	project, err := load(t, passwords)
	testenv.Must(t, err)
	return project
}

func TestComposeHasNoDefaultPassword(t *testing.T) {
	if _, err := load(t, map[string]string{}); err == nil || !strings.Contains(err.Error(), "run make .env") {
		t.Errorf("got %v, want to be told how to make passwords", err)
	}
}

func TestComposeChecksEachServiceAndPublishesOnLoopback(t *testing.T) {
	project := loadWithPasswords(t)
	want := []string{"ingest", "jaeger", "nats", "optimizer", "publisher", "redis"}
	if got := project.ServiceNames(); !slices.Equal(got, want) {
		t.Errorf("the services are %v, want %v", got, want)
	}
	for name, service := range project.Services {
		if service.HealthCheck == nil {
			t.Errorf("%s has no health check", name)
		}
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes port %d beyond loopback", name, port.Target)
			}
		}
	}
}

func TestComposeCommandsPlanAndKeepThePlanInTheVolumes(t *testing.T) {
	if !testenv.HasRedis(t) {
		t.Skip("this test needs a real redis-server")
	}
	project := loadWithPasswords(t)
	jaeger, err := chaos.StartCollector()
	testenv.Must(t, err)
	t.Cleanup(jaeger.Stop)
	stack := newStack(t, project, jaeger.URL())
	connect := func(user, password string) *nats.Conn {
		return testenv.Connect(t, stack.published("nats"), nats.UserInfo(user, project.Environment[password]))
	}

	stack.up()
	planOneRide(t, connect("city-dispatcher", "DISPATCHER_PASSWORD"))
	if fleets, _ := get(t, "http://"+stack.published("publisher")+"/console/fleets"); !strings.Contains(fleets, fleetName) {
		t.Errorf("the console lists %q", fleets)
	}
	stack.down()
	for _, name := range batonServices {
		if !slices.ContainsFunc(jaeger.Spans(), func(span chaos.Span) bool { return span.Service == "baton-"+name }) {
			t.Errorf("%s sent no span", name)
		}
	}

	stack.up()
	app := client.New(connect("city-app", "APP_PASSWORD"), fleetName)
	awaitPlanned(t, app, "first")
	book(t, app, "second")
	metrics, _ := get(t, "http://"+stack.address("optimizer", "8080")+"/metrics")
	if chaos.SumMetric(metrics, "baton_warm_starts_total", `result="hit"`) == 0 {
		t.Error("the optimizer found no front in the restarted Redis")
	}
}
