#!/usr/bin/env bash
# Runs Spark's standalone master, or the worker of the given number.
set -euo pipefail
# shellcheck source=cluster/common.sh
source "$(dirname "$0")/common.sh"

export SPARK_CONF_DIR="$CLUSTER_CONF/spark"
export SPARK_LOCAL_IP="$CLUSTER_HOST" SPARK_PUBLIC_DNS="$CLUSTER_HOST"
export SPARK_DAEMON_MEMORY=256m
export SPARK_DAEMON_JAVA_OPTS="${LIGHT_JVM[*]} -Dspark.ui.reverseProxy=${WORKER_UI_PROXY:-false}"
daemon() {
  exec "${SPARK_HOME:?}/bin/spark-class" "org.apache.spark.deploy.$1" --host "$CLUSTER_HOST" "${@:2}"
}

case "${1:-}" in
  master)
    enter spark/master
    daemon master.Master --port "${MASTER_PORT:?}" --webui-port "${MASTER_UI_PORT:?}"
    ;;
  worker)
    enter "spark/worker-${2:?}"
    # No application outlives its worker.
    rm -rf work local
    export SPARK_LOCAL_DIRS=local
    daemon worker.Worker --webui-port "${WORKER_UI_PORT:-0}" --work-dir "$PWD/work" \
      --cores "${WORKER_CORES:?}" --memory "${WORKER_MEMORY:?}" \
      "spark://$MASTER_HOST:${MASTER_PORT:?}"
    ;;
  *) unknown_service "master | worker NUMBER" ;;
esac
