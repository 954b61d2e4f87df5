package frontcache

import (
	"cmp"
	"crypto/tls"
	"errors"
	"net"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// retries is one, which replaces a connection that a restart broke.
const retries = 1

// A parser's own error may quote the password, so these take its place.
var (
	errBadURL      = errors.New("the Redis address is not a URL like redis://user:password@host:6379/0?read_timeout=150ms; percent-encode the password")
	errBadSentinel = errors.New("the Redis Sentinel address is not a URL like redis+sentinel://host:26379?master_name=baton&addr=host2:26379&password=secret")
	errBadCluster  = errors.New("the Redis Cluster address is not a URL like redis+cluster://user:password@host:6379?addr=host2:6379")
)

// newClient returns the client for a URL, and the timeout of each call.
func newClient(address string, tlsConfig *tls.Config) (redis.UniversalClient, time.Duration, error) {
	scheme, rest, _ := strings.Cut(address, "://")
	switch plain, kind, _ := strings.Cut(scheme, "+"); kind {
	case "sentinel":
		return newSentinelClient(plain+"://"+rest, tlsConfig)
	case "cluster":
		return newClusterClient(plain+"://"+rest, tlsConfig)
	}
	o, err := redis.ParseURL(address)
	if err != nil {
		return nil, 0, errBadURL
	}
	o.ContextTimeoutEnabled, o.DisableIdentity, o.MaxRetries, o.DialerRetries = true, true, retries, retries
	o.ReadTimeout, o.MaintNotificationsConfig = timeoutOf(o.ReadTimeout), noNotifications()
	if tlsConfig != nil {
		host, _, _ := net.SplitHostPort(o.Addr)
		o.TLSConfig = tlsConfig.Clone()
		o.TLSConfig.ServerName = cmp.Or(tlsConfig.ServerName, host)
	}
	return redis.NewClient(o), o.ReadTimeout, nil
}

func newSentinelClient(address string, tlsConfig *tls.Config) (redis.UniversalClient, time.Duration, error) {
	o, err := redis.ParseFailoverURL(address)
	// The client panics on options that route reads to replicas.
	if err != nil || o.MasterName == "" || o.RouteByLatency || o.RouteRandomly {
		return nil, 0, errBadSentinel
	}
	o.ContextTimeoutEnabled, o.DisableIdentity, o.MaxRetries, o.DialerRetries = true, true, retries, retries
	o.ReadTimeout, o.TLSConfig = timeoutOf(o.ReadTimeout), forEachHost(cmp.Or(tlsConfig, o.TLSConfig))
	return redis.NewFailoverClient(o), o.ReadTimeout, nil
}

func newClusterClient(address string, tlsConfig *tls.Config) (redis.UniversalClient, time.Duration, error) {
	o, err := redis.ParseClusterURL(address)
	if err != nil {
		return nil, 0, errBadCluster
	}
	o.ContextTimeoutEnabled, o.DisableIdentity, o.DialerRetries = true, true, retries
	o.ReadTimeout, o.TLSConfig = timeoutOf(o.ReadTimeout), forEachHost(cmp.Or(tlsConfig, o.TLSConfig))
	o.MaintNotificationsConfig = noNotifications()
	return redis.NewClusterClient(o), o.ReadTimeout, nil
}

func timeoutOf(given time.Duration) time.Duration { return cmp.Or(max(given, 0), defaultTimeout) }

func noNotifications() *maintnotifications.Config {
	return &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
}

// forEachHost makes TLS check each server's certificate against that server's own name.
func forEachHost(config *tls.Config) *tls.Config {
	if config = config.Clone(); config != nil {
		config.ServerName = ""
	}
	return config
}
