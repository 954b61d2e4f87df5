package stream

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

// The names of the streams.
const (
	LogStream        = "BATON_LOG"
	OutStream        = subject.OutStream
	StateStream      = "BATON_STATE"
	SpareStream      = "BATON_SPARE"
	DeadLetterStream = "BATON_ASIDE"
	ReplicaStream    = "BATON_REPLICAS"
)

// retiredWorkStream kept work messages in memory for format 1, and would go on keeping them.
const retiredWorkStream = "BATON_WORK"

const (
	// FormatKey is the entry of a stream's metadata that gives its format.
	FormatKey = "baton.format"
	// AllInputs matches the inputs of every fleet.
	AllInputs = "baton.in.*.>"

	// OutHistory is the number of messages kept on each output subject, so that a reader a
	// few versions behind still sees complete versions.
	OutHistory = 16
	// provisionTimeout allows for an election of each stream's leader.
	provisionTimeout = 10 * time.Second
	// HeartbeatTTL is how long JetStream keeps a heartbeat, and so how long a dead
	// or frozen replica keeps its fleets.
	HeartbeatTTL = 4 * time.Second
	// FinalOutputTTL is how long a final status or a rejection is retained.
	FinalOutputTTL = 24 * time.Hour
)

// Storage holds the operator's settings for the streams. A zero field leaves an
// existing stream as it is.
type Storage struct {
	Replicas    int
	MaxLogBytes int64
	// UnsyncedOutputs exempts the outputs from a server's sync of every message. Those that a
	// crash loses are sent again from the log.
	UnsyncedOutputs bool
}

func (s Storage) streams() []jetstream.StreamConfig {
	outputs := jetstream.DefaultPersistMode
	if s.UnsyncedOutputs {
		outputs = jetstream.AsyncPersistMode
	}
	return []jetstream.StreamConfig{{
		Name: LogStream, Description: "Inputs and accepted plans, in the order that is each fleet's truth.",
		Subjects: []string{AllInputs, "baton.log.>"}, MaxBytes: s.MaxLogBytes, Discard: jetstream.DiscardNew,
	}, {
		Name: OutStream, Description: "Routes, statuses, plans and rejections.",
		Subjects: []string{subject.AllOut}, MaxMsgsPerSubject: OutHistory, AllowRollup: true, AllowMsgTTL: true, PersistMode: outputs,
	}, {
		Name: StateStream, Description: "Checkpoints, and the list of fleets.",
		Subjects: []string{"baton.state.>"}, Discard: jetstream.DiscardNew,
	}, {
		Name: SpareStream, Description: "Each fleet's other checkpoint, in files of its own.",
		Subjects: []string{"baton.spare.>"}, Discard: jetstream.DiscardNew,
	}, {
		Name: DeadLetterStream, Description: "Messages that could not be processed.",
		Subjects: []string{"baton.aside.>"}, MaxAge: 7 * 24 * time.Hour, MaxBytes: 64 << 20,
	}, {
		Name: ReplicaStream, Description: "Heartbeats of the running services.",
		Subjects: []string{"baton.replica.>"}, Storage: jetstream.MemoryStorage, MaxMsgsPerSubject: 1, MaxAge: HeartbeatTTL,
	}}
}

// Provision creates the streams that are missing, and applies what is set in s
// to those that exist. If one has a newer format, it changes nothing.
func Provision(ctx context.Context, js jetstream.JetStream, s Storage) error {
	ctx, cancel := context.WithTimeout(ctx, provisionTimeout)
	defer cancel()
	var missing, outdated []jetstream.StreamConfig
	for _, want := range s.streams() {
		handle, err := js.Stream(ctx, want.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			want.Replicas, want.Metadata = s.Replicas, map[string]string{FormatKey: strconv.Itoa(Format)}
			missing = append(missing, want)
			continue
		} else if err != nil {
			return fmt.Errorf("open stream %s: %w", want.Name, err)
		}
		have := handle.CachedInfo().Config
		if err := checkStreamFormat(have); err != nil {
			return err
		}
		replicas, size := cmp.Or(s.Replicas, have.Replicas), have.MaxBytes
		if want.Name == LogStream {
			size = cmp.Or(s.MaxLogBytes, size)
		}
		// The server would make room by deleting the oldest entries, whatever its discard policy.
		if storedBytes := handle.CachedInfo().State.Bytes; size != have.MaxBytes && size > 0 && uint64(size) < storedBytes {
			return fmt.Errorf("--max-log-bytes %d is below the %d bytes that the log holds", size, storedBytes)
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
	if err := js.DeleteStream(ctx, retiredWorkStream); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return fmt.Errorf("delete stream %s: %w", retiredWorkStream, err)
	}
	return nil
}

func checkStreamFormat(config jetstream.StreamConfig) error {
	found, _ := strconv.ParseUint(config.Metadata[FormatKey], 10, 64)
	return CheckFormat("stream "+config.Name, found)
}
