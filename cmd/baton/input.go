package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/textfile"
	"github.com/baton-dispatch/baton/pkg/model"
)

// stdinPath stands for standard input where a command takes a file.
const stdinPath = "-"

// inputFlags say how solve and verify read their files and find road times.
type inputFlags struct {
	Encoding string `help:"Code page of a file that is not Unicode, such as windows-1252." placeholder:"NAME"`

	Roads osrm.Options `embed:""`
}

// loadRoadTimes attaches road times to a problem with the osrm travel model, and returns nil
// for other models. If the server fails, it warns and uses estimates. Having no server is an
// error unless allowNoServer is set.
func (f *inputFlags) loadRoadTimes(ctx context.Context, term *terminal, p *model.Problem, allowNoServer bool) (*osrm.Table, error) {
	client, err := osrm.New(f.Roads)
	if err != nil {
		return nil, usageError{err}
	}
	if p.Travel.Model != model.OSRM {
		return nil, nil
	}
	table, err := client.Table(ctx, "", p)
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
