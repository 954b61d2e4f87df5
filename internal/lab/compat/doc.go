// Package compat holds the tests that keep a build compatible with the last
// release: its Go API, the names that users depend on, and its stores. It also
// checks that the service imports nothing of the simulator or the lab.
//
// The folder testdata/released describes the last release, and each folder
// testdata/format-N holds a store of that format. `make record-release` renews
// the first, and adds a store if the format is new. A store is never rewritten.
package compat
