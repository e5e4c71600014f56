{{- if and (eq .Values.mode "gateway") .Values.httpRoute.enabled -}}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
{{ include "sealgate.metadata" (dict "root" .) }}
spec:
  parentRefs: {{- toYaml .Values.httpRoute.parentRefs | nindent 4 }}
  {{- with .Values.httpRoute.hostnames }}
  hostnames: {{ toJson . }}
  {{- end }}
  rules:
    - backendRefs:
        - { name: {{ include "sealgate.fullname" . | quote }}, port: {{ .Values.service.port }} }
{{- end }}
