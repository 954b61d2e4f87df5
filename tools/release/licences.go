package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// fromNPM are the folders of the embedded parts that are not Go.
var npmComponents = map[string]string{
	"HiGHS, from the npm package highs": "internal/adapter/highs/npm/node_modules/highs",
	"Leaflet":                           "internal/adapter/console/leaflet",
}

var legalFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)([-_.][\w-]+)?(\.(md|txt))?$`)

// licences returns the licence texts of every component in the platform's binary. A component
// without one is an error.
func (p platform) licences(ctx context.Context) ([]byte, error) {
	parts, err := p.components(ctx)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	out.WriteString("Baton contains the following work of others, under the terms given with each.\n")
	for _, part := range slices.Sorted(maps.Keys(parts)) {
		texts, err := legalTexts(parts[part])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", part, err)
		}
		fmt.Fprintf(&out, "\n%s\n%s\n%[1]s\n\n%[3]s\n", strings.Repeat("=", 78), part, strings.Join(texts, "\n\n"))
	}
	return out.Bytes(), nil
}

// components returns, for each component of the binary, the folders that may hold its licence.
// A package that a module vendored from elsewhere often has its own.
func (p platform) components(ctx context.Context) (map[string][]string, error) {
	goRoot, err := p.goTool(ctx, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	parts := map[string][]string{"The Go runtime and standard library": {goRoot}}
	for part, folder := range npmComponents {
		parts[part] = []string{folder}
	}
	const line = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}"
	packages, err := p.goTool(ctx, "list", "-deps", "-f", line, mainPackage)
	if err != nil {
		return nil, err
	}
	for text := range strings.SplitSeq(packages, "\n") {
		fields := strings.Split(text, "\t")
		module, moduleDir := fields[0], fields[1]
		for dir := fields[2]; strings.HasPrefix(dir, moduleDir); dir = filepath.Dir(dir) {
			parts[module] = append(parts[module], dir)
		}
	}
	return parts, nil
}

func legalTexts(folders []string) ([]string, error) {
	var texts []string
	for _, folder := range slices.Compact(slices.Sorted(slices.Values(folders))) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !legalFile.MatchString(entry.Name()) || entry.IsDir() || filepath.Ext(entry.Name()) == ".go" {
				continue
			}
			content, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			if err != nil {
				return nil, err
			}
			texts = append(texts, strings.Trim(string(content), "\r\n"))
		}
	}
	if texts == nil {
		return nil, fmt.Errorf("no licence in %s", slices.Min(folders))
	}
	return texts, nil
}
