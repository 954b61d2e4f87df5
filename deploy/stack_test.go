package deploy

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/types"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// stack runs a Compose project's commands as processes. It changes only what a
// container would isolate: each port becomes a free one on loopback, and each
// volume a temporary folder. Jaeger is not run, and a collector takes its place.
type stack struct {
	t       *testing.T
	project *types.Project
	dir     string
	// addresses maps service:port to where it is on loopback.
	addresses map[string]string
	running   []*chaos.Process
}

func newStack(t *testing.T, project *types.Project, collector string) *stack {
	t.Helper()
	return &stack{t: t, project: project, dir: t.TempDir(), addresses: map[string]string{"jaeger:4318": strings.TrimPrefix(collector, "http://")}}
}

func (s *stack) address(service, port string) string {
	key := service + ":" + port
	if s.addresses[key] == "" {
		s.addresses[key] = testenv.FreeAddr(s.t)
	}
	return s.addresses[key]
}

// published is the address behind the port that a service gives the host.
func (s *stack) published(service string) string {
	return s.address(service, fmt.Sprint(s.project.Services[service].Ports[0].Target))
}

// up starts each service once those that it depends on are healthy.
func (s *stack) up() {
	testenv.Must(s.t, s.project.ForEachService(batonServices, func(name string, service *types.ServiceConfig) error {
		process := s.process(service)
		s.t.Cleanup(func() {
			process.Kill()
			if s.t.Failed() {
				s.t.Logf("the log of %s ends:\n%s", name, chaos.Tail(process.Log()))
			}
		})
		testenv.Must(s.t, process.Start())
		s.running = append(s.running, process)
		testenv.Eventually(s.t, name+" to be healthy", func() bool {
			if !process.Running() {
				s.t.Fatalf("%s has exited", name)
			}
			return s.healthy(service, process.Env)
		})
		return nil
	}))
}

// down sends SIGTERM, to dependents first, and requires a clean exit.
func (s *stack) down() {
	for _, process := range slices.Backward(s.running) {
		if err := process.Terminate(); err != nil {
			s.t.Fatalf("stop %s: %v", process, err)
		}
	}
	s.running = nil
}

func (s *stack) process(service *types.ServiceConfig) *chaos.Process {
	words := s.localise(service, service.Command...)
	process := &chaos.Process{Path: words[0], Args: words[1:], LogPath: filepath.Join(s.dir, service.Name+".log")}
	switch {
	case service.Build != nil:
		process.Path, process.Args = testenv.Binary(s.t), words
	case process.Path == "nats-server": // The baton binary contains it.
		process.Path, process.Args = testenv.Binary(s.t), append([]string{"bench", "node", "--"}, process.Args...)
	}
	for name, value := range service.Environment {
		process.Env = append(process.Env, name+"="+s.localise(service, *value)[0])
	}
	return process
}

// healthy runs the health check. It makes wget's request itself, since wget may not be
// installed.
func (s *stack) healthy(service *types.ServiceConfig, env []string) bool {
	words := s.localise(service, service.HealthCheck.Test[1:]...)
	if words[0] == "wget" {
		_, ok := get(s.t, words[len(words)-1])
		return ok
	}
	check := exec.CommandContext(s.t.Context(), words[0], words[1:]...)
	check.Env = env
	return check.Run() == nil
}

var (
	barePort = regexp.MustCompile(`^\d{4,5}$`)
	hostPort = regexp.MustCompile(`[a-z0-9.]+:\d{4,5}\b`)
)

// localise rewrites the addresses and paths in the words of a service.
func (s *stack) localise(service *types.ServiceConfig, words ...string) []string {
	words = slices.Clone(words)
	for i, word := range words {
		switch {
		case word == "0.0.0.0":
			words[i] = "127.0.0.1"
		case barePort.MatchString(word):
			_, words[i], _ = strings.Cut(s.address(service.Name, word), ":")
		case strings.HasPrefix(word, "/"):
			words[i] = s.mounted(service, word)
		default:
			words[i] = hostPort.ReplaceAllStringFunc(word, func(address string) string {
				host, port, _ := strings.Cut(address, ":")
				if host == "0.0.0.0" || host == "127.0.0.1" {
					host = service.Name
				}
				return s.address(host, port)
			})
		}
	}
	return words
}

// mounted returns where a path of the container is on this machine.
func (s *stack) mounted(service *types.ServiceConfig, path string) string {
	for _, volume := range service.Volumes {
		if rest, ok := strings.CutPrefix(path, volume.Target); ok {
			source := volume.Source
			if volume.Type == types.VolumeTypeVolume {
				source = filepath.Join(s.dir, source)
				testenv.Must(s.t, os.MkdirAll(source, 0o700))
			}
			return filepath.Join(source, rest)
		}
	}
	s.t.Fatalf("%s uses %s, which is on no volume", service.Name, path)
	return ""
}

func get(t *testing.T, url string) (body string, ok bool) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	testenv.Must(t, err)
	response, err := (&http.Client{Timeout: chaos.WaitTimeout}).Do(request)
	if err != nil {
		return "", false
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	return string(content), err == nil && response.StatusCode == http.StatusOK
}
