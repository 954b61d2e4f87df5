package roads_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/roads/osmpbf"
	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/pkg/model"
)

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// open checks a leg of the map withShortcut, and returns what Open told.
func open(t *testing.T, o roads.Options, want float64) (told string) {
	t.Helper()
	n, err := roads.Open(t.Context(), o, func(news string) { told += news + "\n" })
	if err != nil {
		t.Fatal(err)
	}
	wantMetres(t, n.Table(nil), model.Car, west, east, want)
	return told
}

func TestTheCacheIsUsedOnlyWhileItIsWholeAndOfThisExtract(t *testing.T) {
	o := withShortcut(street, "").Options(t)
	if first, second := open(t, o, short), open(t, o, short); !strings.Contains(first, "prepared") || second != "" {
		t.Fatalf("the first start told %q, and the second %q", first, second)
	}
	files, _ := filepath.Glob(filepath.Join(o.CacheDir, "*"))
	whole, err := os.ReadFile(files[0])
	if err != nil || len(files) != 1 {
		t.Fatal(files, err)
	}
	for at := 0; at < len(whole); at += len(whole) / 20 {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 0x10
		for _, damaged := range [][]byte{flipped, whole[:at]} {
			write(t, files[0], damaged)
			if told := open(t, o, short); !strings.Contains(told, "damaged") {
				t.Fatalf("damage at byte %d went unnoticed: %q", at, told)
			}
		}
	}
	write(t, o.File, withShortcut(street+",access=no", "").Encode())
	open(t, o, long)
}

func TestOldCachesAreRemoved(t *testing.T) {
	o := coast().Options(t)
	for i := range 12 {
		write(t, o.File, withShortcut(fmt.Sprintf("%s,name=%d", street, i), "").Encode())
		open(t, o, short)
	}
	if files, _ := os.ReadDir(o.CacheDir); len(files) != 8 || open(t, o, short) != "" {
		t.Errorf("there are %d caches, or the newest is gone", len(files))
	}
}

func TestACacheThatCannotBeWrittenOnlyCostsTime(t *testing.T) {
	o := withShortcut(street, "").Options(t)
	o.CacheDir = o.File
	if told := open(t, o, short); !strings.Contains(told, "--roads-cache") {
		t.Errorf("it told %q", told)
	}
}

func TestAWrongFileIsNamedWithItsFault(t *testing.T) {
	rivers := &roadstest.Map{}
	rivers.Way("waterway=river", west, east)
	whole, o := coast().Encode(), coast().Options(t)
	for content, want := range map[string]string{
		"":                           "empty",
		`<?xml version="1.0"?><osm>`: "XML",
		"<!DOCTYPE html>":            "web page",
		"BZh91AY":                    "compressed",
		`{"type": "Feature"}`:        "not an OpenStreetMap PBF file",
		string(whole[:len(whole)/2]): "cut short",
		string(rivers.Encode()):      "no roads",
	} {
		write(t, o.File, []byte(content))
		if _, err := roads.Open(t.Context(), o, func(string) {}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), o.File) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for path, want := range map[string]string{o.CacheDir: "no such file", filepath.Dir(o.File): "folder"} {
		if _, err := roads.Open(t.Context(), roads.Options{File: path}, func(string) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNoDamageToAFilePanicsOrLosesAWayInSilence(t *testing.T) {
	whole := coast().Encode()
	for at := range whole {
		flipped := bytes.Clone(whole)
		flipped[at] ^= 0x55
		ways := 0
		handler := osmpbf.Handler{Node: func(*osmpbf.Node) {}, Way: func(*osmpbf.Way) { ways++ }, Relation: func(*osmpbf.Relation) {}}
		if err := osmpbf.Read(t.Context(), bytes.NewReader(flipped), handler); err == nil && ways != 9 {
			t.Errorf("with byte %d flipped it read %d ways", at, ways)
		}
	}
}

func TestAnInterruptEndsPreparation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := roads.Open(ctx, coast().Options(t), func(string) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
