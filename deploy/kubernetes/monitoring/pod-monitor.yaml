apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  selector:
    matchLabels:
      sealgate/metrics: "true"
  podMetricsEndpoints:
    - port: sealgate-admin
      path: /metrics
      interval: 30s
      # The alerts and the dashboard look for this job, and group by namespace.
      relabelings:
        - { action: replace, targetLabel: job, replacement: sealgate }
