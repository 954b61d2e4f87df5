package roads

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

const (
	// cacheVersion must rise with any change to what is prepared from an extract, or to its layout.
	cacheVersion = 5
	// keptCaches bounds a cache folder, which would otherwise grow with every new download.
	keptCaches  = 8
	cacheSuffix = ".roads"
)

var errDamagedCache = errors.New("it is damaged")

// A cache file is a header, each array of each graph after its length, and a checksum. It is in
// this machine's byte order, so that reading it is a copy.
type cacheHeader struct {
	Magic            [8]byte
	Version, Extract uint64
}

func headerFor(extract uint64) cacheHeader {
	return cacheHeader{[8]byte([]byte("BatonMap")), cacheVersion, extract}
}

func cachePath(dir string, extract uint64) string {
	return filepath.Join(dir, fmt.Sprintf("%016x-v%d%s", extract, cacheVersion, cacheSuffix))
}

// array is a slice whose elements hold no pointers.
type array interface {
	bytes() []byte
	// allocate makes it the given number of bytes long.
	allocate(bytes uint64)
}

type arrayOf[S ~[]E, E any] struct{ slice *S }

func asArray[S ~[]E, E any](slice *S) array { return arrayOf[S, E]{slice} }

func (a arrayOf[S, E]) bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(*a.slice))), len(*a.slice)*int(unsafe.Sizeof(*new(E))))
}

func (a arrayOf[S, E]) allocate(bytes uint64) {
	*a.slice = make(S, bytes/uint64(unsafe.Sizeof(*new(E))))
}

// arrays lists all that is stored of some graphs.
func arrays(graphs [profileCount]*graph) (all []array) {
	for _, g := range graphs {
		all = append(all, asArray(&g.points), asArray(&g.segments), asArray(&g.arcs), asArray(&g.copies), asArray(&g.copied),
			asArray(&g.turns.First), asArray(&g.turns.Edges), asArray(&g.grid), asArray(&g.Rank), asArray(&g.Vertex))
		for i := range g.Up {
			all = append(all, asArray(&g.Up[i].First), asArray(&g.Up[i].Edges), asArray(&g.Up[i].Via))
		}
	}
	return all
}

func readCache(path string, extract uint64) (graphs [profileCount]*graph, err error) {
	file, err := os.Open(path)
	if err != nil {
		return graphs, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return graphs, err
	}
	digest := xxhash.New()
	r := io.TeeReader(file, digest)
	var header cacheHeader
	if binary.Read(r, binary.NativeEndian, &header) != nil || header != headerFor(extract) {
		return graphs, errDamagedCache
	}
	for i := range graphs {
		graphs[i] = &graph{Hierarchy: &hierarchy.Hierarchy{}}
	}
	var size, checksum uint64
	for _, a := range arrays(graphs) {
		if binary.Read(r, binary.NativeEndian, &size) != nil || size > uint64(info.Size()) {
			return graphs, errDamagedCache
		}
		a.allocate(size)
		if _, err := io.ReadFull(r, a.bytes()); err != nil {
			return graphs, errDamagedCache
		}
	}
	if binary.Read(file, binary.NativeEndian, &checksum) != nil || checksum != digest.Sum64() {
		return graphs, errDamagedCache
	}
	_ = os.Chtimes(path, time.Time{}, time.Now()) // This only orders the pruning.
	return graphs, nil
}

// writeCache replaces a file at once, so that processes may prepare one extract side by side.
func writeCache(path string, extract uint64, graphs [profileCount]*graph) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), "unfinished-*"+cacheSuffix)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	digest, buffered := xxhash.New(), bufio.NewWriter(file)
	w := io.MultiWriter(digest, buffered)
	errs := []error{binary.Write(w, binary.NativeEndian, headerFor(extract))}
	for _, a := range arrays(graphs) {
		errs = append(errs, binary.Write(w, binary.NativeEndian, uint64(len(a.bytes()))))
		_, err := w.Write(a.bytes())
		errs = append(errs, err)
	}
	errs = append(errs, binary.Write(buffered, binary.NativeEndian, digest.Sum64()), buffered.Flush(), file.Chmod(0o644), file.Close())
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	pruneCaches(filepath.Dir(path))
	return os.Rename(file.Name(), path)
}

// pruneCaches removes the caches that were used longest ago. One that stays does no harm.
func pruneCaches(dir string) {
	entries, _ := os.ReadDir(dir)
	var caches []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && filepath.Ext(entry.Name()) == cacheSuffix {
			caches = append(caches, info)
		}
	}
	slices.SortFunc(caches, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, old := range caches[min(len(caches), keptCaches):] {
		_ = os.Remove(filepath.Join(dir, old.Name()))
	}
}
