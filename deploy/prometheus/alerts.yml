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

      - alert: BatonServiceMissing
        expr: max by (service) (baton_service_replicas) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica runs the {{ $labels.service }}.
          description: Inputs are stored, and nobody gets an answer until one is started.

      - alert: BatonNotReady
        expr: baton_ready == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot store or plan."
          description: Its /readyz gives the cause, such as a full disk or a NATS server that refuses writes.

      - alert: BatonDemandUnanswered
        expr: max by (fleet) (baton_oldest_unanswered_seconds) > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A booking of fleet {{ $labels.fleet }} has had no answer for {{ $value | humanizeDuration }}.
          description: Check that an optimizer and a publisher run, and look for the fleet in their /readyz and logs.

      - alert: BatonFleetFailing
        expr: sum by (fleet) (increase(baton_worker_failures_total[2m])) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: A service keeps failing for fleet {{ $labels.fleet }}.
          description: The fleet is not being served. /readyz gives the cause, such as a damaged checkpoint.

      - alert: BatonStorageFault
        expr: sum by (fleet) (increase(baton_storage_faults_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Stored data of fleet {{ $labels.fleet }} was damaged or lost.
          description: The log says what was found and whether it was repaired. Check the disk.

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

      - alert: BatonDemandsRefused
        expr: >-
          sum by (fleet, reason) (increase(baton_outcomes_total{state="unassigned", final="true"}[30m])) >= 5
          and sum by (fleet, reason) (increase(baton_outcomes_total{state="unassigned", final="true"}[30m]))
          > on (fleet) group_left() 0.2 * sum by (fleet) (increase(baton_outcomes_total{final="true"}[30m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Fleet {{ $labels.fleet }} leaves over a fifth of its demands unserved as {{ $labels.reason }}.
          description: For fleet_busy or time, it needs more vehicles or wider windows. For the other reasons, check the bookings and the vehicles.

      - alert: BatonDemandsLate
        expr: max by (fleet) (baton_late_demands) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Fleet {{ $labels.fleet }} has {{ $value }} late demands.
          description: The status of each gives the cause.

      - alert: BatonDemandStranded
        expr: max by (fleet) (baton_stranded_demands) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Fleet {{ $labels.fleet }} has {{ $value }} riders or loads stuck on the way.
          description: They were picked up, and their vehicle cannot go on. Check that another is coming.

      - alert: BatonVehicleSilent
        expr: max by (fleet) (baton_troubled_vehicles{condition="silent"}) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Fleet {{ $labels.fleet }} has {{ $value }} overdue vehicles that do not report.
          description: They get no new work, and their waiting riders are moved. Call the drivers.

      - alert: BatonVehicleOutOfService
        expr: >-
          max by (fleet) (baton_troubled_vehicles{condition="out_of_service"})
          > min by (fleet) (min_over_time(baton_troubled_vehicles{condition="out_of_service"}[15m]))
        labels: {severity: warning}
        annotations:
          summary: A vehicle of fleet {{ $labels.fleet }} has gone out of service, and {{ $value }} are now out.
          description: Its work is planned again. Check for stranded riders.
