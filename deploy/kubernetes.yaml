# A seed and two nodes. Bring a PostgreSQL database, and push the image of deploy/Dockerfile where the cluster finds it.
#   cbo certs --out certs --host cbo-api
#   kubectl create secret generic cbo-certs --from-file=certs/ca.crt --from-file=certs/tls.crt --from-file=certs/tls.key
#   kubectl create secret generic cbo --from-file=token --from-file=store    # files with the token and the postgres:// address
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: v1
kind: Service
metadata:
  name: cbo-members
spec:
  # A member needs its name in order to join, and is not ready until it has joined.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: cbo }
  ports:
    - { name: members, port: 7100 }
---
apiVersion: v1
kind: Service
metadata:
  name: cbo-api
spec:
  selector: { app.kubernetes.io/name: cbo, app.kubernetes.io/component: node }
  ports:
    - { name: https, port: 7180 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: cbo
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: cbo }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: cbo-seed
spec:
  serviceName: cbo-members
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: cbo, app.kubernetes.io/component: seed }
  template:
    metadata:
      labels: { app.kubernetes.io/name: cbo, app.kubernetes.io/component: seed }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: cbo }
      containers:
        - name: seed
          image: cbo:0.2.0
          command: [cbo-seed]
          env:
            - { name: CBO_LISTEN, value: "0.0.0.0:7100" }
            - { name: CBO_ADVERTISE, value: "cbo-seed-0.cbo-members:7100" }
            - { name: CBO_CERTS, value: /etc/cbo/certs }
          ports:
            - { name: members, containerPort: 7100 }
          # A seed serves no HTTP, and exits by itself once it is out of the cluster.
          startupProbe:
            tcpSocket: { port: members }
            periodSeconds: 2
            failureThreshold: 60
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 256Mi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: certs, mountPath: /etc/cbo/certs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: certs, secret: { secretName: cbo-certs, defaultMode: 288 } } # 0440
        - { name: tmp, emptyDir: {} }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: cbo-node
spec:
  serviceName: cbo-members
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: cbo, app.kubernetes.io/component: node }
  template:
    metadata:
      labels: { app.kubernetes.io/name: cbo, app.kubernetes.io/component: node }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 90
      securityContext: { runAsNonRoot: true, fsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: cbo }
      containers:
        - name: node
          image: cbo:0.2.0
          command: [cbo, node, --https]
          env:
            - { name: POD, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: CBO_LISTEN, value: "0.0.0.0:7100" }
            - { name: CBO_ADVERTISE, value: "$(POD).cbo-members:7100" }
            - { name: CBO_JOIN, value: "cbo-seed-0.cbo-members:7100,cbo-node-0.cbo-members:7100,cbo-node-1.cbo-members:7100" }
            - { name: CBO_HTTP, value: "0.0.0.0:7180" }
            - { name: CBO_CERTS, value: /etc/cbo/certs }
            - { name: CBO_THREADS, valueFrom: { resourceFieldRef: { resource: requests.cpu } } }
            - { name: CBO_TOKEN, valueFrom: { secretKeyRef: { name: cbo, key: token } } }
            - { name: CBO_STORE, valueFrom: { secretKeyRef: { name: cbo, key: store } } }
          ports:
            - { name: members, containerPort: 7100 }
            - { name: https, containerPort: 7180 }
          startupProbe:
            httpGet: { path: /health, port: https, scheme: HTTPS }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health, port: https, scheme: HTTPS }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /ready, port: https, scheme: HTTPS }
            periodSeconds: 5
            timeoutSeconds: 5
          # No limit on CPU: a throttled node misses heartbeats.
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: certs, mountPath: /etc/cbo/certs, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: certs, secret: { secretName: cbo-certs, defaultMode: 288 } } # 0440
        - { name: tmp, emptyDir: {} }
