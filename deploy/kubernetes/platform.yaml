apiVersion: apps/v1
kind: Deployment
metadata:
  name: platform
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: platform}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: platform}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - name: secrets
          secret: {secretName: mergerlab}
      containers:
        - name: platform
          image: mergerlab
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - platform
            - --grpc=:9091
            - --metrics=:9191
            - --api-keys=/run/secrets/api-keys
            - --tls-cert=/run/secrets/tls.crt
            - --tls-key=/run/secrets/tls.key
          env:
            - name: MERGERLAB_DATABASE
              valueFrom: {secretKeyRef: {name: mergerlab-database, key: url}}
          envFrom:
            - configMapRef: {name: mergerlab-telemetry, optional: true}
          ports:
            - {name: grpc, containerPort: 9091}
            - {name: http, containerPort: 9191}
          volumeMounts: [{name: secrets, mountPath: /run/secrets, readOnly: true}]
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: platform
spec:
  selector: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: platform}
  clusterIP: None # The gateway takes turns among the pods.
  ports: [{name: grpc, port: 9091, targetPort: grpc}]
