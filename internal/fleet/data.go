package fleet

// This file keeps the apps' own data, which a demand's details hold so that no solver is sent it.

import (
	"github.com/baton-dispatch/baton/pkg/model"
)

// maxFleetDataBytes bounds the data of a fleet's open demands together.
const maxFleetDataBytes = 10_000 * model.MaxDataBytes

// checkRoomForData checks that the fleet has room for some data in place of other data.
func (s *State) checkRoomForData(next, replaced model.Data) model.Errors {
	if len(next) > len(replaced) && s.dataBytes+len(next)-len(replaced) > maxFleetDataBytes {
		return overLimit("data", "the bytes of all data of a fleet's open demands", maxFleetDataBytes)
	}
	return nil
}

// setData changes an open demand's data, and sends it to its app and its drivers.
func (s *State) setData(d *demand, data model.Data) {
	if data == d.Details.Data {
		return
	}
	s.dataBytes += len(data) - len(d.Details.Data)
	d.Details.Data = data
	s.touchDemand(d)
	for _, v := range d.assignees {
		s.touchVehicle(v)
	}
}

// dataOf returns the data of a stop's demand, if it has one.
func (s *State) dataOf(st *stop) model.Data {
	if d := s.demandByID[st.Demand]; d != nil {
		return d.Details.Data
	}
	return ""
}
