apiVersion: v1
kind: Service
metadata:
  name: login
  labels:
    app.kubernetes.io/name: login
spec:
  selector:
    app.kubernetes.io/name: login
  ports:
    - { name: http, port: 80, targetPort: 4280, appProtocol: http }
