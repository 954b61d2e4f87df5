package auth

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/atomicfile"
)

// fileFormat is the version of the file of tokens.
const fileFormat = 1

// File is the operator's list of tokens.
type File struct {
	Format int     `json:"format"`
	Tokens []Entry `json:"tokens"`
}

// Entry is one token.
type Entry struct {
	Grant
	// SHA256 is the token's hash in hex. A token is random, so a fast hash protects it.
	SHA256 string `json:"sha256"`
}

func hash(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

// ReadFile reads and checks a file of tokens.
func ReadFile(path string) (*File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var f File
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&f); err == nil {
		err = f.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &f, nil
}

func (f *File) check() error {
	if f.Format != fileFormat {
		return fmt.Errorf("format: this release reads format %d, not %d", fileFormat, f.Format)
	}
	names := map[string]bool{}
	for i, e := range f.Tokens {
		if err := e.check(); err != nil {
			return fmt.Errorf("tokens[%d].%w", i, err)
		}
		if sum, err := hex.DecodeString(e.SHA256); err != nil || len(sum) != sha256.Size || hex.EncodeToString(sum) != e.SHA256 {
			return fmt.Errorf("tokens[%d].sha256: must be 64 hex digits in lower case", i)
		}
		if names[e.Name] {
			return fmt.Errorf("tokens[%d].name: another token has the name %q", i, e.Name)
		}
		names[e.Name] = true
	}
	return nil
}

// Add makes a token, and adds its hash to a file, which it creates if need be.
func Add(path string, grant Grant) (token string, err error) {
	if err := grant.check(); err != nil {
		return "", err
	}
	f, err := ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		f = &File{Format: fileFormat}
	} else if err != nil {
		return "", err
	}
	if f.index(grant.Name) >= 0 {
		return "", fmt.Errorf("name: %s already has a token named %q", path, grant.Name)
	}
	token = "baton_" + rand.Text()
	f.Tokens = append(f.Tokens, Entry{grant, hash(token)})
	return token, f.write(path)
}

// Remove takes a token out of a file.
func Remove(path, name string) error {
	f, err := ReadFile(path)
	if err != nil {
		return err
	}
	i := f.index(name)
	if i < 0 {
		return fmt.Errorf("name: %s has no token named %q", path, name)
	}
	f.Tokens = slices.Delete(f.Tokens, i, i+1)
	return f.write(path)
}

func (f *File) index(name string) int {
	return slices.IndexFunc(f.Tokens, func(e Entry) bool { return e.Name == name })
}

// write replaces the file in one step, so that a running server never reads half of it.
func (f *File) write(path string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(f)
	})
}
