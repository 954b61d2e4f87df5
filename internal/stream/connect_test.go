package stream

import "testing"

func TestOldServersAreRefused(t *testing.T) {
	t.Parallel()
	for version, supported := range map[string]bool{"1.4.1": false, "2.9.10": false, "2.10.29": false, "2.11.0": true, "2.15.3-dev": true, "3.0.0": true} {
		if err := checkVersion(version); (err == nil) != supported {
			t.Errorf("version %s gives %v", version, err)
		}
	}
}
