package trial

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// Fault is one way of breaking a deployment.
type Fault struct {
	Name    string
	inflict infliction
}

// infliction breaks something, and mends it once planning has gone on without it.
// It returns how long that took. Where nothing can go on, as with NATS down, the
// time counts from the mending.
type infliction func(*Trial, context.Context) (recovery time.Duration, _ error)

// Faults lists every fault but [LongOutage].
func Faults() []Fault {
	var faults []Fault
	for _, role := range roles {
		faults = append(faults,
			Fault{"SIGKILL " + role, kill(role)},
			Fault{"SIGSTOP " + role, freeze(role)},
			Fault{"SIGTERM " + role, terminate(role)})
	}
	return append(faults,
		Fault{"SIGKILL amid a version's routes", (*Trial).killAmidRoutes},
		Fault{"replicas join", (*Trial).join},
		Fault{"log's leader killed", killLeader(logStream)},
		Fault{"outputs' leader killed", killLeader(subject.OutStream)},
		Fault{"cluster killed", (*Trial).killCluster},
		Fault{"log full", (*Trial).fillLog},
		Fault{"unprocessable message", (*Trial).poison},
		Fault{"Redis down", (*Trial).killRedis},
		Fault{"Redis slow", (*Trial).freezeRedis},
		Fault{"Redis flushed", tamper("miss", (*Trial).flush)},
		Fault{"front corrupt", tamper("corrupt", (*Trial).corrupt)},
		Fault{"front outdated", tamper("hit", (*Trial).outdate)},
		Fault{"collector down", (*Trial).stopCollector})
}

// LongOutage keeps the cluster down until a client with the default settings has
// given up, which takes two minutes.
var LongOutage = Fault{"cluster down for two minutes", (*Trial).outlastClient}

// endure breaks something, waits for planning to go on, and mends it.
func (t *Trial) endure(ctx context.Context, breakIt, mend func() error) (time.Duration, error) {
	if err := breakIt(); err != nil {
		return 0, err
	}
	recovery, err := t.awaitPlanning(ctx, time.Now())
	if err != nil {
		return 0, err
	}
	return recovery, mend()
}

// surely adapts a step that cannot fail.
func surely(step func()) func() error {
	return func() error {
		step()
		return nil
	}
}

func (t *Trial) anyBusy() *fleet { return t.busy[t.random.IntN(len(t.busy))] }
