{{/* The names and labels that the objects share. */}}

{{- define "sealgate.name" -}}
{{- .Values.nameOverride | default .Chart.Name | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "sealgate.fullname" -}}
{{- $name := include "sealgate.name" . -}}
{{- $joined := contains $name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name $name) -}}
{{- .Values.fullnameOverride | default $joined | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{- define "sealgate.serviceAccountName" -}}
{{- .Values.serviceAccount.name | default (.Values.serviceAccount.create | ternary (include "sealgate.fullname" .) "default") -}}
{{- end -}}

{{/* The labels that select sealgate's pods. A sidecar's pod has its own chart's name, so it gets a label of ours. */}}
{{- define "sealgate.selectorLabels" -}}
{{- if eq .Values.mode "sidecar" -}}
sealgate/sidecar: {{ include "sealgate.fullname" . | quote }}
{{- else -}}
app.kubernetes.io/name: {{ include "sealgate.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}
{{- end -}}

{{- define "sealgate.labels" -}}
{{- $chart := printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63 | trimSuffix "-" -}}
{{- $labels := dict
  "app.kubernetes.io/name" (include "sealgate.name" .)
  "app.kubernetes.io/instance" .Release.Name
  "app.kubernetes.io/version" .Chart.AppVersion
  "app.kubernetes.io/managed-by" .Release.Service
  "helm.sh/chart" $chart -}}
{{- merge $labels (.Values.commonLabels | default dict) | toYaml -}}
{{- end -}}

{{/* An object's metadata. It takes a dict with the chart's "root", and optionally a "name" or a "suffix"
for the usual name, "labels" and "annotations". */}}
{{- define "sealgate.metadata" -}}
metadata:
  name: {{ .name | default (print (include "sealgate.fullname" .root) (.suffix | default "")) | quote }}
  namespace: {{ .root.Release.Namespace | quote }}
  labels: {{- merge (dict) (.labels | default dict) (include "sealgate.labels" .root | fromYaml) | toYaml | nindent 4 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end -}}
