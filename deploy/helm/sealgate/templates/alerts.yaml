{{- if .Values.alerts.enabled -}}
{{- $file := .Files.Get "files/alerts.yaml" | fromYaml -}}
{{- $names := list -}}
{{- range $group := $file.groups -}}
  {{- $kept := list -}}
  {{- range $group.rules -}}
    {{- $names = append $names .alert -}}
    {{- if not (has .alert $.Values.alerts.disabled) }}{{ $kept = append $kept . }}{{ end -}}
  {{- end -}}
  {{- $_ := set $group "rules" $kept -}}
{{- end -}}
{{- range .Values.alerts.disabled -}}
  {{- if not (has . $names) }}{{ fail (printf "alerts.disabled has the unknown %q; use some of: %s" . (join ", " $names)) }}{{ end -}}
{{- end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "sealgate.metadata" (dict "root" . "labels" .Values.alerts.labels) }}
spec: {{- toYaml $file | nindent 2 }}
{{- end }}
