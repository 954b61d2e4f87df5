package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/textfile"
	"github.com/baton-dispatch/baton/internal/oneshot"
	"github.com/baton-dispatch/baton/pkg/model"
)

// stdinPath stands for standard input where a command takes a file.
const stdinPath = "-"

// inputFlags say how solve and verify read their files and find road times.
type inputFlags struct {
	Encoding string `help:"Code page of a file that is not Unicode, such as windows-1252." placeholder:"NAME"`

	OSRM  osrm.Options  `embed:""`
	Roads roads.Options `embed:""`
}

// openRoads prepares the extract that some options name, or returns nil if they name none.
func openRoads(ctx context.Context, term *terminal, options roads.Options) (*roads.Network, error) {
	network, err := roads.Open(ctx, options, func(news string) { fmt.Fprintln(term.err, "baton:", news) })
	if err != nil && ctx.Err() == nil {
		return nil, usageError{err}
	}
	return network, err
}

// openRoadsFor is openRoads for a problem. It returns nil if the problem has no use for an extract.
func (f *inputFlags) openRoadsFor(ctx context.Context, term *terminal, p *model.Problem) (*roads.Network, error) {
	if oneshot.TakesExtract(p) {
		return openRoads(ctx, term, f.Roads)
	}
	if f.Roads.File != "" {
		fmt.Fprintf(term.err, "baton: --roads is not used, since the problem's travel is %s\n", cmp.Or(p.Travel.Model, model.Haversine))
	}
	return nil, nil
}

// attachRoads gives a problem the road times that it needs. If OSRM fails, it warns and uses
// estimates. Having no OSRM server is an error unless allowNoServer is set.
func (f *inputFlags) attachRoads(ctx context.Context, term *terminal, p *model.Problem, allowNoServer bool) error {
	client, err := osrm.New(f.OSRM)
	if err != nil {
		return usageError{err}
	}
	network, err := f.openRoadsFor(ctx, term, p)
	if err != nil {
		return err
	}
	switch err := oneshot.AttachRoads(ctx, p, network, client); {
	case err == nil, errors.Is(err, osrm.ErrNoServer) && allowNoServer:
	case errors.Is(err, osrm.ErrNoServer), errors.Is(err, roads.ErrNoExtract):
		return usageError{err}
	default:
		fmt.Fprintln(term.err, "baton: using estimates for road times:", err)
	}
	return nil
}

// readFile reads a problem or a result, and names the file in any error.
func readFile[T any](term *terminal, path, encoding string, decode func([]byte) (*T, error)) (*T, error) {
	data, err := readBytes(term, path)
	if err != nil {
		return nil, usageError{err}
	}
	if path == stdinPath {
		path = "standard input"
	}
	if len(data) > model.MaxFileBytes {
		return nil, usageError{fmt.Errorf("%s: over the limit on a file's bytes, which is %d", path, model.MaxFileBytes)}
	}
	if data, err = textfile.Decode(data, encoding); err != nil {
		return nil, usageError{fmt.Errorf("%s: %w", path, err)}
	}
	value, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s is not valid:\n%w", path, err)
	}
	return value, nil
}

// readBytes reads at most one byte more than a file may have.
func readBytes(term *terminal, path string) ([]byte, error) {
	in := term.in
	if path != stdinPath {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in = file
	}
	var data bytes.Buffer
	_, err := data.ReadFrom(io.LimitReader(in, model.MaxFileBytes+1))
	return data.Bytes(), err
}
