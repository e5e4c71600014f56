# What each alert means, and what to do: docs/operations.md. Scrape admin.listen as the job "sealgate".
groups:
  - name: sealgate
    rules:
      - alert: SealgateDown
        expr: up{job="sealgate"} == 0 or absent(up{job="sealgate"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Prometheus cannot scrape sealgate.

      - alert: SealgateKeyServiceUnavailable
        expr: sum by (namespace) (rate(sealgate_refusals_total{code="KEY_SERVICE_UNAVAILABLE"}[2m])) > 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: Logins are refused because the key service fails.

      - alert: SealgateNonceStoreUnavailable
        expr: sum by (namespace) (rate(sealgate_refusals_total{code="NONCE_STORE_UNAVAILABLE"}[2m])) > 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: Logins are refused because the nonce store fails.

      - alert: SealgateUpstreamFailing
        expr: |
          sum by (namespace) (rate(sealgate_refusals_total{code=~"UPSTREAM_FAILED|UPSTREAM_TIMEOUT"}[5m]))
            / sum by (namespace) (rate(sealgate_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The backend fails {{ $value | humanizePercentage }} of requests.

      - alert: SealgateEnvelopesRefused
        # The first term keeps a few stale tabs on a quiet night from counting as a share.
        expr: |
          (sum by (namespace) (rate(sealgate_refusals_total{code=~"E2EE_.+"}[10m])) > 0.05)
            > 0.2 * sum by (namespace) (rate(sealgate_passwords_total{outcome="opened"}[10m]))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than one request is refused for every five passwords that open.

      - alert: SealgateUnprotectedPasswords
        expr: sum by (namespace) (increase(sealgate_passwords_total{outcome="unprotected"}[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: Passwords arrive in clear on a route that no rule covers.

      - alert: SealgateRateLimiting
        expr: sum by (namespace) (rate(sealgate_refusals_total{code="RATE_LIMITED"}[5m])) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Rate limits refuse {{ $value | humanize }} requests a second.

      - alert: SealgateKeyServiceSlow
        expr: |
          histogram_quantile(0.99, sum by (namespace, le) (
            rate(sealgate_key_operation_duration_seconds_bucket{operation="decrypt"}[5m])
          )) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One decryption in a hundred takes over half a second.

      - alert: SealgateKeyRefreshFailing
        expr: increase(sealgate_key_refresh_failures_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot load its key, and keeps the one that it has."

      - alert: SealgateReloadRejected
        expr: sum without (outcome) (increase(sealgate_reloads_total{outcome="rejected"}[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} rejected new settings, and would not start with them."

      - alert: SealgateFileDescriptorsLow
        expr: process_open_fds{job="sealgate"} / process_max_fds{job="sealgate"} > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} uses {{ $value | humanizePercentage }} of its file descriptors."

      - alert: SealgateLogLinesDropped
        expr: increase(sealgate_log_lines_dropped_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} drops log lines, since they are not read fast enough."
