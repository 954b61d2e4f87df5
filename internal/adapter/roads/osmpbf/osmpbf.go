// Package osmpbf reads OpenStreetMap's PBF format, as far as routing needs it.
//
// The usual library, paulmach/osm, links C code unless a build turns cgo off, and decodes on
// goroutines where a damaged file's panic cannot be recovered.
package osmpbf

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
)

// The format's limits on a block's header and on its data.
const (
	maxHeaderBytes = 64 << 10
	maxBlockBytes  = 32 << 20
)

// The ways in which a file can be unreadable.
var (
	ErrNotPBF    = errors.New("it is not an OpenStreetMap PBF file")
	ErrTruncated = errors.New("it is cut short, as by an unfinished download")
	ErrDamaged   = errors.New("it is damaged")
)

// Handler receives a file's elements. An element and its slices are valid only during the call.
// Elements whose function is nil are not decoded.
type Handler struct {
	Node     func(*Node)
	Way      func(*Way)
	Relation func(*Relation)
}

// Read passes every element of a file to a handler, in the file's order.
func Read(ctx context.Context, r io.Reader, h Handler) error {
	f := file{r: r}
	if err := f.readHeader(); err != nil {
		return err
	}
	elements := decoder{Handler: h}
	for ctx.Err() == nil {
		began := f.offset
		kind, data, err := f.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && kind == "OSMData" {
			err = elements.block(data)
		}
		if err != nil {
			return fmt.Errorf("%w (in the block at byte %d)", err, began)
		}
	}
	return ctx.Err()
}

// file reads a PBF file's blocks.
type file struct {
	r                io.Reader
	offset           int
	packed, unpacked bytes.Buffer
}

func (f *file) readHeader() error {
	var start [16]byte
	n, _ := io.ReadFull(f.r, start[:]) // Reading the first block meets any error again.
	if !bytes.Contains(start[:n], []byte("OSMHeader")) {
		return fmt.Errorf("%w%s", ErrNotPBF, hint(start[:n]))
	}
	f.r = io.MultiReader(bytes.NewReader(start[:n]), f.r)
	_, data, err := f.next()
	if err != nil {
		return err
	}
	const requiredFeature = 4
	m := message{rest: data}
	for m.next() {
		if feature := string(m.bytes); m.field == requiredFeature && feature != "OsmSchema-V0.6" && feature != "DenseNodes" {
			return fmt.Errorf("it needs the feature %q, which a plain extract does not have", feature)
		}
	}
	return m.err
}

// hint says what a file that is no PBF seems to be.
func hint(start []byte) string {
	begins := func(prefix string) bool { return bytes.HasPrefix(bytes.ToLower(start), []byte(prefix)) }
	switch {
	case len(start) == 0:
		return ": it is empty"
	case begins("<!doctype"), begins("<html"):
		return ": it is a web page, so the download may have failed"
	case begins("<"):
		return ": it is XML, which `osmium cat IN.osm -o OUT.osm.pbf` converts"
	case begins("bzh"), begins("pk"), bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		return ": it is a compressed archive"
	default:
		return ""
	}
}

// next returns a block's type and its data, or io.EOF after the last block.
func (f *file) next() (kind string, data []byte, err error) {
	var length [4]byte
	if _, err := io.ReadFull(f.r, length[:]); errors.Is(err, io.ErrUnexpectedEOF) {
		return "", nil, ErrTruncated
	} else if err != nil {
		return "", nil, err
	}
	f.offset += len(length)
	header, err := f.read(uint64(binary.BigEndian.Uint32(length[:])), maxHeaderBytes)
	if err != nil {
		return "", nil, err
	}
	const typeField, sizeField = 1, 3
	var size uint64
	m := message{rest: header}
	for m.next() {
		switch m.field {
		case typeField:
			kind = string(m.bytes)
		case sizeField:
			size = m.number
		}
	}
	if m.err != nil || kind != "OSMHeader" && kind != "OSMData" {
		return "", nil, ErrDamaged
	}
	blob, err := f.read(size, maxBlockBytes)
	if err != nil {
		return "", nil, err
	}
	data, err = f.unpack(blob)
	return kind, data, err
}

func (f *file) read(size, limit uint64) ([]byte, error) {
	if size > limit {
		return nil, ErrDamaged
	}
	f.packed.Reset()
	_, err := io.CopyN(&f.packed, f.r, int64(size))
	if errors.Is(err, io.EOF) {
		return nil, ErrTruncated
	}
	f.offset += int(size)
	return f.packed.Bytes(), err
}

func (f *file) unpack(blob []byte) ([]byte, error) {
	const rawField, zlibField, lzmaField, lz4Field, zstdField = 1, 3, 4, 6, 7
	for m := (message{rest: blob}); m.next(); {
		switch m.field {
		case rawField:
			return m.bytes, nil
		case zlibField:
			return f.inflate(zlib.NewReader(bytes.NewReader(m.bytes)))
		case zstdField:
			r, err := zstd.NewReader(bytes.NewReader(m.bytes), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBlockBytes))
			if err != nil {
				return nil, err
			}
			return f.inflate(r.IOReadCloser(), nil)
		case lzmaField, lz4Field:
			return nil, errors.New("it is compressed with LZMA or LZ4, and `osmium cat` can rewrite it with zlib")
		}
	}
	return nil, ErrDamaged
}

func (f *file) inflate(r io.ReadCloser, err error) ([]byte, error) {
	if err != nil {
		return nil, ErrDamaged
	}
	defer r.Close()
	f.unpacked.Reset()
	if n, err := f.unpacked.ReadFrom(io.LimitReader(r, maxBlockBytes+1)); err != nil || n > maxBlockBytes {
		return nil, ErrDamaged
	}
	return f.unpacked.Bytes(), nil
}
