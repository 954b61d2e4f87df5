// Release builds an archive of baton for each platform that it is given, as in
// linux/amd64, and a list of their checksums. `make dist` runs it at the module's root.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

const mainPackage = "./cmd/baton"

// shipped are the module's files that go beside the binary.
var bundledFiles = []string{"LICENSE", "README.md", "docs/*.*", "api/*.*", "examples/*.json"}

// platform is a target of the Go compiler.
type platform struct{ os, arch string }

// file is one entry of an archive.
type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the `name` of the release")
	out := flag.String("out", "dist", "the `folder` to write to")
	flag.Parse()
	if *version == "" || flag.NArg() == 0 {
		log.Fatal("outside a git clone, name the release, as in: make dist VERSION=v1.0.0 PLATFORMS=linux/amd64")
	}
	if err := release(context.Background(), *version, *out, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func release(ctx context.Context, version, out string, platforms []string) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, text := range platforms {
		var p platform
		p.os, p.arch, _ = strings.Cut(text, "/")
		files, err := p.contents(ctx, version)
		if err != nil {
			return fmt.Errorf("%s: %w", text, err)
		}
		folder := fmt.Sprintf("baton_%s_%s_%s", version, p.os, p.arch)
		name, write := folder+".tar.gz", writeTar
		if p.os == "windows" {
			name, write = folder+".zip", writeZip
		}
		var archive bytes.Buffer
		if err := write(&archive, folder, files); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, name), archive.Bytes(), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		log.Printf("%s (%.1f MB)", filepath.Join(out, name), float64(archive.Len())/1e6)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

func (p platform) contents(ctx context.Context, version string) ([]file, error) {
	licences, err := p.licences(ctx)
	if err != nil {
		return nil, err
	}
	binary, err := p.build(ctx, version)
	if err != nil {
		return nil, err
	}
	files := []file{binary, {"THIRD_PARTY_LICENSES.txt", 0o644, licences}}
	for _, pattern := range bundledFiles {
		names, _ := fs.Glob(os.DirFS("."), pattern) // The patterns are well formed.
		for _, name := range names {
			content, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name, 0o644, content})
		}
	}
	return files, nil
}

func (p platform) build(ctx context.Context, version string) (file, error) {
	binary := file{name: path.Base(mainPackage), mode: 0o755}
	if p.os == "windows" {
		binary.name += ".exe"
	}
	dir, err := os.MkdirTemp("", "baton-release")
	if err != nil {
		return binary, err
	}
	defer os.RemoveAll(dir)
	built := filepath.Join(dir, binary.name)
	if _, err = p.goTool(ctx, "build", "-trimpath", "-ldflags", "-s -w -X main.release="+version, "-o", built, mainPackage); err == nil {
		binary.content, err = os.ReadFile(built)
	}
	return binary, err
}

// goTool runs the go command for the platform, and returns what it prints.
func (p platform) goTool(ctx context.Context, args ...string) (string, error) {
	command := exec.CommandContext(ctx, "go", args...)
	command.Env = append(os.Environ(), "GOOS="+p.os, "GOARCH="+p.arch, "CGO_ENABLED=0")
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}
