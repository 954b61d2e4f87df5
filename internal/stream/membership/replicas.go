package membership

import "strings"

// groupByService returns the live replicas of each service, and keeps their counts.
func (m *Membership) groupByService(heartbeats map[string]uint64) map[string][]string {
	replicasOf, counts := map[string][]string{}, map[string]int{}
	for replica := range heartbeats {
		_, services, _ := strings.Cut(strings.TrimPrefix(replica, replicaPrefix), ".")
		for service := range strings.SplitSeq(services, ".") {
			replicasOf[service] = append(replicasOf[service], replica)
			counts[service]++
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.replicas = counts
	return replicasOf
}

// Replicas returns how many live replicas run a service.
func (m *Membership) Replicas(service string) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.replicas[service]
}
