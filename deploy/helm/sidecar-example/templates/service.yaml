apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}
spec:
  selector:
    app.kubernetes.io/instance: {{ .Release.Name }}
  ports:
    # The Service leads to sealgate, and not to the backend.
    - { name: http, port: 80, targetPort: {{ .Subcharts.sealgate.Values.ports.proxy }} }
