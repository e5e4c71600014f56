apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name }}
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/instance: {{ .Release.Name }}
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: {{ .Release.Name }}
        {{- include "sealgate.selectorLabels" .Subcharts.sealgate | nindent 8 }}
      annotations:
        {{- include "sealgate.podAnnotations" .Subcharts.sealgate | nindent 8 }}
        # On EKS the role's credentials would otherwise go to every container of the pod.
        eks.amazonaws.com/skip-containers: backend
    spec:
      serviceAccountName: {{ include "sealgate.serviceAccountName" .Subcharts.sealgate }}
      # This covers the backend's pause and its own shutdown, and then sealgate's drain.
      terminationGracePeriodSeconds: 60
      initContainers:
        {{- include "sealgate.sidecar" .Subcharts.sealgate | nindent 8 }}
      containers:
        - name: backend
          image: {{ .Values.image }}
          # Have your backend listen on loopback only. These names are Spring Boot's.
          env: [{ name: SERVER_ADDRESS, value: 127.0.0.1 }, { name: SERVER_PORT, value: "8080" }]
          # Kubernetes stops this container first, so it has to wait until the ingress has dropped the pod.
          lifecycle: { preStop: { sleep: { seconds: 10 } } }
      volumes:
        {{- include "sealgate.volumes" .Subcharts.sealgate | nindent 8 }}
