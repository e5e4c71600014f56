{{- if .Values.serviceAccount.create -}}
{{- $annotations := .Values.serviceAccount.annotations | default dict | deepCopy -}}
{{- with .Values.serviceAccount.roleArn }}{{ $_ := set $annotations "eks.amazonaws.com/role-arn" . }}{{ end -}}
apiVersion: v1
kind: ServiceAccount
{{ include "sealgate.metadata" (dict "root" . "name" (include "sealgate.serviceAccountName" .) "annotations" $annotations) }}
automountServiceAccountToken: false
{{- end }}
