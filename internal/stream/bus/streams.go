package bus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	logStream     = "BATON_LOG"
	outStream     = subject.OutStream
	stateStream   = "BATON_STATE"
	asideStream   = "BATON_ASIDE"
	workStream    = "BATON_WORK"
	replicaStream = "BATON_REPLICAS"

	// formatKey is the entry of a stream's metadata that gives its format.
	formatKey = "baton.format"
	allInputs = "baton.in.*.>"

	// outHistory is kept of each output subject, so that a reader who is a few
	// versions behind still sees each of them whole.
	outHistory = 16
	// provisionLimit allows for an election of each stream's leader.
	provisionLimit = 10 * time.Second
	// ParcelLife is how long a parcel can be fetched after it was sent.
	ParcelLife = 10 * time.Minute
)

// Storage is what an operator chooses about the streams. A zero leaves an
// existing stream as it is.
type Storage struct {
	Replicas    int
	MaxLogBytes int64
}

func (s Storage) streams() []jetstream.StreamConfig {
	return []jetstream.StreamConfig{{
		Name: logStream, Description: "Inputs and accepted plans, in the order that is each fleet's truth.",
		Subjects: []string{allInputs, "baton.log.>"}, MaxBytes: s.MaxLogBytes, Discard: jetstream.DiscardNew,
	}, {
		Name: outStream, Description: "Routes, statuses, plans and rejections.",
		Subjects: []string{subject.AllOut}, MaxMsgsPerSubject: outHistory, AllowRollup: true, AllowMsgTTL: true,
	}, {
		Name: stateStream, Description: "Checkpoints, and the list of fleets.",
		Subjects: []string{"baton.state.>"}, Discard: jetstream.DiscardNew,
	}, {
		Name: asideStream, Description: "Messages that could not be processed.",
		Subjects: []string{"baton.aside.>"}, MaxAge: 7 * 24 * time.Hour, MaxBytes: 64 << 20,
	}, {
		Name: workStream, Description: "The latest snapshots and fronts.",
		Subjects: []string{"baton.work.>"}, Storage: jetstream.MemoryStorage, MaxMsgsPerSubject: 2, MaxAge: ParcelLife,
	}, {
		Name: replicaStream, Description: "Heartbeats of the running services.",
		Subjects: []string{"baton.replica.>"}, Storage: jetstream.MemoryStorage, MaxMsgsPerSubject: 1, MaxAge: replicaLife,
	}}
}

// Provision creates the streams that are missing, and applies what is set in s
// to those that exist. If one has a newer format, it changes nothing.
func Provision(ctx context.Context, js jetstream.JetStream, s Storage) error {
	ctx, cancel := context.WithTimeout(ctx, provisionLimit)
	defer cancel()
	var missing, outdated []jetstream.StreamConfig
	for _, want := range s.streams() {
		stream, err := js.Stream(ctx, want.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			want.Replicas, want.Metadata = s.Replicas, map[string]string{formatKey: strconv.Itoa(format)}
			missing = append(missing, want)
			continue
		} else if err != nil {
			return fmt.Errorf("open stream %s: %w", want.Name, err)
		}
		have := stream.CachedInfo().Config
		if err := checkStream(have); err != nil {
			return err
		}
		replicas, size := cmp.Or(s.Replicas, have.Replicas), have.MaxBytes
		if want.Name == logStream {
			size = cmp.Or(s.MaxLogBytes, size)
		}
		// The server would make room by deleting the oldest entries, whatever its discard policy.
		if held := stream.CachedInfo().State.Bytes; size != have.MaxBytes && size > 0 && uint64(size) < held {
			return fmt.Errorf("--max-log-bytes %d is below the %d bytes that the log holds", size, held)
		}
		if replicas != have.Replicas || size != have.MaxBytes {
			have.Replicas, have.MaxBytes = replicas, size
			outdated = append(outdated, have)
		}
	}
	for _, config := range missing {
		if _, err := js.CreateStream(ctx, config); err != nil && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			return fmt.Errorf("create stream %s: %w", config.Name, err)
		}
	}
	for _, config := range outdated {
		if _, err := js.UpdateStream(ctx, config); err != nil {
			return fmt.Errorf("update stream %s: %w", config.Name, err)
		}
	}
	return nil
}

func checkStream(config jetstream.StreamConfig) error {
	found, _ := strconv.ParseUint(config.Metadata[formatKey], 10, 64)
	return checkFormat("stream "+config.Name, found)
}

// Check returns an error unless every stream that a round needs has a leader.
func (b *Bus) Check(ctx context.Context) error {
	if !b.js.Conn().IsConnected() {
		return errors.New("not connected to NATS")
	}
	for _, name := range []string{logStream, outStream, stateStream, workStream} {
		stream, err := b.js.Stream(ctx, name)
		if err != nil {
			return fmt.Errorf("stream %s: %w", name, err)
		}
		if cluster := stream.CachedInfo().Cluster; cluster != nil && cluster.Leader == "" {
			return fmt.Errorf("stream %s has no leader", name)
		}
	}
	return nil
}

// subjects lists those that a stream holds messages on.
func (b *Bus) subjects(ctx context.Context, name, filter string) (map[string]uint64, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	stream, err := b.js.Stream(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", name, err)
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", filter, err)
	}
	return info.State.Subjects, nil
}
