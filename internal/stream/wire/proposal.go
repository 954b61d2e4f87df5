package wire

import (
	"fmt"

	"github.com/fxamacker/cbor/v2"
)

// Proposal is the body of a message of kind Proposals.
type Proposal struct {
	// ID is repeated in the verdict.
	ID uint64
	// Basis is the last entry of the log that the optimizer had seen.
	Basis uint64
	// Encoded is a fleet.Proposal.
	Encoded []byte
	// Legs are the roads that the plan drives, as JSON, under the osrm model.
	Legs []byte
	// Extract identifies the optimizer's roads under the roads model.
	Extract string
}

// Verdict is the body of a message of kind Verdicts.
type Verdict struct {
	ID uint64
	// Appended is the sequence of the proposal's record in the log, or 0 if it has none.
	Appended uint64
	// Accepted says that nothing of the proposal was refused.
	Accepted bool
}

// Encode returns the body of a message.
func Encode[T Proposal | Verdict](value T) []byte {
	body, _ := cbor.Marshal(value) // Every value of these types has an encoding.
	return body
}

// Decode reads the body of a message.
func Decode[T Proposal | Verdict](msg Message) (value T, err error) {
	if err := cbor.Unmarshal(msg.Body, &value); err != nil {
		return value, fmt.Errorf("read a work message: %w", err)
	}
	return value, nil
}
