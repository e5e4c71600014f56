{{- if .Values.networkPolicy.enabled -}}
{{- $policy := .Values.networkPolicy -}}
{{- $isGateway := eq .Values.mode "gateway" -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "sealgate.metadata" (dict "root" .) }}
spec:
  podSelector:
    matchLabels: {{- include "sealgate.selectorLabels" . | nindent 6 }}
  policyTypes: {{ $isGateway | ternary "[Ingress, Egress]" "[Ingress]" }}
  {{- /* A rule with an empty list of peers would let everyone in, so an empty list makes no rule. */}}
  {{- $ingress := list }}
  {{- range $peers, $port := dict "clients" .Values.ports.proxy "monitoring" .Values.ports.admin }}
  {{- with get $policy $peers }}{{ $ingress = append $ingress (dict "from" . "ports" (list (dict "port" $port))) }}{{ end }}
  {{- end }}
  ingress: {{- toYaml $ingress | nindent 4 }}
  {{- if $isGateway }}
  egress:
    - ports:
        - { port: {{ $policy.backend.port }} }
      {{- with $policy.backend.podLabels }}
      to:
        - podSelector:
            matchLabels: {{- toYaml . | nindent 14 }}
      {{- end }}
    {{- /* Only a rule without peers matches pods, nodes and outside addresses on every network plugin. */}}
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        {{- range $policy.openPorts }}
        - { port: {{ . }} }
        {{- end }}
    {{- if ne $policy.podIdentity "none" }}
    - to:
        - ipBlock: { cidr: 169.254.170.23/32 }
        - ipBlock: { cidr: "fd00:ec2::23/128" }
      ports:
        - { port: 80 }
    {{- end }}
    {{- with $policy.extraEgress }}{{ toYaml . | nindent 4 }}{{ end }}
  {{- end }}
{{- if and $isGateway $policy.backend.podLabels }}
---
{{- /* Nothing reaches the backend past sealgate. */}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "sealgate.metadata" (dict "root" . "suffix" "-backend") }}
spec:
  podSelector:
    matchLabels: {{- toYaml $policy.backend.podLabels | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {{- include "sealgate.selectorLabels" . | nindent 14 }}
      ports:
        - { port: {{ $policy.backend.port }} }
{{- end }}
{{- if and $isGateway (eq $policy.podIdentity "cilium") }}
---
apiVersion: cilium.io/v2
kind: CiliumNetworkPolicy
{{ include "sealgate.metadata" (dict "root" . "suffix" "-pod-identity") }}
spec:
  endpointSelector:
    matchLabels: {{- include "sealgate.selectorLabels" . | nindent 6 }}
  egress:
    - toEntities: [host]
      toPorts:
        - ports:
            - { port: "80", protocol: TCP }
{{- end }}
{{- end }}
