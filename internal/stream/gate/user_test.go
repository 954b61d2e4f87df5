package gate

import "testing"

func TestFiltersStayWithinWhatAUserMayRead(t *testing.T) {
	app, dispatcher := user{"city", roleApp}, user{"city", roleDispatcher}
	for filter, want := range map[string][2]bool{
		"baton.out.city.demand.r1":  {true, true},
		"baton.out.city.demand.>":   {true, true},
		"baton.out.city.rejected":   {true, true},
		"baton.out.city.*.r1":       {false, true},
		"baton.out.city.>":          {false, true},
		"baton.out.city2.demand.r1": {false, false},
		"baton.out.*.rejected":      {false, false},
		"":                          {false, false},
	} {
		if got := [2]bool{app.mayRead(filter), dispatcher.mayRead(filter)}; got != want {
			t.Errorf("%q: the app and the dispatcher may read it: got %v, want %v", filter, got, want)
		}
	}
}

func TestOnlyOwnConsumersAreAcknowledged(t *testing.T) {
	for request, want := range map[string]bool{
		"ACK.BATON_OUT.city~app~c.1.2.3.4.5":             true,
		"ACK._.hash.BATON_OUT.city~app~c.1.2.3.4.5":      true,
		"FC.BATON_OUT.city~app~c.x":                      true,
		"FC._.hash.BATON_OUT.city~app~c.x":               true,
		"ACK.BATON_OUT.town~app~c.1.2.3.4.5":             false,
		"ACK.BATON_OUT.city~dispatcher~c.1.2.3.4.5":      false,
		"ACK.BATON_LOG.city~app~c.1.2.3.4.5":             false,
		"ACK.BATON_OUT.city~app~c.BATON_OUT.c.1.2.3.4.5": false,
		"EVENT.BATON_OUT.city~app~c":                     false,
		"EVENT":                                          false,
		"EVENT.a":                                        false,
		"ACK":                                            false,
	} {
		if got := (user{"city", roleApp}).mayAcknowledge(request); got != want {
			t.Errorf("%s: got %t", request, got)
		}
	}
}
