// Package public reads published benchmark instances, and measures Baton and
// VROOM against the best that is known for them.
//
// One unit of a file is a kilometre and a minute, and all windows are hard.
package public

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/textfile"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Format names a family of instances and the layout of its files.
type Format string

// The formats.
const (
	// LiLim is Li and Lim's pickup and delivery with time windows (2001).
	LiLim Format = "lilim"
	// Sartori is Sartori and Buriol's, on the road times of real cities (2020).
	Sartori Format = "sartori"
	// Cordeau is Cordeau's dial-a-ride, with limits on rides and routes (2006).
	Cordeau Format = "cordeau"
	// LyuYu is Lyu and Yu's pickup and delivery with transfers (2023).
	LyuYu Format = "lyu-yu"
)

// Instance is one file as a valid problem.
type Instance struct {
	Name string
	// Problem has as many vehicles as the best-known plan uses, where that is known.
	Problem *model.Problem
	// BestM is the best-known distance, or 0.
	BestM float64
}

// Load reads the .txt files of a folder whose names match, or all for a nil
// pattern. The folder's best.csv, if it has one, gives the best-known values in
// the columns instance, vehicles and cost.
func Load(format Format, dir string, pattern *regexp.Regexp) ([]Instance, error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	bestPath := filepath.Join(dir, "best.csv")
	records, err := readBestKnown(bestPath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", bestPath, err)
	}
	var instances []Instance
	for _, file := range files {
		name, isText := strings.CutSuffix(file.Name(), ".txt")
		if !isText || pattern != nil && !pattern.MatchString(name) {
			continue
		}
		path := filepath.Join(dir, file.Name())
		text, err := readText(path)
		var problem *model.Problem
		if err == nil {
			problem, err = parse(format, string(text), records[name].vehicles)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, read as %s: %w", path, format, err)
		}
		instances = append(instances, Instance{name, problem, records[name].cost * unitM})
	}
	if instances == nil {
		return nil, fmt.Errorf("%s has no .txt file whose name matches", dir)
	}
	return instances, nil
}

func readText(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// Only comments can hold anything but ASCII.
	return textfile.Decode(data, "windows-1252")
}

// bestKnown is the best-known plan of an instance, in the file's units.
type bestKnown struct {
	vehicles int
	cost     float64
}

func readBestKnown(path string) (map[string]bestKnown, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	cell := func(row []string, column string) string {
		if i := slices.IndexFunc(rows[0], func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), column) }); i >= 0 {
			return strings.TrimSpace(row[i])
		}
		return ""
	}
	if cell(rows[0], "instance") == "" || cell(rows[0], "cost") == "" {
		return nil, errors.New("it needs the columns instance and cost, with commas between")
	}
	records := map[string]bestKnown{}
	for i, row := range rows[1:] {
		var r bestKnown
		r.cost, err = strconv.ParseFloat(cell(row, "cost"), 64)
		if err != nil || !(r.cost > 0) {
			return nil, fmt.Errorf("row %d: cost must be a number above 0", i+2)
		}
		if vehicles := cell(row, "vehicles"); vehicles != "" {
			r.vehicles, err = strconv.Atoi(vehicles)
			if err != nil || r.vehicles < 0 {
				return nil, fmt.Errorf("row %d: vehicles must be a whole number or empty", i+2)
			}
		}
		records[cell(row, "instance")] = r
	}
	return records, nil
}
