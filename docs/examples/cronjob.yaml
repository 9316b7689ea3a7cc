apiVersion: batch/v1
kind: CronJob
metadata: {name: graphlearn-shop}
spec:
  schedule: "15 * * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 3
      podFailurePolicy:
        rules:
          - action: FailJob # bad data: a retry would fail again
            onExitCodes: {operator: In, values: [2]}
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: sync
              image: graphlearn # built from the Dockerfile, in your registry
              args: [sync, --config, /etc/graphlearn/shop.yaml, --timeout, 50m, --log-format, json]
              env:
                - {name: NEO4J_URI, value: "neo4j+s://graph.example.com"}
                - {name: DATABASE_URL_FILE, value: /secrets/database-url}
                - {name: NEO4J_PASSWORD_FILE, value: /secrets/neo4j-password}
              volumeMounts:
                - {name: config, mountPath: /etc/graphlearn}
                - {name: secrets, mountPath: /secrets}
          volumes:
            - {name: config, configMap: {name: graphlearn}}
            - {name: secrets, secret: {secretName: graphlearn}}
