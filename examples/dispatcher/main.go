// Dispatcher puts a van on the road, prints its routes, and stands in for its
// driver by reporting one stop as done every few seconds.
//
//	go run ./examples/dispatcher [-nats URL] [-fleet NAME] [-pace 3s]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const van = "van-1"

func main() {
	url := flag.String("nats", nats.DefaultURL, "NATS server")
	fleet := flag.String("fleet", "city", "name of the fleet")
	pace := flag.Duration("pace", 3*time.Second, "time that the driver takes for a stop")
	flag.Parse()
	if err := dispatch(context.Background(), *url, *fleet, *pace); err != nil {
		log.Fatal(err)
	}
}

func dispatch(ctx context.Context, url, name string, pace time.Duration) error {
	nc, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer nc.Close()
	fleet := client.New(nc, name)

	err = fleet.Setup(ctx, model.Setup{Vehicles: []model.Vehicle{{
		ID:       van,
		Start:    model.Place{Lat: new(47.638), Lon: new(6.863)},
		Capacity: model.Load{"seats": 3, "parcels": 10},
	}}})
	if err != nil {
		return err
	}
	fmt.Println(van, "is on duty")

	routes := make(chan []model.Stop)
	_, err = fleet.Follow(ctx, client.Handlers{
		Route: func(route model.RouteUpdate) {
			if route.Vehicle == van {
				routes <- route.Stops
			}
		},
		Rejection: func(rejection model.Rejection) { log.Printf("rejected on %s: %v", rejection.Subject, rejection.Errors) },
	})
	if err != nil {
		return err
	}
	return drive(ctx, fleet, routes, time.Tick(pace))
}

func drive(ctx context.Context, fleet *client.Client, routes <-chan []model.Stop, ticks <-chan time.Time) error {
	var ahead []model.Stop
	finished := map[model.Done]bool{}
	for {
		select {
		case stops := <-routes:
			// A route replaces the previous one. If it was sent before a report arrived, it
			// still lists that finished stop.
			ahead = slices.DeleteFunc(slices.Clone(stops), func(stop model.Stop) bool {
				return stop.Demand == "" || finished[done(stop)]
			})
			for _, stop := range ahead {
				fmt.Printf("to do: %s of %s at %s\n", stop.Type, stop.Demand, stop.Start.Local().Format(time.TimeOnly))
			}
		case <-ticks:
			if len(ahead) == 0 {
				continue
			}
			stop := ahead[0]
			if err := fleet.Report(ctx, model.Report{Vehicle: van, Done: []model.Done{done(stop)}}); err != nil {
				return err
			}
			ahead, finished[done(stop)] = ahead[1:], true
			fmt.Printf("done: %s of %s\n", stop.Type, stop.Demand)
		}
	}
}

func done(stop model.Stop) model.Done {
	step := stop.Step()
	return model.Done{Type: step.Type, Demand: step.Demand, Site: step.Site}
}
