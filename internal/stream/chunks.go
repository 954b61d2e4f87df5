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

// ErrGone means that a message has been replaced or has expired.
var ErrGone = errors.New("replaced or expired")

// Compress compresses a body for [Bus.PublishChunks] and [ReadChunks].
func Compress(data []byte) []byte { return s2.Encode(nil, data) }

// PublishChunks stores a compressed body as chunks and lists them in header. It
// returns the sequence of the first chunk.
func (b *Bus) PublishChunks(ctx context.Context, header nats.Header, body []byte, subject func(chunk int) string) (first uint64, _ error) {
	var sequences []string
	for chunk := range slices.Chunk(body, b.MaxBodyBytes()) {
		sequence, err := b.Publish(ctx, subject(len(sequences)), nil, chunk)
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

// ReadChunks returns a message's decompressed body. If the header lists chunks, it
// fetches and joins them first.
func ReadChunks(ctx context.Context, handle jetstream.Stream, header nats.Header, body []byte) ([]byte, error) {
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
	return s2.Decode(nil, body)
}
