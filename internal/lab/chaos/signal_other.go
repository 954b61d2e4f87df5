//go:build !unix

package chaos

import "os"

// Only Unix can freeze a process.
var freezeSignal, thawSignal os.Signal
