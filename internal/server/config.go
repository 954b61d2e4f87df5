package server

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/console"
	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/services/ingest"
	"github.com/baton-dispatch/baton/services/optimizer"
	"github.com/baton-dispatch/baton/services/publisher"
)

const (
	anyLoopbackPort        = "127.0.0.1:0"
	defaultMaxFleets       = 1000
	defaultCheckpointEvery = 1000
	maxThreads             = 1024
	// maxReplicas is JetStream's own limit.
	maxReplicas = 5
)

var serviceNames = []string{ingest.Name, optimizer.Name, publisher.Name}

// Config is a server's settings. Its tags make it the flags of `baton serve`.
//
// The zero value runs all three services on an embedded NATS server, with free
// loopback ports and a temporary folder.
type Config struct {
	Only []string `env:"BATON_ONLY" placeholder:"SERVICE" help:"Run only these of ingest, optimizer and publisher."`
	HTTP string   `env:"BATON_HTTP" default:"127.0.0.1:8080" placeholder:"ADDR" help:"Address of the API, the console, /metrics, /readyz and /healthz (${default})."`

	AllowRemote bool `env:"BATON_ALLOW_REMOTE" help:"Let --http and --listen be reached from other machines with no credentials."`

	NATS stream.ConnectOptions `embed:"" group:"NATS"`

	Listen      string `group:"Embedded NATS, used without --nats" env:"BATON_LISTEN" default:"127.0.0.1:4222" placeholder:"ADDR" help:"Address for apps and dispatchers (${default})."`
	ListenToken string `group:"Embedded NATS, used without --nats" env:"BATON_LISTEN_TOKEN" placeholder:"TOKEN" help:"Token that clients must give."`
	Data        string `group:"Embedded NATS, used without --nats" env:"BATON_DATA" default:"baton-data" placeholder:"DIR" help:"Folder of the streams (${default})."`
	Fsync       *bool  `group:"Embedded NATS, used without --nats" env:"BATON_FSYNC" negatable:"no-fsync" help:"Sync each input to disk before acknowledging it (on). Without that, a power cut can lose one second of input."`

	Replicas        int   `group:"Streams" env:"BATON_REPLICAS" placeholder:"N" help:"Copies of each stream in a NATS cluster (1, or as the streams are)."`
	MaxLogBytes     int64 `group:"Streams" env:"BATON_MAX_LOG_BYTES" placeholder:"N" help:"Size at which the log refuses inputs until it is trimmed; -1 for none (none, or as the stream is)."`
	MaxFleets       int   `group:"Streams" env:"BATON_MAX_FLEETS" placeholder:"N" help:"Most fleets (1000)."`
	CheckpointEvery int   `group:"Streams" env:"BATON_CHECKPOINT_EVERY" placeholder:"N" help:"Most entries of a fleet's log between checkpoints (1000)."`

	Redis     string `group:"Redis" env:"BATON_REDIS" placeholder:"URL" help:"Cache of fronts, as redis:// or rediss:// with any user and password, or redis+sentinel:// or redis+cluster://. Without it they are kept in memory."`
	RedisCA   string `group:"Redis" name:"redis-ca" env:"BATON_REDIS_CA" placeholder:"FILE" help:"Certificate authority by which to trust Redis. It turns TLS on."`
	RedisCert string `group:"Redis" env:"BATON_REDIS_CERT" placeholder:"FILE" help:"Client certificate for Redis."`
	RedisKey  string `group:"Redis" env:"BATON_REDIS_KEY" placeholder:"FILE" help:"Key of that certificate."`

	Method  solver.Method `group:"Planning" env:"BATON_METHOD" default:"hybrid" enum:"hybrid,paper,insertion" help:"One of ${enum}."`
	Without []solver.Part `group:"Planning" env:"BATON_WITHOUT" enum:"population,crossover,transfers,highs" placeholder:"PART" help:"Switch off these parts of the hybrid method: ${enum}."`
	Budget  time.Duration `group:"Planning" env:"BATON_BUDGET" placeholder:"2s" help:"How long the search goes on after a fleet's last input or gain."`
	Threads int           `group:"Planning" env:"BATON_THREADS" placeholder:"N" help:"Threads of search, for all fleets together (one fewer than the cores)."`
	OSRM    osrm.Options  `embed:"" group:"Planning"`
	Roads   roads.Options `embed:"" group:"Planning"`

	API     httpapi.Options `embed:"" group:"HTTP API"`
	Console console.Options `embed:"" group:"Console"`

	// APILimits, if set, take the place of the default limits.
	APILimits httpapi.Limits `kong:"-"`
	// Telemetry, if nil, keeps metrics and drops spans and logs.
	Telemetry *telemetry.Telemetry `kong:"-"`
	// Log, if set, takes the place of the telemetry's logger.
	Log *slog.Logger `kong:"-"`
	// Network, if set, takes the place of the extract that Roads names.
	Network *roads.Network `kong:"-"`
	// Solve, if set, takes the place of solver.Solve.
	Solve optimizer.SolveFunc `kong:"-"`
}

// ConfigError reports invalid settings.
type ConfigError struct{ error }

func (e ConfigError) Unwrap() error { return e.error }

func (c *Config) runs(service string) bool {
	return len(c.Only) == 0 || slices.Contains(c.Only, service)
}

// syncs reports whether the embedded server syncs each input. A temporary folder does not
// outlive a power cut, so it gains nothing.
func (c *Config) syncs() bool {
	if c.Fsync != nil {
		return *c.Fsync
	}
	return c.Data != ""
}

func (c *Config) validate() error {
	for _, service := range c.Only {
		if !slices.Contains(serviceNames, service) {
			return fmt.Errorf("--only: there is no service %q; use %s", service, strings.Join(serviceNames, ", "))
		}
	}
	embedded := c.NATS.URL == ""
	switch {
	case c.Budget < 0:
		return errors.New("--budget must be more than 0")
	case c.Threads < 0 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be between 0 and %d", maxThreads)
	case c.Replicas < 0 || c.Replicas > maxReplicas:
		return fmt.Errorf("--replicas must be between 1 and %d", maxReplicas)
	case c.MaxLogBytes < -1:
		return errors.New("--max-log-bytes must be more than 0, or -1 for no limit")
	case c.MaxFleets < 0:
		return errors.New("--max-fleets must be more than 0")
	case c.API.Rate < 0:
		return errors.New("--http-rate must be more than 0")
	case c.CheckpointEvery < 0:
		return errors.New("--checkpoint-every must be more than 0")
	case embedded && c.Replicas > 1:
		return errors.New("--replicas needs a cluster: give --nats")
	case embedded && c.NATS != stream.ConnectOptions{}:
		return errors.New("--nats-creds, --nats-ca, --nats-cert and --nats-key need --nats")
	case !embedded && (c.Fsync != nil && *c.Fsync || c.ListenToken != ""):
		return errors.New("--fsync and --listen-token are for the embedded server; with --nats, set them in the server's configuration")
	case (c.NATS.Cert == "") != (c.NATS.Key == ""):
		return errors.New("--nats-cert and --nats-key go together")
	case (c.RedisCert == "") != (c.RedisKey == ""):
		return errors.New("--redis-cert and --redis-key go together")
	case c.Redis == "" && c.RedisCA+c.RedisCert != "":
		return errors.New("--redis-ca, --redis-cert and --redis-key need --redis")
	case c.Method == solver.Paper && c.runs(optimizer.Name) && !highs.Embedded():
		return errors.New("--method paper needs HiGHS, and this build has none; `make build` includes it")
	}
	if err := checkAddress("--http", c.HTTP, c.AllowRemote || c.API.Tokens != "", "--tokens, or else --allow-remote, with which the console shows riders' places to anyone"); err != nil {
		return err
	}
	if embedded {
		return checkAddress("--listen", c.Listen, c.AllowRemote || c.ListenToken != "", "--listen-token or --allow-remote")
	}
	return nil
}

func checkAddress(flag, address string, remoteAllowed bool, remedy string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = parsePort(port)
	}
	if err != nil {
		return fmt.Errorf("%s must be a host and a port, like 127.0.0.1:8080, not %q", flag, address)
	}
	if remoteAllowed || auth.IsLoopback(address) {
		return nil
	}
	return fmt.Errorf("%s %s is wider than loopback: give %s", flag, address, remedy)
}
