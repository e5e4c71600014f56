# promtool test rules deploy/prometheus/alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a replica is down for longer than a restart
    interval: 1m
    input_series:
      - series: up{job="sealgate",instance="one"}
        values: 1 0x10
      - series: up{job="sealgate",instance="two"}
        values: 1 0 0 1x10
    alert_rule_test:
      - { alertname: SealgateDown, eval_time: 3m, exp_alerts: [] }
      - alertname: SealgateDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, job: sealgate, instance: one }
            exp_annotations:
              summary: Prometheus cannot scrape sealgate.

  - name: no replica is left
    interval: 1m
    input_series:
      - series: up{job="other"}
        values: 1x10
    alert_rule_test:
      - alertname: SealgateDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, job: sealgate }
            exp_annotations:
              summary: Prometheus cannot scrape sealgate.

  - name: the key service stays away, while a single failure elsewhere passes
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="KEY_SERVICE_UNAVAILABLE"}
        values: 0+5x10
      - series: sealgate_refusals_total{namespace="b",code="KEY_SERVICE_UNAVAILABLE"}
        values: 0 0 1x10
    alert_rule_test:
      - { alertname: SealgateKeyServiceUnavailable, eval_time: 2m, exp_alerts: [] }
      - alertname: SealgateKeyServiceUnavailable
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: a }
            exp_annotations:
              summary: Logins are refused because the key service fails.

  - name: the store stays away, while a failover elsewhere passes
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="NONCE_STORE_UNAVAILABLE"}
        values: 0+5x10
      - series: sealgate_refusals_total{namespace="b",code="NONCE_STORE_UNAVAILABLE"}
        values: 0 0 300x10
    alert_rule_test:
      - { alertname: SealgateNonceStoreUnavailable, eval_time: 2m, exp_alerts: [] }
      - alertname: SealgateNonceStoreUnavailable
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: a }
            exp_annotations:
              summary: Logins are refused because the nonce store fails.

  - name: one backend fails a tenth of requests, another a hundredth
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="UPSTREAM_FAILED"}
        values: 0+6x20
      - series: sealgate_refusals_total{namespace="a",code="UPSTREAM_TIMEOUT"}
        values: 0+4x20
      - series: sealgate_requests_total{namespace="a"}
        values: 0+100x20
      - series: sealgate_refusals_total{namespace="b",code="UPSTREAM_FAILED"}
        values: 0+1x20
      - series: sealgate_requests_total{namespace="b"}
        values: 0+100x20
    alert_rule_test:
      - alertname: SealgateUpstreamFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: a }
            exp_annotations:
              summary: The backend fails 10% of requests.

  - name: many envelopes are refused, unlike on a busy site and a quiet one
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="E2EE_NONCE_INVALID"}
        values: 0+30x30
      - series: sealgate_passwords_total{namespace="a",outcome="opened"}
        values: 0+60x30
      - series: sealgate_refusals_total{namespace="busy",code="E2EE_NONCE_INVALID"}
        values: 0+30x30
      - series: sealgate_passwords_total{namespace="busy",outcome="opened"}
        values: 0+6000x30
      - series: sealgate_refusals_total{namespace="quiet",code="E2EE_NONCE_INVALID"}
        values: 0+1x30
      - series: sealgate_passwords_total{namespace="quiet",outcome="opened"}
        values: 0+1x30
    alert_rule_test:
      - alertname: SealgateEnvelopesRefused
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: a }
            exp_annotations:
              summary: More than one request is refused for every five passwords that open.

  - name: no password has ever opened
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="E2EE_REQUIRED"}
        values: 0+30x30
      - series: sealgate_passwords_total{namespace="a",outcome="opened"}
        values: 0x30
    alert_rule_test:
      - alertname: SealgateEnvelopesRefused
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: a }
            exp_annotations:
              summary: More than one request is refused for every five passwords that open.

  - name: a single password in clear
    interval: 1m
    input_series:
      - series: sealgate_passwords_total{namespace="a",outcome="unprotected"}
        values: 0x5 1x90
    alert_rule_test:
      - { alertname: SealgateUnprotectedPasswords, eval_time: 4m, exp_alerts: [] }
      - alertname: SealgateUnprotectedPasswords
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: a }
            exp_annotations:
              summary: Passwords arrive in clear on a route that no rule covers.
      - { alertname: SealgateUnprotectedPasswords, eval_time: 80m, exp_alerts: [] }

  - name: rate limits bite for long
    interval: 1m
    input_series:
      - series: sealgate_refusals_total{namespace="a",code="RATE_LIMITED"}
        values: 0+120x20
      - series: sealgate_refusals_total{namespace="b",code="RATE_LIMITED"}
        values: 0+10x20
    alert_rule_test:
      - { alertname: SealgateRateLimiting, eval_time: 8m, exp_alerts: [] }
      - alertname: SealgateRateLimiting
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: a }
            exp_annotations:
              summary: Rate limits refuse 2 requests a second.

  - name: one key service is slow, another quick
    interval: 1m
    input_series:
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="a",operation="decrypt",le="0.5"}
        values: 0+90x20
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="a",operation="decrypt",le="1"}
        values: 0+100x20
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="a",operation="decrypt",le="+Inf"}
        values: 0+100x20
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="b",operation="decrypt",le="0.5"}
        values: 0+100x20
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="b",operation="decrypt",le="1"}
        values: 0+100x20
      - series: sealgate_key_operation_duration_seconds_bucket{namespace="b",operation="decrypt",le="+Inf"}
        values: 0+100x20
    alert_rule_test:
      - alertname: SealgateKeyServiceSlow
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: a }
            exp_annotations:
              summary: One decryption in a hundred takes over half a second.

  - name: one replica's refresh fails each time, another's once
    interval: 1m
    input_series:
      - series: sealgate_key_refresh_failures_total{instance="one"}
        values: 0+1x20
      - series: sealgate_key_refresh_failures_total{instance="two"}
        values: 0x8 1x12
    alert_rule_test:
      - alertname: SealgateKeyRefreshFailing
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, instance: one }
            exp_annotations:
              summary: one cannot load its key, and keeps the one that it has.

  - name: a reload is rejected
    interval: 1m
    input_series:
      - series: sealgate_reloads_total{instance="one",outcome="rejected"}
        values: 0x5 1x10
      - series: sealgate_reloads_total{instance="two",outcome="applied"}
        values: 0x5 1x10
    alert_rule_test:
      - { alertname: SealgateReloadRejected, eval_time: 4m, exp_alerts: [] }
      - alertname: SealgateReloadRejected
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: one }
            exp_annotations:
              summary: one rejected new settings, and would not start with them.

  - name: file descriptors run low
    interval: 1m
    input_series:
      - series: process_open_fds{job="sealgate",instance="one"}
        values: 100x5 900x10
      - series: process_max_fds{job="sealgate",instance="one"}
        values: 1000x16
    alert_rule_test:
      - { alertname: SealgateFileDescriptorsLow, eval_time: 5m, exp_alerts: [] }
      - alertname: SealgateFileDescriptorsLow
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, instance: one, job: sealgate }
            exp_annotations:
              summary: one uses 90% of its file descriptors.

  - name: log lines are dropped for a moment
    interval: 1m
    input_series:
      - series: sealgate_log_lines_dropped_total{instance="one"}
        values: 0x5 40x20
    alert_rule_test:
      - { alertname: SealgateLogLinesDropped, eval_time: 4m, exp_alerts: [] }
      - alertname: SealgateLogLinesDropped
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, instance: one }
            exp_annotations:
              summary: one drops log lines, since they are not read fast enough.
      - { alertname: SealgateLogLinesDropped, eval_time: 20m, exp_alerts: [] }
