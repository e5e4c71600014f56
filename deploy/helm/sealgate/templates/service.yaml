{{- if eq .Values.mode "gateway" -}}
{{- $protocol := include "sealgate.settings" . | fromJson | dig "server" "tls" "cert" "" | empty | ternary "http" "https" -}}
apiVersion: v1
kind: Service
{{ include "sealgate.metadata" (dict "root" . "annotations" .Values.service.annotations) }}
spec:
  type: {{ .Values.service.type }}
  {{- if .Values.ipv6 }}
  ipFamilyPolicy: PreferDualStack
  {{- end }}
  selector: {{- include "sealgate.selectorLabels" . | nindent 4 }}
  ports:
    - name: {{ $protocol }}
      appProtocol: {{ $protocol }}
      port: {{ .Values.service.port }}
      targetPort: {{ .Values.ports.proxy }}
{{- end }}
