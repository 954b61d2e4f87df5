// Package roads gives travel on the roads of an OpenStreetMap extract, with no other server.
//
// [Open] reads the extract (extract.go), builds a graph of turns for each profile (build.go),
// contracts it (package hierarchy) and keeps the result in a cache file. A [Table] then snaps
// places to roads and compares their labels, which takes about a microsecond for a leg.
package roads

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sync/errgroup"
)

const (
	defaultSnapM       = 500
	maxSnapM           = 50_000
	preparingGCPercent = 30
)

// ErrNoExtract says that the roads model was asked for where no extract was given.
var ErrNoExtract = errors.New("the roads travel model needs an OpenStreetMap extract: give --roads FILE.osm.pbf")

// Options are the command-line flags that name an extract.
type Options struct {
	File     string  `name:"roads" env:"BATON_ROADS" placeholder:"FILE.osm.pbf" help:"OpenStreetMap extract for the roads travel model."`
	SnapM    float64 `name:"roads-snap" env:"BATON_ROADS_SNAP" placeholder:"METRES" help:"Maximum distance from a place to a road of the extract (500)."`
	CacheDir string  `name:"roads-cache" env:"BATON_ROADS_CACHE" placeholder:"DIR" help:"Where prepared extracts are kept (baton/roads in the user's cache folder)."`
}

// Network is a prepared extract. It is safe for concurrent use.
type Network struct {
	graphs [profileCount]*graph
	snapM  float64
	id     uint64

	places placeCache
	legs   *legCache
}

// Open prepares an extract, or loads it from the cache. It returns nil if the options name none.
// It tells its progress, and any trouble with the cache, in short sentences.
func Open(ctx context.Context, o Options, tell func(string)) (*Network, error) {
	if !(o.SnapM >= 0 && o.SnapM <= maxSnapM) {
		return nil, fmt.Errorf("--roads-snap must be between 0 and %d", maxSnapM)
	}
	if o.File == "" {
		return nil, nil
	}
	n := &Network{snapM: o.SnapM, legs: new(legCache)}
	if n.snapM == 0 {
		n.snapM = defaultSnapM
	}
	if err := n.load(ctx, o, tell); err != nil {
		return nil, fmt.Errorf("--roads %s: %w", o.File, err)
	}
	return n, nil
}

// ID is the same for networks that give the same legs.
func (n *Network) ID() string { return fmt.Sprintf("%016x-v%d-%gm", n.id, cacheVersion, n.snapM) }

func (n *Network) load(ctx context.Context, o Options, tell func(string)) error {
	file, err := os.Open(o.File)
	if err != nil {
		return errors.Unwrap(err) // The caller names the file.
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return errors.New("it is a folder or a pipe, and not a file")
	}
	open, digest := func() io.Reader { return io.NewSectionReader(file, 0, info.Size()) }, xxhash.New()
	if _, err := io.Copy(digest, open()); err != nil {
		return err
	}
	n.id = digest.Sum64()

	dir, dirErr := o.cacheDir()
	path := cachePath(dir, n.id)
	if dirErr == nil {
		if n.graphs, err = readCache(path, n.id); err == nil {
			return nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			tell(fmt.Sprintf("cannot use the roads' cache %s: %v", path, err))
		}
	}
	if err := n.prepare(ctx, filepath.Base(o.File), open, tell); err != nil {
		return err
	}
	if err = dirErr; err == nil {
		err = writeCache(path, n.id, n.graphs)
	}
	if err != nil {
		tell(fmt.Sprintf("the roads will be prepared again at each start, until --roads-cache names a folder that can be written: %v", err))
	}
	return nil
}

func (o Options) cacheDir() (string, error) {
	if o.CacheDir != "" {
		return o.CacheDir, nil
	}
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "baton", "roads"), err
}

func (n *Network) prepare(ctx context.Context, name string, open func() io.Reader, tell func(string)) error {
	// The usual setting would let the heap grow to twice what preparation needs.
	defer debug.SetGCPercent(debug.SetGCPercent(preparingGCPercent))
	began := time.Now()
	p := progress{tell: tell, last: began}
	x, err := readExtract(ctx, func() io.Reader { return p.reading(name, open()) })
	if err != nil {
		return err
	}
	tell(fmt.Sprintf("preparing the %d roads of %s, which is done once", len(x.ways), name))
	r := x.survey()
	group, ctx := errgroup.WithContext(ctx)
	for profile := range n.graphs {
		group.Go(func() (err error) {
			n.graphs[profile], err = buildGraph(ctx, x, r, profile, func(done float64) { p.contracted(profile, done) })
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	debug.FreeOSMemory() // Preparing takes several times the memory that the result keeps.
	tell(fmt.Sprintf("prepared the roads in %.1f s", time.Since(began).Seconds()))
	return nil
}
