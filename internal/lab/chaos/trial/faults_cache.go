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

// withoutCache is like endure, and also requires that the optimizers met the
// fault, and that they start warm again after it.
func (t *Trial) withoutCache(ctx context.Context, result string, breakIt, mend func() error) (time.Duration, error) {
	return t.endure(ctx, breakIt, func() error {
		if err := errors.Join(t.awaitCacheRead(ctx, result), mend()); err != nil {
			return err
		}
		return t.awaitCacheRead(ctx, "hit")
	})
}

func (t *Trial) killRedis(ctx context.Context) (time.Duration, error) {
	return t.withoutCache(ctx, "unavailable", surely(t.redis.Kill), t.redis.Start)
}

// freezeRedis makes it as slow as can be: it takes commands and answers none.
func (t *Trial) freezeRedis(ctx context.Context) (time.Duration, error) {
	return t.withoutCache(ctx, "unavailable", t.redis.Freeze, t.redis.Thaw)
}

// tamper changes the cache, and meanwhile forbids the script by which optimizers
// store a front, or the next round would undo the change before it was read.
func tamper(result string, change func(*Trial, context.Context, *redis.Client) error) infliction {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		cache := redis.NewClient(&redis.Options{Addr: t.redis.Addr, ReadTimeout: chaos.Patience})
		defer cache.Close()
		return t.withoutCache(ctx, result,
			func() error {
				return errors.Join(cache.ACLSetUser(ctx, "default", "-eval").Err(), change(t, ctx, cache))
			},
			func() error { return cache.ACLSetUser(ctx, "default", "+eval").Err() })
	}
}

func (*Trial) flush(ctx context.Context, cache *redis.Client) error { return cache.FlushAll(ctx).Err() }

// corrupt overwrites some bytes after the header of each busy fleet's front.
func (t *Trial) corrupt(ctx context.Context, cache *redis.Client) (err error) {
	for _, f := range t.busy {
		err = errors.Join(err, cache.SetRange(ctx, frontcache.Key(f.fleet), 20+t.random.Int64N(20), "garbage").Err())
	}
	return err
}

// outdate waits until a front, which can no longer be replaced, names only
// demands that have ended.
func (t *Trial) outdate(ctx context.Context, _ *redis.Client) error {
	f, since := t.anyBusy(), time.Now()
	return f.await(ctx, "the cached demands to end", func() bool { return f.endedUpTo(since) })
}

func (t *Trial) stopCollector(ctx context.Context) (time.Duration, error) {
	return t.endure(ctx, surely(t.collector.Stop), func() error {
		pause(ctx, 2*exportEvery) // for each service to try it
		before := t.collector.Received()
		if err := t.collector.Start(); err != nil {
			return err
		}
		return chaos.Until(ctx, "spans to arrive again", func() bool { return t.collector.Received() > before })
	})
}
