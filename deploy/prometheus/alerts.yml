# The thresholds suit a fleet that takes demands for the next few minutes.
groups:
  - name: baton
    rules:
      - alert: BatonAbsent
        expr: absent(up{job="baton"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No Baton process answers.
          description: NATS keeps taking inputs, but nothing plans them.

      - alert: BatonReplicaDown
        expr: up{job="baton"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          description: Its fleets move to another replica of the service, if there is one.

      - alert: BatonNotPlanning
        expr: >-
          sum by (fleet) (increase(baton_inputs_total{kind="demands"}[5m])) > 0
          unless sum by (fleet) (changes(baton_plan_version[6m])) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: Fleet {{ $labels.fleet }} gets demands but no new plan.
          description: Check /readyz of the optimizer and the publisher, and whether the demands are rejected.

      - alert: BatonBacklog
        expr: max by (fleet, service) (baton_backlog_messages) > 1000
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} is {{ $value }} messages behind on fleet {{ $labels.fleet }}."
          description: Give the service more CPU, or spread the fleets over more replicas.

      - alert: BatonSlowAnswers
        expr: histogram_quantile(0.99, sum by (le) (rate(baton_demand_to_plan_seconds_bucket[5m]))) > 2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The p99 time from a demand to its first status is {{ $value | humanizeDuration }}.
          description: The dashboard shows which phase takes the time.

      - alert: BatonPlanFailedVerification
        expr: sum by (fleet) (increase(baton_failed_verifications_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: A plan of fleet {{ $labels.fleet }} broke a rule and was not published.
          description: The last valid plan stays in effect. This is a bug in Baton, so save the case with `baton snapshot`.

      - alert: BatonSolverPanic
        expr: sum by (fleet) (increase(baton_solver_panics_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: The solver panicked on fleet {{ $labels.fleet }}.
          description: The last valid plan stays in effect. This is a bug in Baton, so save the case with `baton snapshot`.

      - alert: BatonMessageSetAside
        expr: sum by (fleet) (increase(baton_set_aside_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A message of fleet {{ $labels.fleet }} could not be processed.
          description: It is kept in the stream BATON_ASIDE, and blocks nothing.

      - alert: BatonColdStarts
        expr: sum(rate(baton_cache_write_failures_total[10m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Fronts are not being cached.
          description: Planning continues, but a fleet's next owner will start cold. Check Redis.

      - alert: BatonInputsRejected
        expr: sum by (fleet) (rate(baton_rejected_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: An app keeps sending bad input to fleet {{ $labels.fleet }}.
          description: The fleet's `rejected` subject names the fields.

      - alert: BatonDemandsUnassigned
        expr: max by (fleet) (baton_unassigned_demands) > 10
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Fleet {{ $labels.fleet }} has {{ $value }} unassigned demands.
          description: The console gives the reason for each.
