package osrm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// maxResponseBytes is many times the size of a full tile.
const maxResponseBytes = 8 << 20

var (
	errTooBig    = errors.New("it refuses even the smallest table as too big")
	errNoSegment = errors.New("it finds no road near some place, but one near each")
)

// tableResponse is a response of OSRM's table service.
type tableResponse struct {
	Code         string       `json:"code"`
	Sources      []waypoint   `json:"sources"`
	Distances    model.Matrix `json:"distances"`
	Durations    model.Matrix `json:"durations"`
	Destinations []waypoint   `json:"destinations"`
}

type waypoint struct {
	// Location is the longitude and latitude to which a place was snapped.
	Location [2]float64 `json:"location"`
}

func (w waypoint) position() position { return positionAt(w.Location[1], w.Location[0]) }

func (c *Client) requestTable(ctx context.Context, sources, destinations []position) (*tableResponse, error) {
	began := time.Now()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.tableURL(sources, destinations), http.NoBody)
	if err != nil {
		return nil, withoutURL(err)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, withoutURL(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxResponseBytes))
	if err != nil {
		return nil, withoutURL(err)
	}
	var a tableResponse
	switch unreadable := json.Unmarshal(body, &a) != nil; {
	case a.Code == "TooBig", response.StatusCode == http.StatusRequestURITooLong:
		return nil, errTooBig
	case a.Code == "NoSegment":
		return nil, errNoSegment
	case unreadable, a.Code == "":
		return nil, fmt.Errorf("the answer, with status %d, is not OSRM's", response.StatusCode)
	case a.Code != "Ok":
		return nil, fmt.Errorf("it answers %.40q", a.Code)
	case a.Distances == nil:
		return nil, errors.New("it gives no distances, which needs OSRM 5.18 or later")
	case !a.hasSize(len(sources), len(destinations)):
		return nil, errors.New("its table is not of the size asked for")
	}
	c.health.noteAnswer(time.Since(began))
	return &a, nil
}

// tableURL lists the sources and then the destinations, longitude first. A server runs one
// profile and ignores the profile name in the URL.
//
// Without a radius, OSRM moves a place on a small island to the main network, unless the whole
// request is on that island.
func (c *Client) tableURL(sources, destinations []position) string {
	var coordinates, indices, radiuses []string
	for i, p := range slices.Concat(sources, destinations) {
		coordinates = append(coordinates, fmt.Sprintf("%.6f,%.6f", float64(p[1])/1e6, float64(p[0])/1e6))
		indices, radiuses = append(indices, strconv.Itoa(i)), append(radiuses, strconv.FormatFloat(math.Ceil(c.snapM), 'f', 0, 64))
	}
	address := c.server.JoinPath("table/v1/driving", strings.Join(coordinates, ";"))
	if address.RawQuery != "" {
		address.RawQuery += "&"
	}
	address.RawQuery += "annotations=duration,distance&generate_hints=false&radiuses=" + strings.Join(radiuses, ";") +
		"&sources=" + strings.Join(indices[:len(sources)], ";") + "&destinations=" + strings.Join(indices[len(sources):], ";")
	return address.String()
}

// withoutURL drops the address, with its coordinates, that net/http puts in an error.
func withoutURL(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}

func (a *tableResponse) hasSize(rows, columns int) bool {
	return len(a.Sources) == rows && len(a.Destinations) == columns && len(a.Distances) == rows && len(a.Durations) == rows &&
		!slices.ContainsFunc(slices.Concat(a.Distances, a.Durations), func(row []float64) bool { return len(row) != columns })
}

// noRoute is the length of a leg that OSRM gives as null.
const noRoute = math.MaxUint32

// newCell rounds a leg to a cell, and clamps negative values to zero.
func newCell(metres, seconds float64) cell {
	decimetres, deciseconds := math.Round(max(0, metres)*10), math.Round(max(0, seconds)*10)
	if max(decimetres, deciseconds) >= noRoute {
		return cell{decimetres: noRoute}
	}
	return cell{decimetres: uint32(decimetres), deciseconds: uint32(deciseconds)}
}
