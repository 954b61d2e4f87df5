package chaos_test

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestDeployedClusterWithTLS(t *testing.T) {
	t.Parallel()
	pems := newCertificates(t)
	env := append([]string{"TLS_CA=" + pems.ca, "TLS_CERT=" + pems.cert, "TLS_KEY=" + pems.key}, passwords...)
	routes := []string{"nats://" + testenv.FreeAddr(t), "nats://" + testenv.FreeAddr(t), "nats://" + testenv.FreeAddr(t)}
	var nodes []*chaos.Process
	var addrs []string
	for i, route := range routes {
		addrs = append(addrs, testenv.FreeAddr(t))
		nodes = append(nodes, natsServer(t, addrs[i], env,
			"-c", deployed+"cluster.conf", "-n", fmt.Sprint("nats-", i), "--cluster", route, "--routes", strings.Join(routes, ",")))
	}
	service := testenv.Serve(t, "--nats", "tls://baton:batonSecret@"+addrs[0], "--nats-ca", pems.ca, "--replicas", "3", "--method", "insertion")

	// Each role is on a server of its own.
	checkAllowedActions(t,
		testenv.Connect(t, "tls://city-app:appSecret@"+addrs[1], nats.RootCAs(pems.ca)),
		testenv.Connect(t, "tls://city-dispatcher:dispatcherSecret@"+addrs[2], nats.RootCAs(pems.ca)))

	// Baton keeps its connection, to a server that can store nothing.
	nodes[1].Kill()
	nodes[2].Kill()
	awaitReadiness(t, service, http.StatusServiceUnavailable)
}

func TestNATSTakesCredentialsAndClientCertificates(t *testing.T) {
	t.Parallel()
	pems, addr := newCertificates(t), testenv.FreeAddr(t)
	config, creds := newOperator(t)
	_, strangers := newOperator(t)
	natsServer(t, addr, nil, "-c", config, "--tlsverify", "--tlscert", pems.cert, "--tlskey", pems.key, "--tlscacert", pems.ca)
	url, trust := []string{"--nats", "tls://" + addr}, []string{"--nats-ca", pems.ca}
	certificate, user := []string{"--nats-cert", pems.cert, "--nats-key", pems.key}, []string{"--nats-creds", creds}

	testenv.Serve(t, slices.Concat(url, trust, certificate, user)...)
	a := newApp(t, testenv.Connect(t, url[1], nats.RootCAs(pems.ca), nats.ClientCert(pems.cert, pems.key), nats.UserCredentials(creds)), "city")
	testenv.Must(t, a.Setup(t.Context(), oneVan()))
	a.book(t.Context(), t, "rider")

	for want, args := range map[string][]string{
		"unknown authority": slices.Concat(url, []string{"--nats-ca", newCertificates(t).ca}, certificate, user),
		"tls":               slices.Concat(url, trust, user),
		"authorization":     slices.Concat(url, trust, certificate, []string{"--nats-creds", strangers}),
	} {
		if said := startupError(t, args...); !strings.Contains(strings.ToLower(said), want) {
			t.Errorf("the refusal does not say %q: %s", want, said)
		}
	}
}

// newOperator returns the files of a server that trusts a new operator, and of one of its users.
func newOperator(t *testing.T) (config, creds string) {
	t.Helper()
	key := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		pair, err := create()
		testenv.Must(t, err)
		public, err := pair.PublicKey()
		testenv.Must(t, err)
		return pair, public
	}
	sign := func(claims jwt.Claims, by nkeys.KeyPair) string {
		token, err := claims.Encode(by)
		testenv.Must(t, err)
		return token
	}
	operator, operatorID := key(nkeys.CreateOperator)
	_, systemID := key(nkeys.CreateAccount)
	account, accountID := key(nkeys.CreateAccount)
	user, userID := key(nkeys.CreateUser)
	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.DiskStorage, claims.Limits.MemoryStorage = jwt.NoLimit, jwt.NoLimit
	seed, err := user.Seed()
	testenv.Must(t, err)
	file, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), account), seed)
	testenv.Must(t, err)
	return writeFile(t, fmt.Appendf(nil, "jetstream: on\noperator: %s\nsystem_account: %s\nresolver: MEMORY\nresolver_preload {%s: %s, %s: %s}\n",
		sign(jwt.NewOperatorClaims(operatorID), operator), systemID,
		systemID, sign(jwt.NewAccountClaims(systemID), operator), accountID, sign(claims, operator))), writeFile(t, file)
}

func TestRedisTakesCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	pems, addr := newCertificates(t), testenv.FreeAddr(t)
	_, port, err := net.SplitHostPort(addr)
	testenv.Must(t, err)
	// The user has only the rights that docs/access.md lists.
	testenv.RedisProcess(t, "--port", "0", "--tls-port", port, "--tls-cert-file", pems.cert, "--tls-key-file", pems.key, "--tls-ca-cert-file", pems.ca,
		"--user", "default", "off", "--user", "baton", "on", ">redisSecret", "~baton:front:*", "+get", "+set", "+getrange", "+type", "+eval", "+ping")
	for name, c := range map[string]struct{ password, ca, result string }{
		"right":           {"redisSecret", pems.ca, "miss"},
		"wrong password":  {"otherSecret", pems.ca, "unavailable"},
		"wrong authority": {"redisSecret", newCertificates(t).ca, "unavailable"},
	} {
		t.Run(name, func(t *testing.T) {
			url := testenv.NATS(t)
			service := testenv.Serve(t, "--nats", url, "--method", "insertion",
				"--redis", "rediss://baton:"+c.password+"@"+addr+"?read_timeout=30s", "--redis-ca", c.ca, "--redis-cert", pems.cert, "--redis-key", pems.key)
			a := newApp(t, testenv.Connect(t, url), name)
			testenv.Must(t, a.Setup(t.Context(), oneVan()))
			a.book(t.Context(), t, "first")
			testenv.Eventually(t, "a write to the cache", func() bool {
				return service.Metric(t.Context(), "baton_phase_seconds_count", `phase="cache_write"`) > 0
			})
			if service.Metric(t.Context(), "baton_warm_starts_total", `result="`+c.result+`"`) == 0 {
				t.Errorf("no read of the cache was counted as %s", c.result)
			}
			if failed := service.Metric(t.Context(), "baton_cache_write_failures_total"); (failed > 0) != (c.result == "unavailable") {
				t.Errorf("%v writes failed", failed)
			}
			checkNoLeaks(t, "the log", service.Log())
		})
	}
}

func TestPortsAreOnLoopbackUnlessAllowed(t *testing.T) {
	t.Parallel()
	help, err := exec.CommandContext(t.Context(), testenv.Binary(t), "serve", "--help").Output()
	testenv.Must(t, err)
	for _, fallback := range []string{"(127.0.0.1:8080)", "(127.0.0.1:4222)"} {
		if !strings.Contains(string(help), fallback) {
			t.Errorf("no flag has the default %s", fallback)
		}
	}
	for _, wide := range []string{"0.0.0.0:0", ":0", "[::]:0"} {
		for _, args := range [][]string{{"--listen", wide}, {"--listen", "127.0.0.1:0", "--http", wide}} {
			if said := startupError(t, append(args, "--data", t.TempDir())...); !strings.Contains(said, "--allow-remote") {
				t.Errorf("the refusal of %v does not name the flag that allows it: %s", args, said)
			}
		}
	}
}

func TestTheEmbeddedServerAsksForItsToken(t *testing.T) {
	t.Parallel()
	addr := testenv.FreeAddr(t)
	service := testenv.Serve(t, "--listen", addr, "--listen-token", "tokenSecret", "--data", t.TempDir(), "--log-level", "debug")
	if _, err := nats.Connect(addr, nats.Token("otherSecret"), nats.Timeout(waitTimeout)); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("connecting with another token: %v", err)
	}
	a := newApp(t, testenv.Connect(t, addr, nats.Token("tokenSecret")), "city")
	testenv.Must(t, a.Setup(t.Context(), oneVan()))
	a.book(t.Context(), t, "rider")
	checkNoLeaks(t, "the log", service.Log())
}
