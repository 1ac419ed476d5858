# Spark, HDFS and, with "--profile ceph", Ceph. "harness" finds this cluster by its label and runs
# the driver inside it. docs/cluster.md lists the variables.
name: spark-dtc-harness

x-environment: &environment
  MASTER_HOST: master
  NAMENODE_HOST: namenode
  # A port has one number inside and outside, because HDFS tells its clients where to go next.
  MASTER_PORT: &master ${HARNESS_CLUSTER_MASTER_PORT:-7077}
  MASTER_UI_PORT: &master-ui ${HARNESS_CLUSTER_MASTER_UI_PORT:-8080}
  HDFS_PORT: &hdfs ${HARNESS_CLUSTER_HDFS_PORT:-8020}
  HDFS_UI_PORT: &hdfs-ui ${HARNESS_CLUSTER_HDFS_UI_PORT:-9870}
  DATANODE_PORT: &datanode ${HARNESS_CLUSTER_DATANODE_PORT:-9866}
  DATANODE_UI_PORT: &datanode-ui ${HARNESS_CLUSTER_DATANODE_UI_PORT:-9864}
  S3_PORT: &s3 ${HARNESS_CLUSTER_S3_PORT:-7480}

x-service: &service
  init: true
  labels:
    spark-dtc-harness.cluster: ${HARNESS_CLUSTER_DIR:-}
  logging:
    driver: json-file
    options: { max-size: 10m }

x-health: &health
  interval: 5s
  timeout: 15s
  retries: 4
  start_period: 5m

# One image serves the driver and the workers, so their Spark, Java and Python are the same.
x-spark: &spark
  <<: *service
  image: spark-dtc-harness:spark-${HARNESS_CLUSTER_SPARK_VERSION:-4.3.0}
  pull_policy: never

x-build: &build
  context: cluster
  network: ${HARNESS_CLUSTER_BUILD_NETWORK:-default}
  args:
    BASE_IMAGE: ${HARNESS_CLUSTER_BASE_IMAGE:-debian:12.11-slim}
    SPARK_VERSION: ${HARNESS_CLUSTER_SPARK_VERSION:-4.3.0}

# The three share the monitor's loopback, so none needs an address that changes with each start.
x-ceph: &ceph
  <<: *service
  profiles: [ceph]
  image: spark-dtc-harness:ceph-16
  pull_policy: never
  environment:
    CEPH_MON_PORT: 3300
    S3_PORT: *s3
    S3_HOST: 0.0.0.0
    S3_BUCKET: spark-dtc-harness-compose
  volumes: [ceph:/data]

x-shared-files: &shared-files
  - files:/harness-host
  - tmp:/tmp

services:
  master:
    <<: *spark
    build: { <<: *build, target: spark }
    command: [spark.sh, master]
    environment: { <<: *environment, CLUSTER_HOST: master, WORKER_UI_PROXY: "true" }
    ports:
      - { host_ip: 127.0.0.1, published: *master, target: *master }
      - { host_ip: 127.0.0.1, published: *master-ui, target: *master-ui }
    mem_limit: 320m
    healthcheck: { <<: *health, test: [CMD, health.sh, master] }

  worker:
    <<: *spark
    command: [bash, -c, 'CLUSTER_HOST="$$(hostname -i)" exec spark.sh worker 1']
    environment:
      <<: *environment
      WORKER_CORES: ${HARNESS_CLUSTER_WORKER_CORES:-2}
      WORKER_MEMORY: ${HARNESS_CLUSTER_WORKER_MEMORY:-1024m}
      WORKER_UI_PORT: 8081
      WORKER_UI_PROXY: "true"
    volumes: *shared-files
    depends_on: { master: { condition: service_healthy } }
    deploy: { replicas: "${HARNESS_CLUSTER_WORKERS:-2}" }
    mem_limit: ${HARNESS_CLUSTER_WORKER_LIMIT:-1664m}
    healthcheck: { <<: *health, test: [CMD, health.sh, worker] }

  namenode:
    <<: *spark
    command: [hdfs.sh, namenode]
    environment: { <<: *environment, CLUSTER_HOST: namenode }
    ports:
      - { host_ip: 127.0.0.1, published: *hdfs, target: *hdfs }
      - { host_ip: 127.0.0.1, published: *hdfs-ui, target: *hdfs-ui }
    volumes: [namenode:/data]
    mem_limit: 512m
    healthcheck: { <<: *health, test: [CMD, health.sh, namenode] }

  datanode:
    <<: *spark
    command: [hdfs.sh, datanode]
    environment: { <<: *environment, CLUSTER_HOST: datanode }
    ports:
      - { host_ip: 127.0.0.1, published: *datanode, target: *datanode }
      - { host_ip: 127.0.0.1, published: *datanode-ui, target: *datanode-ui }
    volumes: [datanode:/data]
    depends_on: [namenode]
    mem_limit: 384m
    healthcheck: { <<: *health, test: [CMD, health.sh, datanode] }

  # Idle until a run starts its driver here.
  driver:
    <<: *spark
    command: [driver.sh]
    environment: *environment
    volumes: *shared-files
    depends_on: { namenode: { condition: service_healthy } }
    mem_limit: ${HARNESS_CLUSTER_DRIVER_LIMIT:-1536m}
    healthcheck: { <<: *health, test: [CMD, health.sh, driver] }

  ceph-mon:
    <<: *ceph
    build: { <<: *build, target: ceph }
    command: [ceph.sh, mon]
    ports:
      - { host_ip: 127.0.0.1, published: *s3, target: *s3 }
    mem_limit: 192m
    healthcheck: { <<: *health, test: [CMD, health.sh, ceph-mon] }

  ceph-osd:
    <<: *ceph
    command: [ceph.sh, osd]
    network_mode: service:ceph-mon
    depends_on: { ceph-mon: { condition: service_healthy } }
    mem_limit: 512m
    healthcheck: { <<: *health, test: [CMD, health.sh, ceph-osd] }

  ceph-gateway:
    <<: *ceph
    command: [ceph.sh, gateway]
    network_mode: service:ceph-mon
    depends_on: { ceph-osd: { condition: service_healthy } }
    mem_limit: 256m
    healthcheck: { <<: *health, test: [CMD, health.sh, ceph-gateway] }

volumes:
  namenode:
  datanode:
  ceph:
  files:
  tmp:
