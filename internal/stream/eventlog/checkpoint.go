package eventlog

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// A checkpoint is stored as chunks, followed by a small manifest that lists them.
// Writing the manifest commits the checkpoint atomically.
//
// A fleet has two slots for checkpoints, which are written in turn, and its log is kept back
// to the older one. The slots are in different streams, because NATS drops the rest of a file
// after a damaged message.
const (
	// positionHeader gives the sequence of the last entry that a checkpoint includes.
	positionHeader = "Baton-Position"
	// trimHeader gives the sequence up to which the log may have been trimmed. It is
	// written before the trim, so a follower can detect that it missed entries.
	trimHeader = "Baton-Trim"
	// checksumHeader covers the chunks and the mark. Format 1 has none.
	checksumHeader = "Baton-Checksum"

	// clockSkew is allowed between the servers of a cluster, where format 1 left no exact time.
	clockSkew = time.Minute
)

// errUnreadable marks a checkpoint whose bytes are missing or wrong.
var errUnreadable = errors.New("the checkpoint cannot be read")

type checkpoint struct {
	State   []byte  `cbor:"state"`
	Uploads uploads `cbor:"uploads"`
}

// checkpointEncoding keeps nanoseconds. CBOR's default keeps only seconds.
var checkpointEncoding, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()

func encodeCheckpoint(frozen *fleet.Frozen, pending uploads) ([]byte, error) {
	state, err := frozen.Checkpoint()
	if err != nil {
		return nil, fmt.Errorf("encode a checkpoint: %w", err)
	}
	data, err := checkpointEncoding.Marshal(checkpoint{state, pending})
	if err != nil {
		return nil, fmt.Errorf("encode a checkpoint: %w", err)
	}
	return stream.Compress(data), nil
}

func decodeCheckpoint(compressed []byte) (state *fleet.State, _ uploads, _ error) {
	var saved checkpoint
	data, err := stream.Decompress(compressed)
	if err == nil {
		err = cbor.Unmarshal(data, &saved)
	}
	if err == nil {
		state, err = fleet.Restore(saved.State)
	}
	if err != nil && !errors.Is(err, fleet.ErrNewerFormat) {
		err = fmt.Errorf("%w: %w", errUnreadable, err)
	}
	return state, saved.Uploads, err
}

func checksum(mark Mark, compressed []byte) uint64 {
	return uint64(crc32.Update(crc32.ChecksumIEEE(compressed), crc32.IEEETable, fmt.Append(nil, mark)))
}

// slot is one of the places for a fleet's checkpoints, with the manifest that it holds.
type slot struct {
	stream jetstream.Stream
	// prefix begins the slot's subjects.
	prefix string
	// manifest has the sequence 0 if the slot is empty.
	manifest *jetstream.RawStreamMsg
	mark     Mark
	trim     uint64
}

// slots are a fleet's two slots, the newer first.
type slots [2]slot

func (s *Store) emptySlots(name string) slots {
	fleet := ".fleet." + subject.Escape(name) + "."
	return slots{
		{stream: s.bus.State, prefix: "baton.state" + fleet, manifest: &jetstream.RawStreamMsg{}},
		{stream: s.bus.Spare, prefix: "baton.spare" + fleet, manifest: &jetstream.RawStreamMsg{}},
	}
}

func (s *Store) readSlots(ctx context.Context, name string) (slots, error) {
	both := s.emptySlots(name)
	for i := range both {
		if err := both[i].readManifest(ctx); err != nil {
			return both, err
		}
	}
	both.sort()
	return both, nil
}

func (s *slots) sort() {
	if s[1].mark.Sequence > s[0].mark.Sequence {
		s[0], s[1] = s[1], s[0]
	}
}

// trim returns the sequence up to which the log may have been trimmed.
func (s *slots) trim() uint64 { return max(s[0].trim, s[1].trim) }

// have reports whether either checkpoint was taken at a mark.
func (s *slots) have(mark Mark) bool { return s[0].mark == mark || s[1].mark == mark }

func (s *slots) same(other *slots) bool {
	return s[0].id() == other[0].id() && s[1].id() == other[1].id()
}

// manifestID names one write of one slot.
type manifestID struct {
	prefix   string
	sequence uint64
}

func (s *slot) id() manifestID { return manifestID{s.prefix, s.manifest.Sequence} }

func (s *slot) readManifest(ctx context.Context) (err error) {
	if s.stream == nil {
		return nil
	}
	if s.manifest, err = stream.LastMessage(ctx, s.stream, s.prefix+"head"); err != nil {
		return err
	}
	header := s.manifest.Header
	s.mark, s.trim = ReadMark(header, positionHeader), stream.HeaderUint(header, trimHeader)
	if s.mark.Sequence != 0 && s.mark.Latest == 0 {
		s.mark.Latest = s.manifest.Time.Add(clockSkew).UnixNano()
	}
	return stream.CheckFormat("the checkpoint", stream.HeaderUint(header, stream.FormatHeader))
}

// read returns the slot's checkpoint. If that is damaged, the error wraps errUnreadable.
func (s *slot) read(ctx context.Context) (*fleet.State, uploads, error) {
	header := s.manifest.Header
	data, err := stream.ReadChunks(ctx, s.stream, header)
	switch {
	case errors.Is(err, stream.ErrGone):
		return nil, nil, fmt.Errorf("%w: %w", errUnreadable, err)
	case err != nil:
		return nil, nil, fmt.Errorf("read the checkpoint: %w", err)
	case header.Get(checksumHeader) != "" && stream.HeaderUint(header, checksumHeader) != checksum(s.mark, data):
		return nil, nil, fmt.Errorf("%w: its checksum is wrong", errUnreadable)
	}
	return decodeCheckpoint(data)
}

// write replaces the slot's checkpoint, unless another writer has done so since it was read.
func (s *slot) write(ctx context.Context, bus *stream.Bus, mark Mark, trim uint64, compressed []byte) error {
	header := nats.Header{}
	mark.Write(header, positionHeader)
	stream.SetHeaderUint(header, trimHeader, trim)
	stream.SetHeaderUint(header, checksumHeader, checksum(mark, compressed))
	first, err := bus.PublishChunks(ctx, header, compressed, s.prefix+"piece")
	if err != nil {
		return err
	}
	if _, err := bus.Replace(ctx, s.stream, s.prefix+"head", header, nil, s.manifest.Sequence); err != nil {
		return err
	}
	// Older chunks belong to manifests that have been replaced, or whose writes will fail
	// the sequence check.
	return stream.Purge(ctx, s.stream, s.prefix+">", first)
}
