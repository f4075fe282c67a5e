# The nodes. docs/deploy.md says how to make the two secrets, and that this has never been applied to a cluster.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fusion
spec:
  replicas: 2
  # Two versions, or two models, must not run on one state at once.
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app: fusion
  template:
    metadata:
      labels:
        app: fusion
    spec:
      serviceAccountName: fusion
      # Service links would add FUSION_ variables, which are read as options.
      enableServiceLinks: false
      # A node hands its trackers to the others before it ends.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: fusion
          # Put your own registry's name before this.
          image: fusion:0.2.0
          args:
            - serve
            - --http=0.0.0.0:8080
            - --node=$(POD_IP):7400
            - --management=$(POD_IP):8558
            - --discovery=kubernetes:fusion
            - --node-cert=/etc/fusion/tls/tls.crt
            - --node-key=/etc/fusion/tls/tls.key
            - --node-ca=/etc/fusion/tls/ca.crt
          env:
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            - name: FUSION_KAFKA
              valueFrom:
                secretKeyRef: { name: fusion, key: kafka }
            - name: FUSION_POSTGRES
              valueFrom:
                secretKeyRef: { name: fusion, key: postgres }
            - name: FUSION_TOKEN
              valueFrom:
                secretKeyRef: { name: fusion, key: token }
          ports:
            - { name: http, containerPort: 8080 }
            - { name: node, containerPort: 7400 }
            # Discovery looks for this name.
            - { name: management, containerPort: 8558 }
          # A node has no HTTP until it has joined, and nodes join one at a time.
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 5
            failureThreshold: 120
          # It holds through an outage of Kafka or PostgreSQL, which a restart would not mend.
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 4
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: "2", memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: tls, mountPath: /etc/fusion/tls, readOnly: true }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - name: tls
          secret: { secretName: fusion-tls }
        - name: scratch
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fusion
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: fusion
