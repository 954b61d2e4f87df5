package frontcache

import (
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

const patient = "read_timeout=30s"

func admin(t *testing.T, server *chaos.Redis) *redis.Client {
	t.Helper()
	client := redis.NewClient(&redis.Options{Addr: server.Addr})
	t.Cleanup(func() { testenv.Must(t, client.Close()) })
	return client
}

func wantStoreError(t *testing.T, cache Cache, fleet, text string) {
	t.Helper()
	if err := cache.Store(t.Context(), fleet, sampleFront()); !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), text) {
		t.Errorf("Store = %v, want an error with %q", err, text)
	}
}

func TestARefusedWriteIsAnErrorAndReadsGoOn(t *testing.T) {
	t.Parallel()
	for refusal, setting := range map[string][2]string{"OOM": {"maxmemory", "1"}, "NOREPLICAS": {"min-replicas-to-write", "1"}} {
		server := testenv.RedisProcess(t)
		cache := openRedis(t, "redis://"+server.Addr+"?"+patient)
		testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
		testenv.Must(t, admin(t, server).ConfigSet(t.Context(), setting[0], setting[1]).Err())
		wantStoreError(t, cache, "city", refusal)
		wantFront(t, cache, "city", sampleFront())
	}
}

func TestSentinelIsFollowedToANewMaster(t *testing.T) {
	t.Parallel()
	first, second := testenv.RedisProcess(t), testenv.RedisProcess(t)
	sentinel, err := chaos.StartSentinel(t.TempDir())
	testenv.Must(t, err)
	t.Cleanup(sentinel.Kill)
	monitor := func(master *chaos.Redis) {
		host, port, _ := net.SplitHostPort(master.Addr)
		testenv.Must(t, admin(t, sentinel).Do(t.Context(), "SENTINEL", "MONITOR", "baton", host, port, 1).Err())
	}
	monitor(first)
	cache := openRedis(t, "redis+sentinel://"+sentinel.Addr+"?master_name=baton&"+patient)
	testenv.Must(t, cache.Store(t.Context(), "city", sampleFront()))
	wantFront(t, cache, "city", sampleFront())

	first.Kill()
	testenv.Must(t, admin(t, sentinel).Do(t.Context(), "SENTINEL", "REMOVE", "baton").Err())
	monitor(second)
	awaitStore(t, cache)
	wantFront(t, openRedis(t, "redis://"+second.Addr+"?"+patient), "city", sampleFront())

	wantStoreError(t, openRedis(t, "redis://"+sentinel.Addr+"?"+patient), "city", "redis+sentinel://")
}

func TestAClusterHoldsFrontsOnAllItsNodes(t *testing.T) {
	t.Parallel()
	var nodes [2]*redis.Client
	var busPort string
	for i := range nodes {
		_, busPort, _ = net.SplitHostPort(testenv.FreeAddr(t))
		nodes[i] = admin(t, testenv.RedisProcess(t, "--cluster-enabled", "yes", "--cluster-port", busPort))
		testenv.Must(t, nodes[i].ClusterAddSlotsRange(t.Context(), i*8192, i*8192+8191).Err())
	}
	host, port, _ := net.SplitHostPort(nodes[1].Options().Addr)
	testenv.Must(t, nodes[0].Do(t.Context(), "CLUSTER", "MEET", host, port, busPort).Err())
	for _, node := range nodes {
		testenv.Eventually(t, "the cluster", func() bool { return strings.Contains(node.ClusterInfo(t.Context()).Val(), "cluster_state:ok") })
	}
	cache := openRedis(t, "redis+cluster://"+nodes[0].Options().Addr+"?"+patient)
	for _, fleet := range []string{"a", "b", "c", "d"} {
		testenv.Must(t, cache.Store(t.Context(), fleet, sampleFront()))
		wantFront(t, cache, fleet, sampleFront())
	}
	elsewhere := nodes[1].Keys(t.Context(), "*").Val()
	if len(elsewhere) == 0 {
		t.Fatal("the second node has no front")
	}
	wantStoreError(t, openRedis(t, "redis://"+nodes[0].Options().Addr+"?"+patient), strings.TrimPrefix(elsewhere[0], Key("")), "redis+cluster://")
}
