package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// namedPath is a file, and what an error calls it. An empty path was not asked for.
type namedPath struct{ name, path string }

// checkOutputs checks, before a long run, that each output can be written and would replace
// neither an input nor another output.
func checkOutputs(outputs []namedPath, inputs ...namedPath) error {
	var errs []error
	for i, output := range outputs {
		if output.path == "" {
			continue
		}
		for _, other := range outputs[:i] {
			if sameFile(output.path, other.path) {
				errs = append(errs, fmt.Errorf("%s and %s name the same file", other.name, output.name))
			}
		}
		if err := checkOutput(output.path, inputs); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", output.name, err))
		}
	}
	return errors.Join(errs...)
}

func checkOutput(path string, inputs []namedPath) error {
	folder, _ := os.Stat(filepath.Dir(path))
	existing, _ := os.Stat(path)
	switch {
	case path == stdinPath:
		return errors.New("name a file, since standard output takes the result")
	case folder == nil || !folder.IsDir():
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	case existing != nil && existing.IsDir():
		return fmt.Errorf("%s is a folder", path)
	case existing != nil && !existing.Mode().IsRegular():
		return nil // To open and close a pipe would end its reader's input.
	}
	for _, input := range inputs {
		if sameFile(path, input.path) {
			return fmt.Errorf("%s is %s itself", path, input.name)
		}
	}
	return checkWritable(path)
}

// checkWritable leaves an existing file as it is, and removes one that it had to create.
func checkWritable(path string) error {
	entry, _ := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil || entry != nil {
		return err
	}
	return os.Remove(path)
}

// sameFile reports whether two paths lead to one file, which need not exist yet.
func sameFile(a, b string) bool {
	same := func(a, b string) bool {
		infoA, _ := os.Stat(a)
		infoB, _ := os.Stat(b)
		return os.SameFile(infoA, infoB)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

func writeOutput(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}
