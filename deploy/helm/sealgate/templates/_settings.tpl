{{/* sealgate's settings, and the files that they name. Templates can only return text, so these return JSON. */}}

{{/* The settings that the user wrote, in either syntax. */}}
{{- define "sealgate.userSettings" -}}
{{- $fromFile := .Values.settingsToml | trimPrefix "\ufeff" | fromToml -}}
{{- if hasKey $fromFile "Error" -}}
{{- fail "settingsToml is not valid TOML; `sealgate check --config FILE` shows the line" -}}
{{- end -}}
{{- mergeOverwrite $fromFile (.Values.settings | default dict | deepCopy) | toJson -}}
{{- end -}}

{{/*
The Secrets and ConfigMaps that the values name. Each has the name of its volume and of its folder below /etc/sealgate,
the volume's source, and the settings that point at its files. They are mounted as folders, so that a renewed
certificate or key reaches a running pod.
*/}}
{{- define "sealgate.mounts" -}}
{{- $mounts := list -}}
{{- with .Values.privateKey.existingSecret -}}
  {{- $paths := list -}}
  {{- range $.Values.privateKey.files }}{{ $paths = append $paths (print "/etc/sealgate/key/" .) }}{{ end -}}
  {{- $settings := dict "key" (dict "provider" "file" "path" $paths) -}}
  {{- $mounts = append $mounts (dict "name" "key" "source" (dict "secret" (dict "secretName" .)) "settings" $settings) -}}
{{- end -}}
{{- $links := dict "server" (dict "clientSecret" .Values.tls.server.existingSecret) "upstream" .Values.tls.upstream "nonces" .Values.tls.redis -}}
{{- range $section, $tls := $links -}}
  {{- with $tls.clientSecret -}}
    {{- $name := print $section "-tls" -}}
    {{- $files := dict "cert" (printf "/etc/sealgate/%s/tls.crt" $name) "key" (printf "/etc/sealgate/%s/tls.key" $name) -}}
    {{- $source := dict "secret" (dict "secretName" .) -}}
    {{- $mounts = append $mounts (dict "name" $name "source" $source "settings" (dict $section (dict "tls" $files))) -}}
  {{- end -}}
  {{- if or $tls.caSecret $tls.caConfigMap -}}
    {{- $name := print $section "-ca" -}}
    {{- $files := dict "ca" (printf "/etc/sealgate/%s/ca.crt" $name) -}}
    {{- /* Only the certificate is mounted, since a CA's Secret may hold its private key too. */ -}}
    {{- $items := list (dict "key" $tls.caKey "path" "ca.crt") -}}
    {{- $source := dict "configMap" (dict "name" $tls.caConfigMap "items" $items) -}}
    {{- with $tls.caSecret }}{{ $source = dict "secret" (dict "secretName" . "items" $items) }}{{ end -}}
    {{- $mounts = append $mounts (dict "name" $name "source" $source "settings" (dict $section (dict "tls" $files))) -}}
  {{- end -}}
{{- end -}}
{{- toJson $mounts -}}
{{- end -}}

{{/* The user's settings, with those that follow from other values. */}}
{{- define "sealgate.settings" -}}
{{- /* Without a CPU limit, sealgate would start a worker for each CPU of the node. */ -}}
{{- $settings := mergeOverwrite (dict "server" (dict "workers" 2)) (include "sealgate.userSettings" . | fromJson) -}}
{{- $address := .Values.ipv6 | ternary "[::]" "0.0.0.0" -}}
{{- $_ := mergeOverwrite $settings (dict
  "server" (dict "listen" (printf "%s:%d" $address (int .Values.ports.proxy)))
  "admin" (dict "listen" (printf "%s:%d" $address (int .Values.ports.admin)))) -}}
{{- range include "sealgate.mounts" . | fromJsonArray }}{{ $_ := mergeOverwrite $settings .settings }}{{ end -}}
{{- toJson $settings -}}
{{- end -}}

{{- define "sealgate.toml" -}}
{{- include "sealgate.settings" . | fromJson | toToml -}}
{{- end -}}

{{/*
The size of the volume where uploads wait: limits.upload_space, and 64 MiB for the files' last blocks.
Kubernetes evicts a pod that fills its volume, so sealgate must reach its own limit first.
*/}}
{{- define "sealgate.uploadVolumeSize" -}}
{{- $limits := (include "sealgate.userSettings" . | fromJson).limits | default dict -}}
{{- /* The default is 1 GiB, or room for one upload if that is more. */ -}}
{{- $space := $limits.upload | default "1GiB" | include "sealgate.mebibytes" | max 1024 -}}
{{- with $limits.upload_space }}{{ $space = include "sealgate.mebibytes" . }}{{ end -}}
{{- add $space 64 }}Mi
{{- end -}}

{{/* Takes a size as the settings write it, and rounds it up to whole MiB. */}}
{{- define "sealgate.mebibytes" -}}
{{- $size := kindIs "string" . | ternary . (int64 .) | toString | lower | nospace -}}
{{- $number := regexFind `^[0-9]+(\.[0-9]+)?` $size -}}
{{- $units := dict "" 1 "k" 1e3 "m" 1e6 "g" 1e9 "t" 1e12 "ki" 1024 "mi" 1048576 "gi" 1073741824 "ti" 1099511627776 -}}
{{- $unit := trimPrefix $number $size | trimSuffix "b" | get $units -}}
{{- if not (and $number $unit) -}}
{{- fail "settings.limits.upload and upload_space must be sizes, such as \"512MiB\" or \"4GiB\"" -}}
{{- end -}}
{{- divf (mulf $number $unit) 1048576 | ceil | int64 -}}
{{- end -}}
