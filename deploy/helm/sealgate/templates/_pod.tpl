{{/*
What a pod needs to run sealgate. The gateway's Deployment uses these, and so does a chart that wants the sidecar:

  metadata:
    labels:
      {{- include "sealgate.selectorLabels" .Subcharts.sealgate | nindent 8 }}
    annotations:
      {{- include "sealgate.podAnnotations" .Subcharts.sealgate | nindent 8 }}
  spec:
    initContainers:
      {{- include "sealgate.sidecar" .Subcharts.sealgate | nindent 8 }}
    volumes:
      {{- include "sealgate.volumes" .Subcharts.sealgate | nindent 8 }}
*/}}

{{/* A native sidecar: it starts before the backend, and gets SIGTERM after the backend has exited. */}}
{{- define "sealgate.sidecar" -}}
{{- if not .Values.mode -}}
{{- fail "include \"sealgate.sidecar\" with .Subcharts.sealgate as its argument, not with your own chart's ." -}}
{{- else if ne .Values.mode "sidecar" -}}
{{- fail "\"sealgate.sidecar\" is included, but the chart would also make a gateway; set sealgate.mode to \"sidecar\"" -}}
{{- end -}}
{{ include "sealgate.container" . }}
  restartPolicy: Always
{{- end -}}

{{/* The checksum changes with the settings, and so rolls the pods. */}}
{{- define "sealgate.podAnnotations" -}}
checksum/sealgate-settings: {{ include "sealgate.toml" . | sha256sum | quote }}
{{- end -}}

{{- define "sealgate.container" -}}
{{- $image := printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) -}}
- name: sealgate
  image: {{ list $image .Values.image.digest | compact | join "@" | quote }}
  imagePullPolicy: {{ .Values.image.pullPolicy }}
  args: [serve, --config, /etc/sealgate/settings/sealgate.toml]
  {{- if or .Values.redis.existingSecret .Values.extraEnv }}
  env:
    {{- with .Values.redis.existingSecret }}
    - name: SEALGATE_NONCES__STORE
      valueFrom:
        secretKeyRef: { name: {{ quote . }}, key: {{ quote $.Values.redis.existingSecretKey }} }
    {{- end }}
    {{- with .Values.extraEnv }}{{ toYaml . | nindent 4 }}{{ end }}
  {{- end }}
  {{- with .Values.extraEnvFrom }}
  envFrom: {{- toYaml . | nindent 4 }}
  {{- end }}
  ports:
    - { name: sealgate, containerPort: {{ .Values.ports.proxy }} }
    - { name: sealgate-admin, containerPort: {{ .Values.ports.admin }} }
  {{- range $probe, $path := dict "startupProbe" "/livez" "readinessProbe" "/readyz" "livenessProbe" "/livez" }}
  {{ $probe }}:
    httpGet: { path: {{ $path }}, port: sealgate-admin }
    {{- with get $.Values $probe }}{{ toYaml . | nindent 4 }}{{ end }}
  {{- end }}
  resources: {{- .Values.resources | default dict | toYaml | nindent 4 }}
  securityContext: {{- .Values.securityContext | default dict | toYaml | nindent 4 }}
  volumeMounts:
    - { name: sealgate-settings, mountPath: /etc/sealgate/settings, readOnly: true }
    - { name: sealgate-uploads, mountPath: /tmp }
    {{- range include "sealgate.mounts" . | fromJsonArray }}
    - { name: sealgate-{{ .name }}, mountPath: /etc/sealgate/{{ .name }}, readOnly: true }
    {{- end }}
    {{- with .Values.extraVolumeMounts }}{{ toYaml . | nindent 4 }}{{ end }}
{{- end -}}

{{- define "sealgate.volumes" -}}
- name: sealgate-settings
  configMap: { name: {{ include "sealgate.fullname" . | quote }} }
- name: sealgate-uploads
  emptyDir: { sizeLimit: {{ include "sealgate.uploadVolumeSize" . }} }
{{- range include "sealgate.mounts" . | fromJsonArray }}
- name: sealgate-{{ .name }}
  {{- toYaml .source | nindent 2 }}
{{- end }}
{{- with .Values.extraVolumes }}{{ toYaml . | nindent 0 }}{{ end }}
{{- end -}}
