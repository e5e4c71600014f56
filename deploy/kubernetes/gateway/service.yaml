apiVersion: v1
kind: Service
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  selector:
    app.kubernetes.io/name: sealgate
  ports:
    - { name: http, port: 80, targetPort: 4280, appProtocol: http }
