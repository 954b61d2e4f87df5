package trips

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook has a sheet of notes, and then one with a title above the rows. Its columns have the
// given number formats.
func workbook(t *testing.T, from1904 bool, formats map[string]string, rows ...[]any) []byte {
	t.Helper()
	const sheet = "Trips"
	book := excelize.NewFile()
	_, err := book.NewSheet(sheet)
	errs := []error{err, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}),
		book.SetCellValue("Sheet1", "A1", "Notes"), book.SetCellValue(sheet, "A1", "March")}
	for i := range rows {
		cell, err := excelize.CoordinatesToCellName(1, i+3)
		errs = append(errs, err, book.SetSheetRow(sheet, cell, &rows[i]))
	}
	for column, format := range formats {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		errs = append(errs, err, book.SetCellStyle(sheet, column+"4", column+"9", style))
	}
	data, err := book.WriteToBuffer()
	if err := errors.Join(append(errs, err)...); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestWorkbooksReadAsTheCleanFile(t *testing.T) {
	day := time.Date(2026, 3, 25, 0, 0, 0, 0, time.UTC)
	morning, evening := day.Add(495*time.Minute), day.Add(1205*time.Minute)
	trips := func(one, two []any, headings ...any) [][]any {
		return [][]any{
			append([]any{"id", "pickup_lat", "pickup_lon", "delivery_lat", "delivery_lon", "seats"}, headings...),
			append([]any{"Zoé", 47.64, 6.85, 47.51, -6.79, 2}, one...),
			append([]any{"b", 47.6, 6.8, "47,5", 6.7, 1}, two...),
		}
	}
	timed := trips([]any{morning}, []any{evening, "a remark"}, "time")
	for name, data := range map[string][]byte{
		"dates":                   workbook(t, false, nil, timed...),
		"days from 1904":          workbook(t, true, nil, timed...),
		"formats that hide parts": workbook(t, false, map[string]string{"B": `0.0"°N"`, "G": "d mmm"}, timed...),
		"text":                    workbook(t, false, nil, trips([]any{"25.03.2026 08:15"}, []any{"25.03.2026 20:05"}, "time")...),
		"date apart": workbook(t, false, map[string]string{"G": "dd/mm/yy", "H": "h:mm AM/PM"},
			trips([]any{day, 495.0 / 1440}, []any{day, 1205.0 / 1440}, "date", "time")...),
	} {
		demands, err := Read(data, Options{})
		if got := describe(demands); err != nil || !slices.Equal(got, cleanTrips) {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, cleanTrips)
		}
	}
	_, err := Read(workbook(t, false, nil, trips([]any{morning}, []any{"soon"}, "time")...), Options{})
	if err == nil || !strings.Contains(err.Error(), `line 5, column "time": "soon"`) {
		t.Errorf("got %v, want the row's number in the sheet", err)
	}
}
