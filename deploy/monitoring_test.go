package deploy

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// fromPrometheus are the names that a scrape with prometheus.yml adds.
var fromPrometheus = []string{"up", "job", "instance", "role"}

var (
	// A metric has an underscore and, unlike a function, no bracket after it.
	selector  = regexp.MustCompile(`(?:^|[\s(])(up|[a-z]+(?:_[a-z0-9]+)+)(?:\{([^}]*)\})?(?:[\s\[),]|$)`)
	matcher   = regexp.MustCompile(`(\w+)(?:=~|!~|!=|=)"[^"]*"`)
	groupedBy = regexp.MustCompile(`\bby \(([^)]*)\)`)
	quoted    = regexp.MustCompile(`\{\{ ?(?:\$labels\.)?(\w+) ?\}\}`)
)

// query is a PromQL expression, and the text in which its labels are quoted.
type query struct{ expr, text string }

func TestAlertsAndDashboardUseMetricsThatExist(t *testing.T) {
	address := testenv.FreeAddr(t)
	server := testenv.Serve(t, "--listen", address, "--data", t.TempDir(), "--budget", "50ms")
	planOneRide(t, testenv.Connect(t, address))

	queries := append(alertQueries(t), dashboardQueries(t)...)
	var faults []string
	defer func() {
		for _, fault := range faults {
			t.Error(fault)
		}
	}()
	// Some metrics are set just after the status is sent.
	testenv.Eventually(t, "/metrics to have all that the queries name", func() bool {
		_, page, err := server.Get(t.Context(), "/metrics")
		testenv.Must(t, err)
		faults = nil
		for _, q := range queries {
			for _, name := range q.unknown(page) {
				faults = append(faults, name+" is not exported, in: "+q.expr)
			}
		}
		return faults == nil
	})
}

func TestMisspeltQueriesAreFound(t *testing.T) {
	const page = `baton_inputs_total{fleet="f",kind="demands"} 1` + "\n"
	for q, want := range map[query]string{
		{`sum by (kind) (rate(baton_inputs_total{fleet=~"$fleet"}[$__rate_interval]))`, "{{kind}}"}: "",
		{`rate(baton_input_total[5m])`, ""}:                 "baton_input_total",
		{`baton_inputs_total{kind="demand"}`, ""}:           `kind="demand"`,
		{`baton_inputs_total{type!="demands"}`, ""}:         "type",
		{`sum by (fleet, phase) (baton_inputs_total)`, ""}:  "phase",
		{`baton_inputs_total > 0`, "{{ $labels.service }}"}: "service",
		{`vector(1)`, ""}: "any metric",
	} {
		if got := strings.Join(q.unknown(page), " "); got != want {
			t.Errorf("%s: got %q, want %q", q.expr, got, want)
		}
	}
}

// unknown lists the metrics, labels and label values that the page of metrics lacks.
func (q query) unknown(page string) (missing []string) {
	var labels []string
	for _, match := range slices.Concat(groupedBy.FindAllStringSubmatch(q.expr, -1), quoted.FindAllStringSubmatch(q.text, -1)) {
		labels = append(labels, strings.Split(match[1], ", ")...)
	}
	selectors := selector.FindAllStringSubmatch(q.expr, -1)
	if selectors == nil {
		return []string{"any metric"}
	}
	for _, match := range selectors {
		series := strings.Join(regexp.MustCompile(`(?m)^`+match[1]+`[{ ].*`).FindAllString(page, -1), "\n")
		need := func(name, text string) {
			if !strings.Contains(series, text) && !slices.Contains(fromPrometheus, name) {
				missing = append(missing, strings.TrimSuffix(text, `="`))
			}
		}
		need(match[1], match[1])
		for _, label := range labels {
			need(label, label+`="`)
		}
		for _, test := range matcher.FindAllStringSubmatch(match[2], -1) {
			if name := test[1]; strings.HasPrefix(test[0], name+`="`) {
				need(name, test[0])
			} else {
				need(name, name+`="`)
			}
		}
	}
	return missing
}

func alertQueries(t *testing.T) (queries []query) {
	t.Helper()
	var file struct {
		Groups []struct {
			Rules []struct {
				Expr        string
				Annotations struct{ Summary, Description string }
			}
		}
	}
	read(t, "prometheus/alerts.yml", &file)
	for _, group := range file.Groups {
		for _, rule := range group.Rules {
			queries = append(queries, query{rule.Expr, rule.Annotations.Summary + rule.Annotations.Description})
		}
	}
	if queries == nil {
		t.Fatal("there are no alerts")
	}
	return queries
}

func dashboardQueries(t *testing.T) (queries []query) {
	t.Helper()
	var file struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Targets []struct {
				Expr   string
				Legend string `yaml:"legendFormat"`
			}
		}
	}
	read(t, "grafana/dashboard.json", &file)
	for _, panel := range file.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, query{target.Expr, target.Legend})
		}
	}
	if queries == nil {
		t.Fatal("the dashboard has no queries")
	}
	for _, variable := range file.Templating.List {
		if variable.Type == "query" {
			queries = append(queries, query{expr: variable.Query})
		}
	}
	return queries
}

// read decodes a YAML or JSON file.
func read(t *testing.T, path string, into any) {
	t.Helper()
	content, err := os.ReadFile(path)
	testenv.Must(t, err)
	testenv.Must(t, yaml.Unmarshal(content, into))
}
