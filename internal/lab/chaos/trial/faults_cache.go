package trial

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// awaitCacheRead requires a read of the cache with a result. Only a fleet's new owner reads
// the cache, so it makes a busy fleet change hands until there is one.
func (t *Trial) awaitCacheRead(ctx context.Context, result string) error {
	name := t.randomBusyFleet().fleet
	var failure error
	err := chaos.Until(ctx, "a read of the cache to be counted as "+result, func() bool {
		var seen bool
		seen, failure = t.readByNextOwner(ctx, name, result)
		return seen || failure != nil
	})
	return errors.Join(err, failure)
}

// readByNextOwner restarts a fleet's optimizer, and reports whether the replica that stood in
// for it read the cache with a result.
func (t *Trial) readByNextOwner(ctx context.Context, name, result string) (seen bool, _ error) {
	owner, err := t.owner(ctx, optimizer, name)
	if err != nil {
		return false, err
	}
	count := func(labels ...string) (sum float64) {
		for _, replica := range t.replicas[optimizer] {
			if replica != owner {
				sum += replica.Metric(ctx, "baton_warm_starts_total", append(labels, `fleet="`+name+`"`)...)
			}
		}
		return sum
	}
	wanted := `result="` + result + `"`
	all, before := count(), count(wanted)
	if err := owner.Terminate(); err != nil {
		return false, err
	}
	err = chaos.Until(ctx, "the next owner to read the cache", func() bool { return count() > all })
	return count(wanted) > before, errors.Join(err, owner.Start())
}

// withoutCache is like injectAndHeal. It also requires that the optimizers saw the fault, and
// that they warm-start again afterwards.
func (t *Trial) withoutCache(ctx context.Context, result string, inject, heal func() error) (time.Duration, error) {
	return t.injectAndHeal(ctx, inject, func() error {
		if err := errors.Join(t.awaitCacheRead(ctx, result), heal()); err != nil {
			return err
		}
		return t.awaitCacheRead(ctx, "hit")
	})
}

func (t *Trial) killRedis(ctx context.Context) (time.Duration, error) {
	return t.withoutCache(ctx, "unavailable", noError(t.redis.Kill), t.redis.Start)
}

// freezeRedis simulates the slowest possible Redis: it accepts commands and never answers.
func (t *Trial) freezeRedis(ctx context.Context) (time.Duration, error) {
	return t.withoutCache(ctx, "unavailable", t.redis.Pause, t.redis.Resume)
}

// refuseCacheWrites leaves Redis no memory, and requires that an optimizer logs and counts it.
func (t *Trial) refuseCacheWrites(ctx context.Context) (time.Duration, error) {
	cache := redis.NewClient(&redis.Options{Addr: t.redis.Addr, ReadTimeout: chaos.WaitTimeout})
	defer cache.Close()
	return t.injectAndHeal(ctx, func() error { return cache.ConfigSet(ctx, "maxmemory", "1").Err() }, func() error {
		err := chaos.Until(ctx, "a refused write to be logged and counted", func() bool {
			return slices.ContainsFunc(t.replicas[optimizer], func(replica *chaos.Service) bool {
				return strings.Contains(replica.LastLog(), "OOM") && replica.Metric(ctx, "baton_cache_write_failures_total") > 0
			})
		})
		return errors.Join(err, cache.ConfigSet(ctx, "maxmemory", "0").Err())
	})
}

// cacheFault changes the cache's contents. Meanwhile it denies EVAL, which optimizers use to
// store a front. Otherwise the search would overwrite the change before it is read.
func cacheFault(result string, change func(*Trial, context.Context, *redis.Client) error) injector {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		cache := redis.NewClient(&redis.Options{Addr: t.redis.Addr, ReadTimeout: chaos.WaitTimeout})
		defer cache.Close()
		if err := t.awaitFronts(ctx, cache); err != nil {
			return 0, err
		}
		return t.withoutCache(ctx, result,
			func() error {
				return errors.Join(cache.ACLSetUser(ctx, "default", "-eval").Err(), change(t, ctx, cache))
			},
			func() error { return cache.ACLSetUser(ctx, "default", "+eval").Err() })
	}
}

// awaitFronts waits until each busy fleet has a cached front. At a run's start, or after a flush,
// there may be none for a fault to change.
func (t *Trial) awaitFronts(ctx context.Context, cache *redis.Client) error {
	return chaos.Until(ctx, "each busy fleet's front to be cached", func() bool {
		for _, f := range t.busy {
			if cache.Exists(ctx, frontcache.Key(f.fleet)).Val() == 0 {
				return false
			}
		}
		return true
	})
}

func (*Trial) flushCache(ctx context.Context, cache *redis.Client) error {
	return cache.FlushAll(ctx).Err()
}

// corruptFronts overwrites some bytes after the header of each busy fleet's front.
func (t *Trial) corruptFronts(ctx context.Context, cache *redis.Client) (err error) {
	for _, f := range t.busy {
		err = errors.Join(err, cache.SetRange(ctx, frontcache.Key(f.fleet), 20+t.random.Int64N(20), "garbage").Err())
	}
	return err
}

// outdateFront waits until a cached front, which cannot be overwritten meanwhile, names only
// finished demands.
func (t *Trial) outdateFront(ctx context.Context, _ *redis.Client) error {
	f, since := t.randomBusyFleet(), time.Now()
	return f.await(ctx, "the cached demands to end", func() bool { return f.endedUpTo(since) })
}

func (t *Trial) stopCollector(ctx context.Context) (time.Duration, error) {
	return t.injectAndHeal(ctx, noError(t.collector.Stop), func() error {
		sleep(ctx, 2*exportInterval) // so that each service attempts an export
		before := t.collector.Received()
		if err := t.collector.Start(); err != nil {
			return err
		}
		return chaos.Until(ctx, "spans to arrive again", func() bool { return t.collector.Received() > before })
	})
}
