package eventlog

import (
	"errors"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func TestOnlyAGapThatOtherFleetsDoNotFillCostsARequest(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	f := follow(t, b, "f")
	other, err := f.store.Follow(t.Context(), "other")
	testenv.Must(t, err)
	t.Cleanup(other.Close)
	manifests, err := b.JetStream.Conn().SubscribeSync("$JS.API.STREAM.MSG.GET.>")
	testenv.Must(t, err)
	requestsFor := func(between string) int {
		if sequence := streamtest.Publish(t, b, "baton.in."+between+".setup", vehicle("a")); between == "other" {
			mustRead(t, other, sequence)
		}
		mustRead(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("a")))
		testenv.Must(t, b.JetStream.Conn().Flush())
		n, _, err := manifests.Pending()
		testenv.Must(t, err)
		return n
	}
	if n := requestsFor("other") + requestsFor("other"); n != 0 {
		t.Errorf("known gaps cost %d requests", n)
	}
	if n := requestsFor("unfollowed"); n != len(slots{}) {
		t.Errorf("an unknown gap cost %d requests", n)
	}

	// An entry of its own that the store has seen explains nothing.
	owner := follow(t, b, "f")
	mustRead(t, owner, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("missed")))
	<-f.Next()
	testenv.Must(t, owner.Compact(t.Context()))
	if _, err := read(t, f, streamtest.Publish(t, b, "baton.in.f.setup", vehicle("next"))); !errors.Is(err, ErrStaleState) {
		t.Errorf("an entry after the trim gives %v", err)
	}
}
