package stream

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

// chunksHeader lists the sequences of the messages that hold a chunked body.
const chunksHeader = "Baton-Pieces"

// ErrGone means that a message has been replaced or is damaged.
var ErrGone = errors.New("replaced or damaged")

// Compress compresses a body that is to be sent as chunks.
func Compress(data []byte) []byte { return s2.Encode(nil, data) }

// Decompress is the inverse of [Compress].
func Decompress(data []byte) ([]byte, error) { return s2.Decode(nil, data) }

// PublishChunks stores a body as chunks and lists them in header. It
// returns the sequence of the first chunk.
func (b *Bus) PublishChunks(ctx context.Context, header nats.Header, body []byte, subject string) (first uint64, _ error) {
	var sequences []string
	for chunk := range slices.Chunk(body, b.MaxBodyBytes()) {
		sequence, err := b.Publish(ctx, subject, nil, chunk)
		if err != nil {
			return 0, err
		}
		if first == 0 {
			first = sequence
		}
		sequences = append(sequences, strconv.FormatUint(sequence, 10))
	}
	header.Set(chunksHeader, strings.Join(sequences, " "))
	return first, nil
}

// ReadChunks fetches and joins the chunks that a header lists.
func ReadChunks(ctx context.Context, handle jetstream.Stream, header nats.Header) (body []byte, _ error) {
	for field := range strings.FieldsSeq(header.Get(chunksHeader)) {
		sequence, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("header %s: %w", chunksHeader, err)
		}
		chunk, err := Retry(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) { return handle.GetMsg(ctx, sequence) })
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			err = ErrGone
		}
		if err != nil {
			return nil, fmt.Errorf("chunk %d: %w", sequence, err)
		}
		body = append(body, chunk.Data...)
	}
	return body, nil
}
