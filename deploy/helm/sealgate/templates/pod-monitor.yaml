{{- if .Values.podMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
{{ include "sealgate.metadata" (dict "root" . "labels" .Values.podMonitor.labels) }}
spec:
  selector:
    matchLabels: {{- include "sealgate.selectorLabels" . | nindent 6 }}
  podMetricsEndpoints:
    - port: sealgate-admin
      path: /metrics
      interval: {{ .Values.podMonitor.interval }}
      {{- /* The alerts and the dashboard look for this job, and group by namespace. */}}
      relabelings:
        - { action: replace, targetLabel: job, replacement: sealgate }
{{- end }}
