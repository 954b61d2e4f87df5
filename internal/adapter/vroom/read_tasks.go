package vroom

import "github.com/baton-dispatch/baton/pkg/model"

const maxPriority = 100

func (r *reader) readJob(o *object) {
	t := r.readTask(o, r.readRequest(o), jobStep)
	deliveryKey := "delivery"
	if o.has("amount") && !o.has("pickup") && !o.has("delivery") {
		deliveryKey = "amount"
	} else if o.take("amount") != nil {
		o.addf(o.pathOf("amount"), model.CodeConflict, "is the old name of delivery, and cannot be given with delivery or pickup")
	}
	t.pickup, t.delivery = r.readAmount(o, "pickup"), r.readAmount(o, deliveryKey)
	if !t.pickup.isZero() && !t.delivery.isZero() {
		o.unsupported(o.pathOf("pickup"), "a job with both a pickup and a delivery")
	}
}

func (r *reader) readShipment(o *object) {
	o.require("pickup", "delivery")
	request, size := r.readRequest(o), r.readAmount(o, "amount")
	o.child("pickup", func(o *object) { r.readTask(o, request, pickupStep).pickup = size })
	o.child("delivery", func(o *object) { r.readTask(o, request, deliveryStep).delivery = size })
}

func (r *reader) readRequest(o *object) *request {
	request := &request{path: o.path}
	o.value("skills", &request.skills)
	if o.value("priority", &request.priority) && request.priority > maxPriority {
		o.addf(o.pathOf("priority"), model.CodeInvalid, "must be from 0 to %d", maxPriority)
	}
	r.requests = append(r.requests, request)
	return request
}

func (r *reader) readTask(o *object, request *request, kind string) *task {
	t := &task{path: o.path, kind: kind, request: request}
	request.tasks = append(request.tasks, t)
	o.require("id")
	if o.value("id", &t.id) && r.ids[taskID{kind, t.id}] {
		o.addf(o.pathOf("id"), model.CodeDuplicate, "another %s has the id %d", kind, t.id)
	}
	r.ids[taskID{kind, t.id}] = true
	o.value("description", &t.description)
	if t.at = r.readLocation(o, "location"); t.at == nil {
		o.addf(o.path, model.CodeMissing, "needs location or location_index")
	}
	t.setup, t.service, t.window = r.readTaskTime(o, request, "setup"), r.readTaskTime(o, request, "service"), readWindows(o)
	return t
}

// readTaskTime reads a setup or a service, which must be the same for every vehicle that could do it.
func (r *reader) readTaskTime(o *object, request *request, key string) float64 {
	var byType map[string]uint32
	usual := readSeconds(o, key)
	if !o.value(key+"_per_type", &byType) {
		return usual
	}
	seconds := usual
	for i, v := range r.eligible(request) {
		own := usual
		if given, ok := byType[v.kind]; ok {
			own = float64(given)
		}
		if i > 0 && own != seconds {
			o.unsupported(o.pathOf(key+"_per_type"), "a time that differs among the vehicles that could do the task")
			break
		}
		seconds = own
	}
	return seconds
}
