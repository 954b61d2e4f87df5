package server_test

import (
	"reflect"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
)

func TestASolveStartsFromTheFrontInRedis(t *testing.T) {
	t.Parallel()
	nats, redis := stream.ConnectOptions{URL: testenv.NATS(t)}, testenv.Redis(t)
	var solves spy
	optimizer := server.Config{NATS: nats, Redis: redis, Only: []string{"optimizer"}, Solve: solves.solve}
	start(t, server.Config{NATS: nats, Only: []string{"ingest"}})
	start(t, server.Config{NATS: nats, Only: []string{"publisher"}})
	running := start(t, optimizer)
	u := newUser(t, nats.URL, "f").open()
	u.book("a", "b", "c")

	startsWarm := func(id string) {
		t.Helper()
		u.book(id)
		before, first := solves.around(t, id)
		want := before.result.Front[before.result.Chosen].Outline()
		if len(want) == 0 || len(first.options.Warm) == 0 || !reflect.DeepEqual(first.options.Warm[0], want) {
			t.Errorf("the solve of %s started from %v, not from %v", id, first.options.Warm, want)
		}
		if first.result.Stats.WarmStarts == 0 {
			t.Errorf("the solve of %s made no use of its warm start", id)
		}
	}
	startsWarm("second")

	testenv.Must(t, running.Close())
	restarted := start(t, optimizer)
	startsWarm("after the restart")
	if hits, all := metric(t, restarted, "baton_warm_starts_total", `result="hit"`), metric(t, restarted, "baton_warm_starts_total"); hits == 0 || hits != all {
		t.Errorf("the restarted optimizer found a front in %v of %v reads", hits, all)
	}
}
