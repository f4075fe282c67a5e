# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: a healthy service that is working off a backlog raises nothing
    interval: 1m
    input_series:
      - { series: 'fusion_lag{job="f", partition="0"}', values: 900000-1000x90 }
      - { series: 'fusion_cluster{job="f", of="rejected"}', values: 0+1x90 }
      - { series: 'fusion_records_total{job="f", kind="observation"}', values: 0+100x90 }
      - { series: 'fusion_filter_consistency_bucket{job="f", le="0.25"}', values: 0+10x90 }
      - { series: 'fusion_filter_consistency_bucket{job="f", le="4"}', values: 0+97x90 }
      - { series: 'fusion_filter_consistency_count{job="f"}', values: 0+100x90 }
      - { series: 'fusion_troubles{job="f", instance="a"}', values: 0x90 }
      - { series: 'fusion_faults_total{job="f", instance="a"}', values: 0x90 }
      - { series: 'up{job="f", instance="a"}', values: 1x90 }
      - { series: 'up{job="another", instance="z"}', values: 0x90 }
      - { series: 'fusion_cluster{job="f", of="nodes"}', values: 1x20 2x70 }
      - { series: 'fusion_cluster{job="f", of="cycle"}', values: 1x30 2x60 }
      - { series: 'fusion_conjunctions{job="f", of="open"}', values: 40x90 }
      - { series: 'fusion_conjunctions{job="f", of="warnings"}', values: 0x90 }
      - { series: 'fusion_stations{job="f", health="healthy"}', values: 5x90 }
      - { series: 'fusion_stations{job="f", health="untested"}', values: 1x90 }
      - { series: 'fusion_stations{job="f", health="suspect"}', values: 0x90 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 80m, exp_samples: [] }

  - name: each trouble raises its alert
    interval: 1m
    input_series:
      - { series: 'fusion_lag{job="f", partition="0"}', values: 0+1000x90 }
      - { series: 'fusion_cluster{job="f", of="rejected"}', values: 0+10x90 }
      - { series: 'fusion_records_total{job="f", kind="observation"}', values: 0+100x90 }
      - { series: 'fusion_filter_consistency_bucket{job="f", le="0.25"}', values: 0+70x90 }
      - { series: 'fusion_filter_consistency_bucket{job="f", le="4"}', values: 0+75x90 }
      - { series: 'fusion_filter_consistency_count{job="f"}', values: 0+100x90 }
      - { series: 'fusion_troubles{job="f", instance="a"}', values: 1x90 }
      - { series: 'fusion_faults_total{job="f", instance="a"}', values: 0x40 1x50 }
      - { series: 'fusion_cluster{job="f", of="nodes"}', values: 2x60 1x30 }
      - { series: 'fusion_cluster{job="f", of="cycle"}', values: 7x90 }
      - { series: 'fusion_conjunctions{job="f", of="warnings"}', values: 0x70 1x20 }
      - { series: 'fusion_stations{job="f", health="suspect"}', values: 0x40 1x50 }
      - { series: 'fusion_stations{job="f", health="corrected"}', values: 0x70 1x20 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - { labels: '{alertname="FusionFallsBehind"}', value: 1 }
          - { labels: '{alertname="FusionRejectsObservations"}', value: 1 }
          - { labels: '{alertname="FusionFiltersTooSure"}', value: 1 }
          - { labels: '{alertname="FusionFiltersTooCautious"}', value: 1 }
          - { labels: '{alertname="FusionStationFaulty"}', value: 1 }
          - { labels: '{alertname="FusionStationCorrected"}', value: 1 }
          - { labels: '{alertname="FusionCollisionRisk"}', value: 1 }
          - { labels: '{alertname="FusionNodeWaits"}', value: 1 }
          - { labels: '{alertname="FusionFault"}', value: 1 }
          - { labels: '{alertname="FusionNodeDown"}', value: 1 }
          - { labels: '{alertname="FusionCycleStuck"}', value: 1 }
      - expr: count by (alertname) (ALERTS{alertname="FusionSilent", alertstate="firing"})
        eval_time: 110m
        exp_samples:
          - { labels: '{alertname="FusionSilent"}', value: 1 }
