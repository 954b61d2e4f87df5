package console

import (
	"cmp"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// maxListed bounds each list of a frame.
const maxListed = 50

// receipt says where and when the stream stored a message.
type receipt struct {
	Sequence uint64    `json:"sequence"`
	Stored   time.Time `json:"stored"`
}

// notice is an output that needs a person.
type notice[T any] struct {
	receipt
	Message T `json:"message"`
}

// noticeList counts the notices of one kind, and holds the latest of them, newest first.
type noticeList[T any] struct {
	Count  int         `json:"count"`
	Latest []notice[T] `json:"latest"`
}

func listNotices[T any](notices []notice[T], count int) noticeList[T] {
	latest := append([]notice[T]{}, notices...)
	slices.SortFunc(latest, func(a, b notice[T]) int { return cmp.Compare(b.Sequence, a.Sequence) })
	return noticeList[T]{count, latest[:min(len(latest), maxListed)]}
}

// trouble is the list that a demand is on. It is on one at most.
type trouble string

const (
	stranded   trouble = "stranded"
	unassigned trouble = "unassigned"
	late       trouble = "late"
	// refused demands were left unassigned for good.
	refused trouble = "refused"
)

// troubleOf returns the worst that is wrong with a demand, if anything is.
func troubleOf(status *model.Status) trouble {
	switch {
	case status.Final && status.State == model.StateUnassigned:
		return refused
	case status.Final:
		return ""
	case status.Stranded || status.Reason == model.Stranded:
		return stranded
	case status.State == model.StateUnassigned || status.Reason != "":
		return unassigned
	case status.Late:
		return late
	}
	return ""
}

// demandSummary is sent in place of the statuses, which are too many.
type demandSummary struct {
	// Open counts by state the demands that have no final status.
	Open     map[model.State]int                   `json:"open"`
	Troubles map[trouble]noticeList[*model.Status] `json:"troubles"`
}

// tally follows a fleet's statuses. It holds the open demands and the latest refusals.
type tally struct {
	open     map[string]model.State
	troubled map[string]notice[*model.Status]
	// refusals are the latest of refusalCount, oldest first.
	refusals     []notice[*model.Status]
	refusalCount int
}

func newTally() *tally {
	return &tally{open: map[string]model.State{}, troubled: map[string]notice[*model.Status]{}}
}

func (t *tally) record(status *model.Status, r receipt) {
	// The lists do not show these, which are most of a status's size.
	status.Data, status.History, status.Answer = "", nil, nil
	id, kind := status.Demand, troubleOf(status)
	t.open[id] = status.State
	if status.Final {
		delete(t.open, id)
	}
	// A refused demand may be booked again.
	if i := slices.IndexFunc(t.refusals, func(old notice[*model.Status]) bool { return old.Message.Demand == id }); i >= 0 {
		t.refusals, t.refusalCount = slices.Delete(t.refusals, i, i+1), t.refusalCount-1
	}
	// A demand keeps its place on a list while only its times change.
	if old, ok := t.troubled[id]; ok && troubleOf(old.Message) == kind {
		r = old.receipt
	}
	delete(t.troubled, id)
	if kind == refused {
		t.refusals, t.refusalCount = lastN(append(t.refusals, notice[*model.Status]{r, status}), maxListed), t.refusalCount+1
	} else if kind != "" {
		t.troubled[id] = notice[*model.Status]{r, status}
	}
}

func (t *tally) summary() *demandSummary {
	s := &demandSummary{Open: map[model.State]int{}, Troubles: map[trouble]noticeList[*model.Status]{}}
	for _, state := range t.open {
		s.Open[state]++
	}
	byKind := map[trouble][]notice[*model.Status]{}
	for _, n := range t.troubled {
		kind := troubleOf(n.Message)
		byKind[kind] = append(byKind[kind], n)
	}
	for kind, notices := range byKind {
		s.Troubles[kind] = listNotices(notices, len(notices))
	}
	if t.refusalCount > 0 {
		s.Troubles[refused] = listNotices(t.refusals, t.refusalCount)
	}
	return s
}
