package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/s2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// piecesHeader lists the sequences of the messages that hold a body in its place.
const piecesHeader = "Baton-Pieces"

// ErrGone is wrapped by the error of reading what has since been replaced.
var ErrGone = errors.New("replaced or expired")

func compress(data []byte) []byte { return s2.Encode(nil, data) }

// scatter stores a compressed body in pieces, lists them in header, and returns
// the sequence of the first.
func (b *Bus) scatter(ctx context.Context, header nats.Header, body []byte, subject func(piece int) string) (first uint64, _ error) {
	var sequences []string
	for piece := range slices.Chunk(body, b.room()) {
		sequence, err := b.publish(ctx, subject(len(sequences)), nil, piece)
		if err != nil {
			return 0, err
		}
		if first == 0 {
			first = sequence
		}
		sequences = append(sequences, strconv.FormatUint(sequence, 10))
	}
	header.Set(piecesHeader, strings.Join(sequences, " "))
	return first, nil
}

// gather returns a message's body, with its pieces joined and uncompressed.
func gather(ctx context.Context, stream jetstream.Stream, header nats.Header, body []byte) ([]byte, error) {
	for field := range strings.FieldsSeq(header.Get(piecesHeader)) {
		sequence, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("header %s: %w", piecesHeader, err)
		}
		piece, err := insist(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) { return stream.GetMsg(ctx, sequence) })
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			err = ErrGone
		}
		if err != nil {
			return nil, fmt.Errorf("piece %d: %w", sequence, err)
		}
		body = append(body, piece.Data...)
	}
	return s2.Decode(nil, body)
}
