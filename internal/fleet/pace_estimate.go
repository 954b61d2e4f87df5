package fleet

// This file estimates by how much drives take longer than modelled. It keeps a histogram of their
// ratios, in which old drives fade. The median finds the ordinary drives, whatever the outliers
// are, and the estimate is the mean of those near it.

import "math"

const (
	// The bins cover ratios from a quarter to four. A drive outside them is not counted.
	paceBins, binsPerDoubling = 32, 8
	// ordinaryBins is how far from the median a drive is still ordinary: to about 1.8 times.
	ordinaryBins = 7
	// A drive's weight halves in paceHalfLife, as long as minMemory of driving is left.
	paceHalfLife, minMemory = 5 * minute, 30 * minute
	// maxDriveWeight keeps one long drive from outweighing several others.
	maxDriveWeight = 5 * minute
	// The travel model itself counts as a drive of priorWeight, of which each real one leaves
	// priorKept. It stands alone until minDrives have been seen.
	priorWeight, priorKept, minDrives = 15 * minute, 0.7, 3
	// The pace changes by no less than minPaceChange, or than paceStandardErrors of the estimate.
	minPaceChange, paceStandardErrors = 0.03, 1.5
)

// driveTimes is a histogram of drives by the ratio of the time taken to the time expected. Its sums
// are whole numbers, so that every replica has the same ones.
type driveTimes struct {
	Expected [paceBins]instant `json:"expected"`
	Taken    [paceBins]instant `json:"taken"`
	// Seen counts all drives. Remembered counts them as they fade, in thousandths.
	Seen       int     `json:"seen"`
	Remembered int64   `json:"remembered"`
	FadedAt    instant `json:"faded"`
}

func (d *driveTimes) add(expected, taken, now instant) {
	ratio := float64(taken) / float64(expected)
	bin := math.Round(paceBins/2 + binsPerDoubling*math.Log2(ratio))
	if !(bin >= 0 && bin < paceBins) {
		return
	}
	d.fade(now)
	weight := min(expected, maxDriveWeight)
	d.Expected[int(bin)] += weight
	d.Taken[int(bin)] += instant(math.Round(float64(weight) * ratio))
	d.Seen, d.Remembered = d.Seen+1, d.Remembered+1000
}

func (d *driveTimes) fade(now instant) {
	if now-d.FadedAt < minCheckInterval {
		return
	}
	kept := max(math.Exp2(-float64(now-d.FadedAt)/float64(paceHalfLife)), float64(minMemory)/max(float64(minMemory), float64(sum(d.Expected[:]))))
	kept = rounded(kept, 1e6)
	for bin := range d.Expected {
		d.Expected[bin], d.Taken[bin] = instant(float64(d.Expected[bin])*kept), instant(float64(d.Taken[bin])*kept)
	}
	d.Remembered, d.FadedAt = int64(float64(d.Remembered)*kept), now
}

// estimate returns the ratio, and the difference in its logarithm that chance could explain.
func (d *driveTimes) estimate() (ratio, margin float64) {
	if d.Seen < minDrives {
		return 1, math.Inf(1)
	}
	expected, taken, prior := d.Expected, d.Taken, instant(float64(priorWeight)*math.Pow(priorKept, float64(d.Seen)))
	expected[paceBins/2] += prior
	taken[paceBins/2] += prior
	median := 0
	for below, half := expected[0], sum(expected[:])/2; below < half; below += expected[median] {
		median++
	}
	first, end := max(0, median-ordinaryBins), min(paceBins, median+ordinaryBins+1)
	weight := float64(sum(expected[first:end]))
	ratio = float64(sum(taken[first:end])) / weight
	variance := 0.0
	for bin := first; bin < end; bin++ {
		deviation := float64(bin-paceBins/2)/binsPerDoubling*math.Ln2 - math.Log(ratio)
		variance += deviation * deviation * float64(expected[bin]) / weight
	}
	return ratio, max(minPaceChange, paceStandardErrors*math.Sqrt(variance*1000/float64(d.Remembered)))
}

func sum(durations []instant) (total instant) {
	for _, d := range durations {
		total += d
	}
	return total
}
