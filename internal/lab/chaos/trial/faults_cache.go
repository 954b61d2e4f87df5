package trial

import (
	"context"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// awaitCacheRead waits for the optimizers to count one more read with a result.
func (t *Trial) awaitCacheRead(ctx context.Context, result string) error {
	count := func() float64 { return t.metric(ctx, optimizer, "baton_warm_starts_total", `result="`+result+`"`) }
	before := count()
	return chaos.Until(ctx, "a read of the cache to be counted as "+result, func() bool { return count() > before })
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

// cacheFault changes the cache's contents. Meanwhile it denies EVAL, which optimizers use to
// store a front. Otherwise the next round would overwrite the change before reading it.
func cacheFault(result string, change func(*Trial, context.Context, *redis.Client) error) injector {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		cache := redis.NewClient(&redis.Options{Addr: t.redis.Addr, ReadTimeout: chaos.WaitTimeout})
		defer cache.Close()
		return t.withoutCache(ctx, result,
			func() error {
				return errors.Join(cache.ACLSetUser(ctx, "default", "-eval").Err(), change(t, ctx, cache))
			},
			func() error { return cache.ACLSetUser(ctx, "default", "+eval").Err() })
	}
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
