package fleet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// storedFormat is that of checkpoints and of the log's records. Format 1 is a subset of format 2,
// in which a fleet with no preset has its passengers' time priced.
const storedFormat = 2

type checkpoint struct {
	Format int `json:"format"`
	// Digest is the hash of State. It detects a checkpoint that was damaged or edited.
	Digest uint64          `json:"digest"`
	State  json.RawMessage `json:"facts"`
}

// Checkpoint encodes the state. Equal states give equal bytes.
func (s *State) Checkpoint() ([]byte, error) {
	f := s.persistent
	f.Demands = slices.Collect(s.openDemands)
	return f.encode()
}

func (p *persistent) encode() ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // Escapes could make the demands' data six times as long.
	if err := encoder.Encode(p); err != nil {
		return nil, err
	}
	data := bytes.TrimSpace(text.Bytes())
	return fmt.Appendf(nil, `{"format":%d,"digest":%d,"facts":%s}`, storedFormat, digest(data), data), nil
}

// Restore decodes a checkpoint. If a later release wrote it, the error wraps
// [ErrNewerFormat].
func Restore(data []byte) (*State, error) {
	var c checkpoint
	if err := decodeStored("checkpoint", data, &c, &c.Format); err != nil {
		return nil, err
	}
	if digest(c.State) != c.Digest {
		return nil, errors.New("damaged checkpoint: its digest is wrong")
	}
	s := &State{}
	if err := json.Unmarshal(c.State, &s.persistent); err != nil {
		return nil, fmt.Errorf("damaged checkpoint: %w", err)
	}
	s.noteFormat(c.Format)
	s.rebuildIndexes()
	s.shedExcess()
	return s, nil
}
