# For Prometheus's rule_files. Scrape every node under one job. The thresholds are starting points, not learnt from a real service.
groups:
  - name: fusion
    rules:
      # Every node reports every partition. A backlog that shrinks is no cause for alarm.
      - alert: FusionFallsBehind
        expr: max by (job, partition) (fusion_lag) > 10000 and max by (job, partition) (delta(fusion_lag[10m])) >= 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Partition {{ $labels.partition }} is behind and not catching up. Add nodes.

      # The cluster's count takes in what is rejected at a mark, such as an observation of an unknown station.
      - alert: FusionRejectsObservations
        expr: >-
          max by (job) (delta(fusion_cluster{of="rejected"}[30m])) > 10
          and max by (job) (delta(fusion_cluster{of="rejected"}[30m]))
          > 0.05 * sum by (job) (increase(fusion_records_total{kind=~"observation|rejection"}[30m]))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5 % of observations are rejected. /api/v1/rejections says why.

      # An honest filter's innovations are beyond twice their sigma in 5 % of updates with one number, and in fewer with more.
      - alert: FusionFiltersTooSure
        expr: >-
          sum by (job) (increase(fusion_filter_consistency_bucket{le=~"4|4.0"}[1h]))
          < 0.85 * (sum by (job) (increase(fusion_filter_consistency_count[1h])) > 100)
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Residuals are larger than the filters expect. /api/v1/stations/calibration may show whose.

      # They are within half their sigma in 38 % of updates with one number, and in fewer with more.
      - alert: FusionFiltersTooCautious
        expr: >-
          sum by (job) (increase(fusion_filter_consistency_bucket{le="0.25"}[1h]))
          > 0.6 * (sum by (job) (increase(fusion_filter_consistency_count[1h])) > 100)
        for: 15m
        labels: { severity: info }
        annotations:
          summary: Residuals are smaller than the filters expect. A station's sigmas may be too large.

      # Its orbits may be wrong, or are less precise than they could be.
      - alert: FusionStationFaulty
        expr: max by (job, health) (fusion_stations{health=~"suspect|faulty"}) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: A station seems wrong, and is not corrected. /api/v1/stations/calibration says which and how.

      # The orbits allow for it. The alert ends when the station is repaired, or its table declares what was found.
      - alert: FusionStationCorrected
        expr: max by (job) (fusion_stations{health="corrected"}) > 0
        labels: { severity: info }
        annotations:
          summary: A station is not as its table says. /api/v1/stations/calibration says which and how.

      # Only with --screen. The threshold is the service's own --risk-threshold.
      - alert: FusionCollisionRisk
        expr: max by (job) (fusion_conjunctions{of="warnings"}) > 0
        labels: { severity: critical }
        annotations:
          summary: A probability of collision has passed the threshold. /api/v1/conjunctions has the encounters.

      - alert: FusionNodeWaits
        expr: fusion_troubles > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is waiting for the broker, the database or the cluster. /health says which."

      # Prometheus cannot scrape it, or the cluster has lately had more members. The second ends after an hour.
      - alert: FusionNodeDown
        expr: >-
          (up == 0 and on (job) count by (job) (fusion_troubles))
          or max by (job) (fusion_cluster{of="nodes"}) < max by (job) (max_over_time(fusion_cluster{of="nodes"}[1h]))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A node is down, and the others carry its share.

      # An idle feed closes no cycle either, so there must be records, read or unread.
      - alert: FusionCycleStuck
        expr: >-
          max by (job) (changes(fusion_cluster{of="cycle"}[2h])) == 0
          and on (job) (
            max by (job) (min_over_time(fusion_lag[10m])) > 0
            or sum by (job) (increase(fusion_records_total[1h] offset 10m)) > 0
          )
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No cycle has closed for two hours, though records have come. /health may say why.

      - alert: FusionFault
        expr: increase(fusion_faults_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} had an internal failure. Its log says where."

      - alert: FusionSilent
        expr: absent(fusion_troubles)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No node answers.
