package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestEveryPartHasItsLicence(t *testing.T) {
	t.Chdir("../..")
	for _, folder := range npmComponents {
		if _, err := os.Stat(filepath.Join(folder, "LICENSE")); err != nil {
			t.Skip("the parts from npm are not fetched: run the tests with `make test`")
		}
	}
	for _, p := range []platform{{"linux", "amd64"}, {"darwin", "arm64"}, {"windows", "amd64"}} {
		text, err := p.licences(t.Context())
		testenv.Must(t, err)
		for _, want := range []string{"The Go Authors", "Agafonkin", "highs-js", "github.com/tetratelabs/wazero v", "Apache License"} {
			if !strings.Contains(string(text), want) {
				t.Errorf("%v: the licences lack %q", p, want)
			}
		}
	}
}

func TestLegalTexts(t *testing.T) {
	dir := t.TempDir()
	if _, err := legalTexts([]string{dir}); err == nil {
		t.Error("a part with no licence was accepted")
	}
	want := []string{"COPYING", "LICENSE-MIT", "NOTICE.txt", "licence.md"}
	for _, name := range append(want, "license.go", "license_test.go", "README.md") {
		testenv.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(name), 0o600))
	}
	if got, err := legalTexts([]string{dir, dir}); !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

func TestArchivesKeepTheBinaryExecutable(t *testing.T) {
	files := []file{{"baton", 0o755, []byte("code")}}
	check := func(name string, mode fs.FileMode, entry io.Reader) {
		t.Helper()
		if content, err := io.ReadAll(entry); name != "v1/baton" || mode != 0o755 || string(content) != "code" {
			t.Errorf("got %s with mode %v, %q and %v", name, mode, content, err)
		}
	}
	var packed bytes.Buffer
	testenv.Must(t, writeZip(&packed, "v1", files))
	zipped, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	testenv.Must(t, err)
	entry, err := zipped.File[0].Open()
	testenv.Must(t, err)
	check(zipped.File[0].Name, zipped.File[0].Mode(), entry)

	packed.Reset()
	testenv.Must(t, writeTar(&packed, "v1", files))
	plain, err := gzip.NewReader(&packed)
	testenv.Must(t, err)
	tarred := tar.NewReader(plain)
	header, err := tarred.Next()
	testenv.Must(t, err)
	check(header.Name, header.FileInfo().Mode(), tarred)
}
