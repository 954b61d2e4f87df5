package trips

import (
	"encoding/csv"
	"fmt"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/textfile"
)

// readCSV returns the rows of a text and the index of the headings, with the separator under
// which they best fit the schema.
func readCSV(data []byte, s *schema, options *Options) (rows []row, above int, err error) {
	decoded, err := textfile.Decode(data, options.Encoding)
	if err != nil {
		return nil, 0, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	var best headerFit
	separator := ','
	for _, try := range ",;\t|" {
		if fit := findHeader(split(text, try, maxHeaderRow), s, options.Columns); fit.beats(best) {
			best, separator = fit, try
		}
	}
	rows = split(text, separator, -1)
	for i := best.index + 1; i < len(rows); i++ {
		if err := rows[i].checkShape(separator, filledWidth(rows[best.index].cells)); err != nil {
			return nil, 0, err
		}
	}
	return rows, best.index, nil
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

// checkShape marks a row whose cells may have shifted into the wrong columns. It returns an
// error for a row with an unclosed quote that spans later rows, because skipping it would
// silently drop them.
func (r *row) checkShape(separator rune, width int) error {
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
