{{/*
Values that match the schema but cannot work together. Each template prints a line for each problem, with its fix.
What only sealgate can judge, it reports when it starts, and the rollout then stops with the old pods still serving.
*/}}

{{- define "sealgate.settingsProblems" -}}
{{- $own := include "sealgate.userSettings" . | fromJson -}}
{{- $variables := dict -}}
{{- range .Values.extraEnv }}{{ $_ := set $variables .name true }}{{ end -}}
{{- $url := dig "upstream" "url" "" $own | toString -}}
{{- $isLocal := regexMatch `^(unix:|https?://(localhost|127\.[0-9.]+|\[::1\])([:/]|$))` $url -}}
{{- $store := dig "nonces" "store" "memory" $own -}}
{{- $hasRedis := or .Values.redis.existingSecret (ne $store "memory") $variables.SEALGATE_NONCES__STORE -}}
{{- $provider := dig "key" "provider" "" $own -}}
{{- $hasSharedKey := or .Values.privateKey.existingSecret (not (has $provider (list "" "ephemeral"))) $variables.SEALGATE_KEY__PROVIDER -}}
{{- $replicas := .Values.autoscaling.enabled | ternary .Values.autoscaling.maxReplicas .Values.replicaCount | int -}}
{{- $hasRule := or $own.presets $own.decrypt $own.inject $own.page $variables.SEALGATE_PRESETS $variables.SEALGATE_DECRYPT -}}

{{- if not (or $url $variables.SEALGATE_UPSTREAM__URL) }}
there is no backend; set settings.upstream.url, such as "https://login:8443"
{{- end }}
{{- if and $url (not (regexMatch `^(https?://|unix:)` $url)) }}
settings.upstream.url has no scheme; write it like "https://login:8443"
{{- end }}
{{- if and (hasPrefix "http:" $url) (not $isLocal) (not (dig "upstream" "allow_cleartext" false $own)) }}
settings.upstream.url would carry opened passwords in clear; use https, or set settings.upstream.allow_cleartext if a mesh encrypts that link
{{- end }}
{{- if and $isLocal (eq .Values.mode "gateway") }}
settings.upstream.url points into sealgate's own pod; name the backend's Service, or set mode to "sidecar"
{{- end }}
{{- if not $hasRule }}
there is no rule; set settings.presets, such as [keycloak], or settings.decrypt
{{- end }}
{{- if or (dig "server" "listen" "" $own) (dig "admin" "listen" "" $own) }}
the chart sets server.listen and admin.listen; take them out of the settings, and use ports.proxy, ports.admin and ipv6
{{- end }}
{{- if eq (int .Values.ports.proxy) (int .Values.ports.admin) }}
ports.proxy and ports.admin are the same; give each a port of its own
{{- end }}
{{- if regexMatch `@|password=` $store }}
settings.nonces.store would put a password into a ConfigMap; put the URL into a Secret, and name that in redis.existingSecret
{{- end }}
{{- if and (eq .Values.mode "gateway") (gt $replicas 1) (not $hasRedis) }}
replicas must share their nonces; name a Secret with a Redis URL in redis.existingSecret, or run one replica
{{- end }}
{{- if and $hasRedis (not $hasSharedKey) }}
replicas that share a Redis must share a key; set privateKey.existingSecret, or settings.key.provider to "aws-kms"
{{- end }}
{{- if and (hasPrefix "aws-kms" $provider) (not (or (dig "key" "id" "" $own) $variables.SEALGATE_KEY__ID)) }}
the KMS key has no name; set settings.key.id, such as "alias/login"
{{- end }}
{{- if and .Values.privateKey.existingSecret (not (has $provider (list "" "file"))) }}
privateKey.existingSecret and settings.key.provider each name a key; take one of them out
{{- end }}
{{- range $link := list "upstream" "redis" }}
{{- if and (get $.Values.tls $link).caSecret (get $.Values.tls $link).caConfigMap }}
tls.{{ $link }} has both caSecret and caConfigMap; take one of them out
{{- end }}
{{- end }}
{{- if and .Values.serviceAccount.roleArn (not .Values.serviceAccount.create) }}
serviceAccount.roleArn has no effect on an account that the chart does not create; annotate your account, or set serviceAccount.create
{{- end }}
{{- end -}}

{{- define "sealgate.gatewayProblems" -}}
{{- $scaling := .Values.autoscaling -}}
{{- $budget := .Values.podDisruptionBudget -}}
{{- $fewest := $scaling.enabled | ternary $scaling.minReplicas .Values.replicaCount | int -}}
{{- $drain := include "sealgate.userSettings" . | fromJson | dig "server" "drain" "25s" | toString -}}
{{- /* A duration that Go cannot read counts as zero, and is left for sealgate to judge. */ -}}
{{- $start := toDate "2006" "2000" -}}
{{- $drainSeconds := sub (dateModify (nospace $drain) $start | unixEpoch) (unixEpoch $start) -}}
{{- $shutdown := add .Values.preStopSeconds $drainSeconds -}}

{{- if and $scaling.enabled (gt (int $scaling.minReplicas) (int $scaling.maxReplicas)) }}
autoscaling.minReplicas is above autoscaling.maxReplicas; lower the first, or raise the second
{{- end }}
{{- if and $scaling.enabled (not (dig "requests" "cpu" "" (.Values.resources | default dict))) }}
autoscaling measures CPU against its request; set resources.requests.cpu
{{- end }}
{{- if and $budget.enabled $budget.minAvailable $budget.maxUnavailable }}
podDisruptionBudget has both minAvailable and maxUnavailable; take one of them out
{{- end }}
{{- if and $budget.enabled $budget.minAvailable (gt $fewest 0) (ge (int $budget.minAvailable) $fewest) }}
podDisruptionBudget.minAvailable would let no node be drained; set it below the number of replicas
{{- end }}
{{- if lt (int .Values.terminationGracePeriodSeconds) $shutdown }}
pods would be killed while they drain; raise terminationGracePeriodSeconds to {{ $shutdown }} or more
{{- end }}
{{- if and .Values.networkPolicy.enabled (not .Values.networkPolicy.backend.port) }}
the network policy would cut off the backend; set networkPolicy.backend.port to the port of its pods
{{- end }}
{{- if and .Values.ingress.enabled (not .Values.ingress.hosts) }}
the Ingress has no host; set ingress.hosts, such as [login.example.com]
{{- end }}
{{- if and .Values.httpRoute.enabled (not .Values.httpRoute.parentRefs) }}
the HTTPRoute belongs to no Gateway; set httpRoute.parentRefs, such as [{name: public}]
{{- end }}
{{- end -}}

{{/* Stops with all problems at once. */}}
{{- define "sealgate.checkValues" -}}
{{- $problems := include "sealgate.settingsProblems" . -}}
{{- if eq .Values.mode "gateway" }}{{ $problems = print $problems (include "sealgate.gatewayProblems" .) }}{{ end -}}
{{- with trim $problems }}{{ fail (print "sealgate's values need mending:\n- " (replace "\n" "\n- " .)) }}{{ end -}}
{{- end -}}
