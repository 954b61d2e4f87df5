// Package round is what the services send one another in a round of planning: a
// snapshot from ingest to the optimizer, and a proposal from there to the
// publisher.
//
// Neither is part of a fleet's truth. One that is lost costs a round, which
// ingest begins again.
package wire

import (
	"math"

	"github.com/fxamacker/cbor/v2"
)

// The kinds of parcel.
const (
	kindBase     = "base"
	kindSnapshot = "snapshot"
	kindProposal = "proposal"
)

// Parcels are CBOR, which is read several times faster than JSON and, unlike
// gob, tells a zero from an absent number.
var (
	encoding, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()
	decoding, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32, UTF8: cbor.UTF8DecodeInvalid}.DecMode()
)
