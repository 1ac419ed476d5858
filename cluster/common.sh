# What the start scripts share. Each script runs one service in the foreground, and prepares its
# data on the first start. They take everything from variables, which docs/cluster.md lists.
# shellcheck shell=bash

CLUSTER_CONF="$(cd "$(dirname "${BASH_SOURCE[0]}")/conf" && pwd)"
export CLUSTER_CONF
export CLUSTER_HOST="${CLUSTER_HOST:-127.0.0.1}"
export MASTER_HOST="${MASTER_HOST:-$CLUSTER_HOST}" NAMENODE_HOST="${NAMENODE_HOST:-$CLUSTER_HOST}"

# These daemons mostly wait, so the optimising compiler and a parallel collector would only cost.
# shellcheck disable=SC2034
LIGHT_JVM=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.net.preferIPv4Stack=true)

# Services name their files relative to their folder: Hadoop, Spark and Ceph each split or expand
# some characters that a full path may hold.
enter() {
  mkdir -p "${CLUSTER_DATA:?}/$1"
  cd "$CLUSTER_DATA/$1" || exit
}

unknown_service() {
  echo "Usage: $0 $1" >&2
  exit 2
}
