{{- include "sealgate.checkValues" . -}}
apiVersion: v1
kind: ConfigMap
{{ include "sealgate.metadata" (dict "root" .) }}
data:
  sealgate.toml: | {{- include "sealgate.toml" . | trim | nindent 4 }}
