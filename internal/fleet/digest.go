package fleet

import (
	"encoding/json"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Digest returns the digest that a demand's statuses have once it is booked.
func Digest(given *model.Demand) string {
	return digestText(digestWith(unresolved(*given), given.Data))
}

// digestWith returns the hash of a demand as it would be sent with the given data.
func digestWith(d model.Demand, data model.Data) uint64 {
	d.Data = data
	encoded, _ := json.Marshal(&d) // it was decoded from JSON
	return digest(encoded)
}

func digestText(sum uint64) string { return fmt.Sprintf("%016x", sum) }

// unresolved returns a demand without the coordinates that repeat a site's.
func unresolved(d model.Demand) model.Demand {
	d.Pickup.Place, d.Delivery.Place = unresolve(d.Pickup.Place), unresolve(d.Delivery.Place)
	return d
}
