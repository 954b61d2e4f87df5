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

// attachRoads gives a problem the roads of --roads, if it asks for those or names no model.
func (f *inputFlags) attachRoads(ctx context.Context, term *terminal, p *model.Problem) error {
	switch travel := &p.Travel; {
	case f.Roads.File == "" && travel.Model == model.RoadsModel:
		return usageError{roads.ErrNoExtract}
	case f.Roads.File == "":
		return nil
	case travel.Model != model.RoadsModel && !travel.Unspecified():
		fmt.Fprintf(term.err, "baton: --roads is not used, since the problem's travel is %s\n", cmp.Or(travel.Model, model.Haversine))
		return nil
	}
	network, err := openRoads(ctx, term, f.Roads)
	if err == nil {
		p.Travel.Model, p.Travel.Roads = model.RoadsModel, network.Table(p)
	}
	return err
}

// loadRoadTimes attaches road times to a problem that needs them. It returns them under the osrm
// model, and else nil. If the server fails, it warns and uses estimates. Having no server is an
// error unless allowNoServer is set.
func (f *inputFlags) loadRoadTimes(ctx context.Context, term *terminal, p *model.Problem, allowNoServer bool) (*osrm.Table, error) {
	client, err := osrm.New(f.OSRM)
	if err != nil {
		return nil, usageError{err}
	}
	if err := f.attachRoads(ctx, term, p); err != nil || p.Travel.Model != model.OSRM {
		return nil, err
	}
	table, err := client.Table(ctx, p)
	switch {
	case errors.Is(err, osrm.ErrNoServer) && !allowNoServer:
		return nil, usageError{err}
	case err != nil && !errors.Is(err, osrm.ErrNoServer):
		fmt.Fprintln(term.err, "baton: using estimates for road times:", err)
	}
	p.Travel.Roads = table
	return table, nil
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
