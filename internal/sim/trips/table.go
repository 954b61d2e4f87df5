package trips

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/textfile"
	"github.com/baton-dispatch/baton/pkg/model"
)

// table is a file's rows, with a column found for each field.
type table struct {
	schema  *schema
	header  []string
	columns map[string]int
	rows    []row
	ids     map[string]int // the line on which each was first given
}

// row keeps its first error, so that a caller can read all of its values and check once.
type row struct {
	table *table
	line  int
	cells []string
	// points are the places that have been read from it.
	points []point
	err    error
}

// maxHeaderRow is how many rows are searched for the headings.
const maxHeaderRow = 50

func readTable(data []byte, s *schema, options *Options) (*table, error) {
	s, err := s.withNamed(options.Columns)
	if err != nil {
		return nil, err
	}
	rows, above, err := readRows(data, s, options)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	header := rows[above]
	t := &table{schema: s, header: header.cells, rows: rows[above+1:], ids: map[string]int{}}
	t.columns, err = s.match(t.header, options.Columns)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", header.line, cmp.Or(t.checkHasCoordinates(options.Columns), err))
	}
	if len(t.rows) == 0 {
		return nil, fmt.Errorf("line %d has the headings, and no rows follow", header.line)
	}
	if above > 0 {
		options.notef("ignored what stands above the headings on line %d", header.line)
	}
	if unused := t.unused(); unused != nil {
		options.notef("ignored the columns %q", unused)
	}
	for i := range t.rows {
		t.rows[i].table = t
	}
	return t, nil
}

// readRows tells a file's format by its content, and returns its rows and the index of its headings.
func readRows(data []byte, s *schema, options *Options) (rows []row, above int, err error) {
	data, err = textfile.Gunzip(data, model.MaxFileBytes)
	switch {
	case err != nil:
		return nil, 0, err
	case bytes.HasPrefix(data, []byte(zipMagic)):
		return readWorkbook(data, s, options)
	case bytes.HasPrefix(data, []byte(oleMagic)):
		return nil, 0, errors.New("this is an old .xls file, or a workbook with a password; save it as .xlsx with no password, or as CSV")
	}
	return readCSV(data, s, options)
}

// headerFit says how well a row would do as the headings.
type headerFit struct {
	index, fields, width int
	// complete is set if every field that is required has one column.
	complete bool
}

func (f headerFit) beats(other headerFit) bool {
	return cmp.Or(cmp.Compare(f.fields, other.fields), cmp.Compare(f.width, other.width)) > 0
}

// findHeader returns the row that matches the most fields, preferring the widest on a tie. The
// search stops at the first row that matches the schema, so that no data row is skipped as a title.
func findHeader(rows []row, s *schema, named map[string]string) (best headerFit) {
	for i, r := range rows {
		_, err := s.match(r.cells, named)
		if fit := (headerFit{i, len(s.candidates(r.cells, named)), len(r.cells), err == nil}); fit.beats(best) {
			best = fit
		}
		if err == nil {
			break
		}
	}
	return best
}

// filledWidth counts cells up to the last that is not empty.
func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func (t *table) has(field string) bool {
	_, ok := t.columns[field]
	return ok
}

// heading is that of a field that the table has.
func (t *table) heading(field string) string { return t.header[t.columns[field]] }

func (t *table) unused() []string {
	used := slices.Collect(maps.Values(t.columns))
	var headings []string
	for i, heading := range t.header {
		if heading != "" && !slices.Contains(used, i) {
			headings = append(headings, heading)
		}
	}
	return headings
}

// text is the field's cell, or empty if there is none.
func (r *row) text(field string) string {
	if i, ok := r.table.columns[field]; ok && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

func (r *row) fail(field, problem string) {
	if r.err == nil {
		r.err = r.errorIn(field, problem)
	}
}

func (r *row) errorIn(field, problem string) error {
	return fmt.Errorf("line %d, column %q: %.40q %s", r.line, r.table.heading(field), r.text(field), problem)
}
