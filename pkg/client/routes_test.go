package client_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestRepositioningIsNotWork(t *testing.T) {
	start, delivery := model.Stop{Type: model.Start}, model.Stop{Type: model.Delivery, Demand: "a"}
	reposition := model.Stop{Type: model.Reposition, Place: model.Place{Site: "station"}}
	for name, c := range map[string]struct {
		stops []model.Stop
		work  bool
		site  string
	}{
		"empty":      {},
		"returning":  {stops: []model.Stop{start, {Type: model.End}}},
		"working":    {stops: []model.Stop{start, delivery}, work: true},
		"moving":     {stops: []model.Stop{start, reposition}, site: "station"},
		"after work": {stops: []model.Stop{start, delivery, reposition}, work: true, site: "station"},
	} {
		route := &model.RouteUpdate{Stops: c.stops}
		if stop, ok := client.Reposition(route); client.HasWork(route) != c.work || stop.Site != c.site || ok != (c.site != "") {
			t.Errorf("%s: work is %v, and the reposition stop %+v", name, client.HasWork(route), stop)
		}
	}
}
