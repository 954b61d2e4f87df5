package server

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/minio/highwayhash"
	natsserver "github.com/nats-io/nats-server/v2/server"

	"github.com/baton-dispatch/baton/internal/adapter/atomicfile"
	"github.com/baton-dispatch/baton/internal/stream"
)

// minFreeBytes is the room that the embedded server needs to open its streams and go on.
const minFreeBytes = 4 << 20

// lockDataDir locks the data directory, which two servers at once would corrupt.
func (s *Server) lockDataDir() (dir string, err error) {
	if dir = s.config.Data; dir == "" {
		if dir, err = os.MkdirTemp("", "baton-"); err != nil {
			return "", err
		}
		s.onClose(func() error { return os.RemoveAll(dir) })
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", fmt.Errorf("--data: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return "", fmt.Errorf("--data: %w", err)
	} else if !locked {
		return "", fmt.Errorf("--data: another baton serve is using %s", dir)
	}
	s.onClose(lock.Close)
	return dir, nil
}

// checkRoom writes a file and removes it, which also heeds quotas and read-only mounts.
func checkRoom(dir string) error {
	file, err := os.Create(filepath.Join(dir, "probe"))
	if err == nil {
		_, err = io.CopyN(file, rand.Reader, minFreeBytes) // Some file systems compress.
		err = errors.Join(err, file.Close(), os.Remove(file.Name()))
	}
	if err != nil {
		return fmt.Errorf("the folder needs %d MiB free: %w", minFreeBytes>>20, err)
	}
	return nil
}

// unsyncOutputs gives a folder from format 1 what [stream.Storage.UnsyncedOutputs] gives a new one.
// No request can change that setting, so it edits the stream's configuration while the server
// is down. The checksum is written first, so that a crash in between only repeats the edit.
func unsyncOutputs(dir string) error {
	dir = filepath.Join(dir, natsserver.JetStreamStoreDir, natsserver.DEFAULT_GLOBAL_ACCOUNT, "streams", stream.OutStream)
	path := filepath.Join(dir, natsserver.JetStreamMetaFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	var info natsserver.FileStreamInfo
	if err := json.Unmarshal(data, &info); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	} else if info.PersistMode == natsserver.AsyncPersistMode {
		return nil
	}
	info.PersistMode = natsserver.AsyncPersistMode
	if data, err = json.Marshal(info); err != nil {
		return err
	}
	key := sha256.Sum256([]byte(stream.OutStream))
	hash, err := highwayhash.New64(key[:])
	if err != nil {
		return err
	}
	hash.Write(data)
	if err := replaceFile(filepath.Join(dir, natsserver.JetStreamMetaFileSum), hex.AppendEncode(nil, hash.Sum(nil))); err != nil {
		return err
	}
	return replaceFile(path, data)
}

func replaceFile(path string, data []byte) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
