package trial

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// Fault is one way of breaking a deployment.
type Fault struct {
	Name   string
	inject injector
}

// injector injects a fault, and heals it once planning has resumed. It returns the time from
// the injection until planning resumed. For a fault that stops all planning, such as a NATS
// outage, the time counts from the healing.
type injector func(*Trial, context.Context) (recovery time.Duration, _ error)

// Faults lists every fault but [LongOutage].
func Faults() []Fault {
	faults := ClusterFaults()
	for _, drill := range Drills() {
		faults = append(faults, Fault{drill.Name, func(t *Trial, ctx context.Context) (time.Duration, error) {
			return drill.Run(ctx, Options{Binary: t.binary, Dir: t.dir, Seed: t.random.Uint64()})
		}})
	}
	return faults
}

// ClusterFaults lists the faults that are not [Drills].
func ClusterFaults() []Fault {
	var faults []Fault
	for _, role := range roles {
		faults = append(faults,
			Fault{"SIGKILL " + role, kill(role)},
			Fault{"SIGSTOP " + role, freeze(role)},
			Fault{"SIGTERM " + role, terminate(role)})
	}
	return append(faults,
		Fault{"SIGKILL amid a version's routes", (*Trial).killWhilePublishing},
		Fault{"replicas join", (*Trial).addReplicas},
		Fault{"log's leader killed", killLeader(logStream)},
		Fault{"outputs' leader killed", killLeader(subject.OutStream)},
		Fault{"cluster killed", (*Trial).killCluster},
		Fault{"log full", (*Trial).fillLog},
		Fault{"unprocessable message", (*Trial).sendPoisonMessages},
		Fault{"oversized answers", (*Trial).provokeOversizedOutputs},
		Fault{"fleet removed", (*Trial).removeFleet},
		Fault{"Redis refuses writes", (*Trial).refuseCacheWrites},
		Fault{"Redis down", (*Trial).killRedis},
		Fault{"Redis slow", (*Trial).freezeRedis},
		Fault{"Redis flushed", cacheFault("miss", (*Trial).flushCache)},
		Fault{"front corrupt", cacheFault("corrupt", (*Trial).corruptFronts)},
		Fault{"front outdated", cacheFault("hit", (*Trial).outdateFront)},
		Fault{"collector down", (*Trial).stopCollector})
}

// LongOutage keeps the cluster down until a client with the default settings has
// given up, which takes two minutes.
var LongOutage = Fault{"cluster down for two minutes", (*Trial).outlastClientReconnects}

// injectAndHeal injects a fault, waits for planning to resume, and heals the fault.
func (t *Trial) injectAndHeal(ctx context.Context, inject, heal func() error) (time.Duration, error) {
	if err := inject(); err != nil {
		return 0, err
	}
	recovery, err := t.awaitPlanning(ctx, time.Now())
	if err != nil {
		return 0, err
	}
	return recovery, heal()
}

// noError adapts a step that cannot fail.
func noError(step func()) func() error {
	return func() error {
		step()
		return nil
	}
}

func (t *Trial) randomBusyFleet() *fleet { return t.busy[t.random.IntN(len(t.busy))] }
