package trips

import (
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/textfile"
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
	err   error
}

// maxHeaderRow is how many rows are searched for the headings.
const maxHeaderRow = 50

func readTable(data []byte, s *schema, options *Options) (*table, error) {
	if err := s.checkNames(options.Columns); err != nil {
		return nil, err
	}
	decoded, err := textfile.Decode(data, options.Encoding)
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	separator, above := findHeader(text, s, options.Columns)
	rows := split(text, separator, -1)
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	header := rows[above]
	t := &table{schema: s, header: header.cells, rows: rows[above+1:], ids: map[string]int{}}
	t.columns, err = s.match(t.header, options.Columns)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", header.line, err)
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
		if err := t.rows[i].checkShape(separator); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// findHeader returns the separator and the index of the row that match the most fields,
// preferring the widest row on a tie. The search stops at the first row that matches the
// schema, so that no data row is skipped as a title.
func findHeader(text string, s *schema, named map[string]string) (separator rune, above int) {
	var best []int
	separator = ','
	for _, try := range ",;\t|" {
		for i, r := range split(text, try, maxHeaderRow) {
			if score := []int{len(s.candidates(r.cells, named)), len(r.cells)}; slices.Compare(score, best) > 0 {
				best, separator, above = score, try, i
			}
			if _, err := s.match(r.cells, named); err == nil {
				break
			}
		}
	}
	return separator, above
}

// split returns up to limit rows that are not empty, or all if limit is negative.
func split(text string, separator rune, limit int) []row {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t' // it would swallow empty cells between tabs
	var rows []row
	for len(rows) != limit {
		cells, err := reader.Read()
		if err != nil { // with lazy quotes and any width, only the end of the text
			break
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if line, _ := reader.FieldPos(0); filledWidth(cells) > 0 {
			rows = append(rows, row{line: line, cells: cells})
		}
	}
	return rows
}

// filledWidth counts cells up to the last that is not empty.
func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// checkShape marks a row whose cells may have shifted into the wrong columns. It returns an
// error for a row with an unclosed quote that spans later rows, because skipping it would
// silently drop them.
func (r *row) checkShape(separator rune) error {
	width := filledWidth(r.table.header)
	for _, cell := range r.cells {
		if strings.Contains(cell, "\n") && strings.Count(cell, string(separator)) >= width-1 {
			return fmt.Errorf(`line %d: a quote (") opens before %.20q and is not closed on that line; close or remove it`, r.line, cell)
		}
	}
	switch {
	case filledWidth(r.cells) > width:
		r.err = fmt.Errorf("line %d has %d cells under %d headings; put quotes around a value that holds %q, such as a number with a decimal comma",
			r.line, filledWidth(r.cells), width, separator)
	case len(r.cells) < width:
		r.err = fmt.Errorf("line %d, which begins %.20q, has only %d of %d cells", r.line, r.cells[0], len(r.cells), width)
	}
	return nil
}

func (t *table) has(field string) bool {
	_, ok := t.columns[field]
	return ok
}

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
	return fmt.Errorf("line %d, column %q: %.40q %s", r.line, r.table.header[r.table.columns[field]], r.text(field), problem)
}
