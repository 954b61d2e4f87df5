// Package wire encodes the messages of a planning round: a snapshot from ingest to the
// optimizer, and a proposal from the optimizer to the publisher.
//
// Neither is part of a fleet's durable state. If one is lost, ingest starts a new
// round.
package wire

import (
	"math"

	"github.com/fxamacker/cbor/v2"
)

// The kinds of work message.
const (
	kindBase     = "base"
	kindSnapshot = "snapshot"
	kindProposal = "proposal"
)

// Work messages are CBOR, which decodes several times faster than JSON and, unlike
// gob, tells a zero from an absent number.
var (
	encoding, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()
	decoding, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32, UTF8: cbor.UTF8DecodeInvalid}.DecMode()
)
