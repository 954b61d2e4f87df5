package trips

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	zipMagic = "PK\x03\x04"
	// oleMagic begins the older format, and any workbook that has a password.
	oleMagic = "\xd0\xcf\x11\xe0"
)

// shownAsTime matches a number as a format for dates or times displays it.
var shownAsTime = regexp.MustCompile(`(?i)\d:\d|\d[-/.] ?\d+[-/.] ?\d|\d[/年月]|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec`)

// readWorkbook returns the rows, from the headings on, of the visible sheet that best fits the
// schema. Of several that fit, it takes the first.
func readWorkbook(data []byte, s *schema, options *Options) (rows []row, above int, err error) {
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: 4 * model.MaxFileBytes})
	if err != nil {
		return nil, 0, fmt.Errorf("this is a damaged Excel workbook, or a zip archive that must be unpacked first: %w", err)
	}
	defer book.Close()
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return nil, 0, errors.New("this zip archive is no Excel workbook; unpack it, or save it as .xlsx or CSV")
	}
	var best headerFit
	chosen := sheets[0]
	for _, sheet := range sheets {
		if visible, _ := book.GetSheetVisible(sheet); !visible || best.complete {
			continue
		}
		top, err := readSheet(book, sheet, maxHeaderRow)
		if err != nil {
			return nil, 0, err
		}
		if fit := findHeader(top, s, options.Columns); fit.complete || fit.beats(best) {
			best, chosen = fit, sheet
		}
	}
	if len(sheets) > 1 {
		options.notef("read the sheet %q of %q", chosen, sheets)
	}
	rows, err = readSheet(book, chosen, -1)
	return rows, best.index, err
}

// readSheet returns up to limit rows that are not empty, or all if limit is negative. A cell gives
// its value and not what its format displays, which may lack a coordinate's decimals or a time's
// seconds. The display only tells a time from a number.
func readSheet(book *excelize.File, sheet string, limit int) ([]row, error) {
	values, err1 := book.Rows(sheet)
	displays, err2 := book.Rows(sheet)
	properties, err3 := book.GetWorkbookProps()
	if err := errors.Join(err1, err2, err3); err != nil {
		return nil, fmt.Errorf("sheet %q: %w", sheet, err)
	}
	defer values.Close()
	defer displays.Close()
	from1904 := properties.Date1904 != nil && *properties.Date1904
	var rows []row
	for line := 1; len(rows) != limit && values.Next() && displays.Next(); line++ {
		cells, err1 := values.Columns(excelize.Options{RawCellValue: true})
		shown, err2 := displays.Columns()
		if err := errors.Join(err1, err2); err != nil {
			return nil, fmt.Errorf("sheet %q, line %d: %w", sheet, line, err)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
			if days, err := strconv.ParseFloat(cells[i], 64); err == nil && i < len(shown) && shownAsTime.MatchString(shown[i]) {
				cells[i] = formatSerial(days, from1904)
			}
		}
		if filledWidth(cells) > 0 {
			rows = append(rows, row{line: line, cells: cells})
		}
	}
	return rows, errors.Join(values.Error(), displays.Error())
}

// formatSerial writes a spreadsheet's count of days as a date and time. A count of less than two
// days is a time of day, which timetables let run past 24:00.
func formatSerial(days float64, from1904 bool) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	const dayMS = 24 * 60 * 60 * 1000
	t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*dayMS))).UTC()
	if 0 <= days && days < 2 {
		return fmt.Sprintf("%02d:%s", int(t.Sub(epoch).Hours()), t.Format("04:05.999"))
	}
	return t.Format("2006-01-02 15:04:05.999")
}
