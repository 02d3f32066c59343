# A sweep as a job of KubeRay 1.6 or later. Its cluster grows from no workers, and goes at the end.
# docs/guides/cluster.md has the commands. Set the image, its Ray's version, and the bucket.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: rands
spec:
  # A new machine can take minutes to come, and so the first worker too.
  entrypoint: rands +grid=rpi1 out=s3://bucket/rpi1 cluster.cpus=64 cluster.wait=900
  backoffLimit: 2 # a new cluster goes on from what is stored
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0" # the head is left to the driver
      template:
        spec:
          containers:
            - name: head
              image: &image registry.example.org/rands-testbed:latest
              envFrom: # only the driver needs the bucket
                - secretRef:
                    name: rands-s3
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
              # KubeRay's own probes may call wget, which the image does not have.
              readinessProbe: &dashboard
                tcpSocket: {port: 8265}
                initialDelaySeconds: 10
                failureThreshold: 30
              livenessProbe: *dashboard
              securityContext: &unprivileged
                runAsNonRoot: true
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
    workerGroupSpecs:
      - groupName: workers
        replicas: 0
        minReplicas: 0
        maxReplicas: 16
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  requests: {cpu: "4", memory: 3Gi}
                  limits: {cpu: "4", memory: 3Gi}
                readinessProbe: &agent
                  tcpSocket: {port: 52365}
                  initialDelaySeconds: 10
                  failureThreshold: 30
                livenessProbe: *agent
                securityContext: *unprivileged
