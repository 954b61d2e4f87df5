package public

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// line is a line of a file that is not blank.
type line struct {
	number int
	words  []string
}

func splitLines(text string) (lines []line) {
	for i, content := range strings.Split(text, "\n") {
		if words := strings.Fields(content); len(words) > 0 {
			lines = append(lines, line{i + 1, words})
		}
	}
	return lines
}

// numbers parses a line of exactly count numbers.
func (l line) numbers(count int) ([]float64, error) {
	if len(l.words) != count {
		return nil, fmt.Errorf("line %d has %d values where %d are expected", l.number, len(l.words), count)
	}
	values := make([]float64, count)
	for i, word := range l.words {
		var err error
		if values[i], err = strconv.ParseFloat(word, 64); err != nil || !(math.Abs(values[i]) <= maxValue) {
			return nil, fmt.Errorf("line %d: %.20q is not a number of at most %d", l.number, word, maxValue)
		}
	}
	return values, nil
}

// maxValue keeps a file's minutes within what a time.Duration holds.
const maxValue = 50_000_000

// table parses lines that each have the given number of columns.
func table(lines []line, columns int) ([][]float64, error) {
	rows := make([][]float64, len(lines))
	for i, l := range lines {
		var err error
		if rows[i], err = l.numbers(columns); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
