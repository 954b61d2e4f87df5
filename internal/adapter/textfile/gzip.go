package textfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

const gzipMagic = "\x1f\x8b"

// Gunzip unpacks data that is compressed with gzip, up to a limit, and returns any other as it is.
func Gunzip(data []byte, maxBytes int64) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(reader, maxBytes+1))
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("this gzip file is cut short or damaged: %w", err)
	case int64(len(data)) > maxBytes:
		return nil, fmt.Errorf("unpacked, it is over the limit on a file's bytes, which is %d", maxBytes)
	}
	return data, nil
}
