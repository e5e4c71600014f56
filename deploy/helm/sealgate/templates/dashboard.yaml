{{- if .Values.dashboard.enabled -}}
apiVersion: v1
kind: ConfigMap
{{ include "sealgate.metadata" (dict "root" . "suffix" "-dashboard" "labels" .Values.dashboard.labels) }}
data:
  sealgate.json: | {{- .Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
