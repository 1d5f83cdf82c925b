apiVersion: apps/v1
kind: Deployment
metadata:
  name: dynamicmerger
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: dynamicmerger}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: dynamicmerger}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - name: secrets
          secret: {secretName: mergerlab}
      containers:
        - name: dynamicmerger
          image: mergerlab
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - dynamicmerger
            - --grpc=:9092
            - --metrics=:9192
            - --api-keys=/run/secrets/api-keys
            - --tls-cert=/run/secrets/tls.crt
            - --tls-key=/run/secrets/tls.key
          env:
            - name: MERGERLAB_DATABASE
              valueFrom: {secretKeyRef: {name: mergerlab-database, key: url}}
          envFrom:
            - configMapRef: {name: mergerlab-telemetry, optional: true}
          ports:
            - {name: grpc, containerPort: 9092}
            - {name: http, containerPort: 9192}
          volumeMounts: [{name: secrets, mountPath: /run/secrets, readOnly: true}]
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {cpu: "2", memory: 8Gi}
          startupProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: dynamicmerger
spec:
  selector: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: dynamicmerger}
  clusterIP: None # The gateway takes turns among the pods.
  ports: [{name: grpc, port: 9092, targetPort: grpc}]
